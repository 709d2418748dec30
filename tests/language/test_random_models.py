"""Set FRKC_RANDOM_MODELS to try more seeds."""

import os
import subprocess

import numpy as np
import pytest
from language.random_model import DURATION, START, RandomModel
from language.reference import Cells
from program import PROGRAM, frkc

COUNT = int(os.environ.get("FRKC_RANDOM_MODELS", 24))


@pytest.mark.parametrize("seed", range(COUNT))
def test_rates_and_probes_match_the_reference(seed, tmp_path):
    model = RandomModel(seed, tmp_path, plain=True)
    out = tmp_path / "out"
    frkc("run", model.path, "--out", out, "--steps", 1, "--backend", "interpreted")
    grid = model.grid
    inside = np.ones(grid.cells, bool) if grid.inside is None else grid.inside
    with np.errstate(all="ignore"):
        slopes = model.mean_slopes()
    for atom in model.fields:
        found = (np.load(out / "final" / f"{atom.text}.npy").T - model.state[atom]) / DURATION
        assert np.isnan(found[~inside]).all()
        np.testing.assert_allclose(found[inside], slopes[atom][inside], 0, 2e-5, equal_nan=False)

    values = model.probe.value(Cells(grid, model.state, START))[inside]
    volumes = grid.volume()[inside]
    right = [START, values @ volumes, values @ volumes / volumes.sum(), values.max()]
    np.testing.assert_allclose(
        np.loadtxt(out / "probes.csv", delimiter=",", skiprows=1)[0], right, 1e-10
    )


# Seed 204 has a mask, and a mixed derivative of a function of x and t alone.
@pytest.mark.parametrize("seed", sorted({*range(COUNT), 204}))
def test_back_ends_tilings_and_threads_agree(seed, tmp_path):
    model = RandomModel(1000 + seed, tmp_path, plain=False)
    program = PROGRAM.parent / "tests" / "language" / "compare_engines"
    done = subprocess.run([program, model.path], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    among_tilings, between_back_ends, finite = map(float, done.stdout.split())
    cells = np.prod(model.grid.cells) if model.grid.inside is None else model.grid.inside.sum()
    assert finite == cells * len(model.fields)
    assert among_tilings == 0
    assert between_back_ends == 0
