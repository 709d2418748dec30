"""The factorized methods on model files, against exact solutions and the paper's errors."""

import numpy as np
import pytest
from program import frkc, report

from paper import reference

HEAT = """
[grid]
x = { from = 0, to = 1, cells = 37 }
y = { from = 0, to = 1, cells = 19, periodic = true }
[fields.u]
rate = "0.1*laplace(u) - u"
initial = "sin(pi*x)*cos(2*pi*y)"
boundary = { all = { value = 0 } }
[time]
end = 0.5
[output]
every = 0.17
formats = ["npy"]
"""


def run(folder, text, *flags):
    (folder / "model.toml").write_text(text)
    frkc("run", folder / "model.toml", "--out", folder / "out", "--threads", 1, *flags)
    return folder / "out"


def heat(time):
    x, y = np.meshgrid((np.arange(37) + 0.5) / 37, (np.arange(19) + 0.5) / 19)
    rate = 1 + 0.1 * ((74 * np.sin(np.pi / 74)) ** 2 + (38 * np.sin(np.pi / 19)) ** 2)
    return np.exp(-rate * time) * np.sin(np.pi * x) * np.cos(2 * np.pi * y)


@pytest.mark.parametrize("backend", ["compiled", "interpreted"])
@pytest.mark.parametrize("method", ["frkc1", "frkc2", "frkc5", "frkc2s", "frkc4s", "frkc6s"])
def test_a_tolerance_holds_at_the_end_and_between_steps(tmp_path, method, backend):
    out = run(tmp_path, HEAT, "--method", method, "--tol", 1e-7, "--backend", backend)
    allowed = 1e-7 * report(out)["steps"] * 4  # the tolerance is for the RMS, not the maximum
    assert report(out)["method"] == method
    assert np.abs(np.load(out / "frames" / "u_0001.npy") - heat(0.17)).max() < allowed
    assert np.abs(np.load(out / "final" / "u.npy") - heat(0.5)).max() < allowed


@pytest.mark.parametrize(("order", "steps"), [(3, 16), (5, 12), (8, 6)])
def test_linear_models_have_the_full_order(tmp_path, order, steps):
    def error(count):
        flags = ["--method", f"frkc{order}", "--steps", count, "--set", "solver.segments=4"]
        return np.abs(np.load(run(tmp_path, HEAT, *flags) / "final" / "u.npy") - heat(0.5)).max()

    assert np.log2(error(steps) / error(2 * steps)) == pytest.approx(order, abs=0.4)


def test_the_brusselator_splits_as_in_the_paper(tmp_path):
    def final(*flags):
        small = ["--set", "grid.x.cells=80", "--set", "grid.y.cells=80", "--set", "time.end=2"]
        out = run(tmp_path, frkc("example", "brusselator").stdout, *small, *flags)
        return np.load(out / "final" / "v.npy")

    exact = reference.exact(80, 2)[0]
    scheme = ["--method", "frkc6s", "--set", "solver.segments=20", "--set", "solver.gamma=1"]
    for steps, published in [(2, 4.41e-5), (4, 9.92e-7), (8, 1.31e-8)]:
        error = np.abs(final(*scheme, "--steps", steps) - exact).mean()
        assert error == pytest.approx(published, rel=0.1)


@pytest.mark.parametrize("steps", [[], ["--steps", 1], ["--steps", 7]])
@pytest.mark.parametrize("method", ["frkc2", "frkc2s", "frkc4s", "frkc6s"])
@pytest.mark.parametrize("term", ["sqrt(v)", "log(v)", "v^1.5", "asin(1.5 - v)", "sqrt(0.5 - t)"])
def test_a_rate_with_no_real_value_is_a_failure(tmp_path, term, method, steps):
    model = tmp_path / "model.toml"
    model.write_text(f"""
grid.x = {{ from = 0, to = 1, cells = 4 }}
fields.u = {{ rate = "laplace(u) + {term}", initial = 1 }}
fields.v = {{ rate = "-1", initial = {1 if "asin" in term else 0.5} }}
time.end = 0.9
""")
    flags = ["--out", tmp_path / "out", "--method", method, "--backend", "interpreted", *steps]
    done = frkc("run", model, *flags, status=1)
    assert "a NaN or an infinity" in done.stderr
    assert report(tmp_path / "out")["t"] <= 0.5 + 1e-6
