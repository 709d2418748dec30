"""Shared by all Python tests. FRKC_PROGRAM names the program if it is not build/frkc."""

import os

import pytest
from program import PROGRAM

os.environ.setdefault("FRKC_CACHE_DIR", str(PROGRAM.parent / "kernel-cache"))


@pytest.fixture(scope="session", autouse=True)
def own_mpi_scratch(tmp_path_factory):
    """Two mpiruns that share a scratch folder race to make it and to remove it."""
    os.environ.update(OMPI_MCA_orte_tmpdir_base=str(tmp_path_factory.mktemp("mpi")))
