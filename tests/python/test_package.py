import json
import os
import re
import subprocess
import sys

import frkc
import numpy as np
import program
import pytest
from numpy.testing import assert_allclose, assert_array_equal


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_a_scheme_is_the_command_s():
    printed = json.loads(program.frkc("scheme", "--order", 4, "--segments", 5, "--json").stdout)
    scheme = frkc.scheme(4, 5)
    for name in ("order", "segments", "gamma", "beta", "amplification"):
        assert getattr(scheme, name) == printed[name]
    assert_array_equal(scheme.stages, [complex(*stage) for stage in printed["stages"]])


def test_the_undamped_first_order_scheme_is_chebyshev_s_polynomial():
    scheme = frkc.scheme(1, 6, damping=0)
    z = np.linspace(-72, 0, 12).reshape(3, 4).T
    assert scheme.beta == pytest.approx(72) and scheme.stable
    assert_allclose(scheme.stability(z), np.cos(6 * np.arccos(1 + z / 36)), 0, 1e-12)
    assert scheme.stability(0) == 1


def test_a_wrong_scheme_is_refused_by_name():
    with pytest.raises(ValueError, match="order"):
        frkc.scheme(0, 5)
    with pytest.raises(TypeError, match="segments is 2.5"):
        frkc.scheme(2, 2.5)


def test_the_command_has_the_program_s_output_and_status():
    assert python("-m", "frkc", "--version").stdout.startswith(f"frkc {frkc.__version__}\n")
    done = python("-m", "frkc", "run", "absent.toml")
    assert (done.returncode, done.stderr) == (
        2,
        program.frkc("run", "absent.toml", status=2).stderr,
    )


@pytest.mark.parametrize(
    ("variables", "refused"),
    [
        ("PMI_RANK=0 PMI_SIZE=1", False),
        ("OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0", False),
        ("PMIX_RANK=0 SLURM_STEP_NUM_TASKS=1", False),
        ("PMI_RANK=1 PMI_SIZE=2 FRKC_NO_MPI=1", False),
        ("PMI_RANK=0 PMI_SIZE=2", True),
        ("OMPI_COMM_WORLD_SIZE=2", True),
        ("PMIX_RANK=0", True),
    ],
)
def test_the_command_has_no_mpi_so_it_must_be_the_only_copy(variables, refused):
    environment = os.environ | dict(word.split("=") for word in variables.split())
    assert "MPI: no" in python("-m", "frkc", "--version", env=environment).stdout
    done = python("-m", "frkc", "check", program.CASES / "akzo-nobel/model.toml", env=environment)
    assert done.returncode == (2 if refused else 0)
    assert ("built without MPI" in done.stderr) == refused


def test_the_command_starts_without_numpy():
    assert (
        python("-c", "import frkc.__main__, sys; print('numpy' in sys.modules)").stdout == "False\n"
    )


def test_every_public_name_exists():
    assert [getattr(frkc, name).__name__ for name in frkc.__all__] == frkc.__all__


def test_the_examples_of_the_manual_run(tmp_path):
    blocks = re.findall(r"(?s)```python\n(.*?)```", (program.ROOT / "docs/python.md").read_text())
    assert len(blocks) >= 3
    done = python("-W", "error::RuntimeWarning", "-c", "\n".join(blocks), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
