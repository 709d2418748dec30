"""The models and the Python of release 0.1.0, against answers that do not come from frkc."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from program import PROGRAM, frkc
from scipy.integrate import solve_ivp
from scipy.special import erfc

from paper import reference

RELEASE = Path(__file__).parent / "0.1.0"


def test_the_files_are_as_released():
    digest = hashlib.sha256()
    for path in sorted(RELEASE.glob("*/*.*")):
        digest.update(path.read_bytes())
    assert digest.hexdigest()[:16] == "e63ed4568d92898a", "see tests/release/README.md"


@pytest.fixture
def run(tmp_path):
    """run(name, *changes): the model's final fields and its `probes`."""

    def run_model(name, *changes):
        flags = [f"--set={change}" for change in changes]
        frkc("run", RELEASE / "models" / f"{name}.toml", "--out", tmp_path, *flags)
        probes = np.genfromtxt(tmp_path / "probes.csv", delimiter=",", names=True)
        fields = {path.stem: np.load(path) for path in tmp_path.glob("final/*.npy")}
        return SimpleNamespace(probes=probes, **fields)

    return run_model


def square(cells):
    return f"grid.x.cells={cells}", f"grid.y.cells={cells}"


def periodic_laplace(u, spacing):
    return sum(np.roll(u, 1, axis) - 2 * u + np.roll(u, -1, axis) for axis in (0, 1)) / spacing**2


def by_scipy(rates, start, end):
    def slope(_, flat):
        return np.ravel(rates(*flat.reshape(np.shape(start))))

    solution = solve_ivp(slope, (0, end), np.ravel(start), "DOP853", [end], rtol=1e-9, atol=1e-9)
    return solution.y.reshape(np.shape(start))


def test_battery_particle_charges_at_its_current_until_it_is_full(run):
    probes = run("battery-particle", "grid.x.cells=40", "every=50").probes
    assert_allclose(probes["charge"][[1, -1]], [0.05 + 50 / 1800, 0.95], 1e-6)


def test_brusselator(run):
    found = run("brusselator", *square(80), "end=0.5")
    assert_allclose([found.v, found.w], reference.exact(80, 0.5), 0, 1e-4)


def test_cahn_hilliard(run, tmp_path):
    def rates(c):
        return periodic_laplace(c**3 - c - periodic_laplace(c, 200 / 96), 200 / 96)

    found = run("cahn-hilliard", *square(96), "end=5", 'formats=["npy"]')
    start = np.load(tmp_path / "frames" / "c_0000.npy")
    assert start.std() == pytest.approx(0.05, rel=0.05)
    assert_allclose(found.c, by_scipy(rates, [start], 5)[0], 0, 1e-3)


def test_gray_scott(run, tmp_path):
    def rates(u, v):
        return [
            2e-5 * periodic_laplace(u, 2 / 64) - u * v**2 + 0.04 * (1 - u),
            1e-5 * periodic_laplace(v, 2 / 64) + u * v**2 - 0.1 * v,
        ]

    found = run("gray-scott", *square(64), "end=20", 'formats=["npy"]')
    v = np.load(tmp_path / "frames" / "v_0000.npy")
    assert 0.2 < v.max() < 0.3
    assert_allclose([found.u, found.v], by_scipy(rates, [1 - 2 * v, v], 20), 0, 1e-3)


def test_laser_scan_stores_the_power_of_its_beam(run):
    probes = run(
        "laser-scan", "grid.x.cells=36", "grid.y.cells=18", "grid.z.cells=9", "end=0.02"
    ).probes
    assert_allclose(probes["stored"][-1], 40 * 0.02, 1e-5)


def test_plume_holds_what_has_leaked_less_its_decay(run):
    leak, decay = 10 * np.pi * 0.01, 0.1
    right = leak / decay * (1 - np.exp(-decay * 1)) * np.exp(-decay * 0.2)  # it stops at t = 1
    assert_allclose(run("plume", "end=1.2").probes["total"][-1], right, 1e-3)


def test_radiating_plate_warms_at_first_as_a_half_space(run):
    temperature = run("radiating-plate", "end=20").T
    x, depth = (np.arange(40) + 0.5) * 0.3 / 240, 2 * np.sqrt(30 / 4e6 * 20)
    assert_allclose(temperature[80, :40], 300 + 900 * erfc(x / depth), 0, 1)
    assert temperature[0, 5] < temperature[80, 5] - 1  # the edge radiates
    assert np.isnan(temperature[104, 80])  # the middle of a hole


def test_spiral_wave_recovers_exponentially_away_from_its_front(run):
    found = run("spiral-wave", "grid.x.cells=100", "grid.y.cells=72", "end=0.2")
    excited, resting = (56, 30), (16, 30)  # at x = -19.5, and y = 20.5 and -19.5
    assert_allclose([found.u[excited], found.u[resting]], [1, 0], 0, 1e-4)
    right = np.array([1, 0]) + (0.375 - np.array([1, 0])) * np.exp(-0.2)
    assert_allclose([found.v[excited], found.v[resting]], right, 0, 1e-4)


def run_python(name, folder, before="", after=""):
    text = "\n".join([before, (RELEASE / "python" / name).read_text(), after])
    done = subprocess.run(
        [sys.executable, "-c", text],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(PROGRAM.parent / "python"), "MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_python_of_the_manual(tmp_path):
    run_python("manual.py", tmp_path)
    assert (tmp_path / "spread.png").read_bytes().startswith(b"\x89PNG")


def test_python_of_the_readme(tmp_path):
    before = "import frkc, math, scipy.integrate; f, u = lambda t, y: -y, [1]"
    run_python("readme.py", tmp_path, before, "assert abs(solution.y[0, -1] - 1 / math.e) < 1e-3")


def test_python_that_reads_the_outputs(tmp_path):
    (tmp_path / "model.toml").write_text("""
        grid.x = { from = 0, to = 1, cells = 3 }
        fields.u = { rate = "2", initial = 1 }
        time.end = 1
        output.formats = ["netcdf"]
        probes.level = "mean(u)"
    """)
    frkc("run", "model.toml", cwd=tmp_path)
    after = "assert numpy.allclose([*u, *data.u[-1].values, probes.level.iloc[-1]], 3)"
    run_python("outputs.py", tmp_path, after=after)
