import os
import shutil
import subprocess

from program import ROOT


def refusal(folder, *settings, **environment):
    done = subprocess.run(
        [shutil.which("cmake"), "-S", ROOT, "-B", folder, "-G", "Ninja", *settings],
        env={"PATH": os.environ["PATH"], **environment},
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0
    assert done.stderr.count("CMake Error") == 1, done.stderr
    return [line.strip() for line in done.stderr.splitlines()]


def test_one_command_installs_all_that_is_missing(tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("MPI", "netCDF", "fmt", "PNG")]
    lines = refusal(tmp_path, *hidden, "-DFRKC_MPI=ON", "-DFRKC_APT=apt-get")
    assert "sudo apt-get install libopenmpi-dev libfmt-dev libpng-dev" in lines


def test_a_conda_user_with_no_compiler_gets_a_conda_command(tmp_path):
    ninja = f"-DCMAKE_MAKE_PROGRAM={shutil.which('ninja')}"
    blind = "-DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF"
    lines = refusal(tmp_path, ninja, blind, PATH="", CONDA_PREFIX=str(tmp_path))
    assert "conda install -c conda-forge cxx-compiler" in lines
