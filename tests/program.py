"""Runs the frkc program as a user does."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
PROGRAM = Path(os.environ.get("FRKC_PROGRAM", ROOT / "build" / "frkc")).resolve()


def command(*arguments, ranks=None):
    words = [str(word) for word in (PROGRAM, *arguments)]
    if ranks is None:
        return words
    options = ["--oversubscribe", "--allow-run-as-root", "--bind-to", "none", "--quiet"]
    # The ranks share this machine, so Open MPI need not look for a network.
    options += ["--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
    options += ["--mca", "mpi_yield_when_idle", "1"]
    return ["mpirun", *options, "-n", str(ranks), *words]


def frkc(*arguments, status=0, ranks=None, **options):
    """The finished process, whose exit status must be `status`."""
    done = subprocess.run(
        command(*arguments, ranks=ranks),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def report(folder):
    return json.loads((folder / "report.json").read_text())


def assert_case_passes(name, folder):
    """The test of tests/cases/README.md, on a folder of results."""
    expected = CASES / name / "expected"
    for path in expected.glob("*.npy"):
        right = np.load(path)
        found = np.load(folder / "final" / path.name)
        np.testing.assert_allclose(found, right, 0, 1e-5 * abs(right).max(), strict=True)
    if (expected / "probes.csv").exists():
        right, found = (
            np.genfromtxt(place / "probes.csv", delimiter=",", names=True)
            for place in (expected, folder)
        )
        assert found.dtype.names == right.dtype.names
        for column in right.dtype.names:
            limit = 1e-5 * abs(right[column]).max()
            np.testing.assert_allclose(found[column], right[column], 0, limit, err_msg=column)
