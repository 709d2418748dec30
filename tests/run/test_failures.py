"""A failure names the field, the cell and the likeliest cause, and leaves a state worth having."""

import numpy as np
import pytest
from program import report
from run.samples import run


def rod(rate, initial, end=10):
    return f"""
grid.x = {{ from = 0, to = 10, cells = 10 }}
fields.calm = {{ rate = "-calm", initial = 1 }}
fields.u = {{ rate = "{rate}", initial = "{initial}" }}
time.end = {end}
output.formats = []
"""


@pytest.mark.parametrize("method", ["nested4", "rkc2"])
@pytest.mark.parametrize(
    ("rate", "initial", "words"),
    [
        ("u^2", "0.01 + (abs(x - 7.5) < 0.1)", "blows up"),
        ("-1 - sqrt(u)", "1 + 9*abs(x - 7.5)", "'sqrt(u)'"),
        ("-1 + 0.001*laplace(u^1.5)", "1 + 2*abs(x - 7.5)", "max(..., 0)"),
        ("log(u)", "abs(x - 7.5)", "'log(u)'"),
        ("1/(x - 7.5)", "0", "divides by zero"),
        ("if(u > 0.5, -1, 1)", "0.4 - 100*abs(x - 7.5)", "chatters"),
        ("-sign(u - 0.1*t)", "0.4 + 100*abs(x - 7.5)", "chatters"),
    ],
)
def test_the_place_and_the_cause_are_named(tmp_path, rate, initial, words, method):
    done = run(tmp_path, rod(rate, initial, 50), "--method", method, status=1)
    assert "field 'u' in cell (7), at x = 7.5" in done.stderr
    assert words in done.stderr
    assert ("blows up" in done.stderr) == (words == "blows up")
    assert np.isfinite(np.load(done.out / "last_good/u.npy")).all()


def test_the_last_good_state_of_a_blow_up_is_still_right(tmp_path):
    done = run(tmp_path, rod("u^2", "1"), status=1)
    time = report(done.out)["t"]
    assert 0.99 < time < 1
    np.testing.assert_allclose(np.load(done.out / "last_good/u.npy"), 1 / (1 - time), rtol=0.05)


def test_a_loose_atol_is_blamed_for_robertsons_kinetics(tmp_path):
    model = """
grid.x = { from = 0, to = 1, cells = 20 }
fields.a = { rate = "0.001*laplace(a) - 0.04*a + 1e4*b*c", initial = "1 + 0.5*cos(pi*x)" }
fields.b = { rate = "0.001*laplace(b) + 0.04*a - 1e4*b*c - 3e7*b^2", initial = 0 }
fields.c = { rate = "0.001*laplace(c) + 3e7*b^2", initial = 0 }
time.end = 40
probes.a = "mean(a)"
"""
    done = run(tmp_path, model, "--tol", "1e-4", status=1)
    assert "field 'b' in cell" in done.stderr
    assert "swamps field 'b'" in done.stderr
    assert "blows up" not in done.stderr
    assert abs(np.load(done.out / "last_good/b.npy")).max() < 1e-2
    # LSODA's value.
    mended = run(tmp_path, model, "--tol", "1e-4", "--set", "fields.b.atol=1e-8")
    assert np.load(mended.out / "final/a.npy").mean() == pytest.approx(0.718331, abs=1e-3)


@pytest.mark.parametrize(
    ("rate", "words"), [("-sqrt(u)", "'sqrt(u)'"), ("sqrt(4 - u^2)", "sqrt"), ("-1/u", "quotient")]
)
def test_a_run_that_crawls_at_the_edge_of_a_domain_is_ended(tmp_path, rate, words):
    done = run(tmp_path, rod(f"10*laplace(u) + {rate}", "1 + 0.05*x", 1000), status=1)
    assert words in done.stderr


def test_chatter_that_ends_by_itself_is_only_a_warning(tmp_path):
    done = run(tmp_path, rod("10*laplace(u) - (u > 0)", "0.1*x", 1000))
    assert "chatters" in done.stderr
    np.testing.assert_allclose(np.load(done.out / "final/u.npy"), 0, atol=1e-4)


def test_a_switch_that_is_passed_or_rested_at_is_no_chatter(tmp_path):
    done = run(tmp_path, rod("if(u > 0, -1, 0)", "0.1*x", 3000) + "solver.max_step = 0.1")
    assert report(done.out)["warnings"] == []
    np.testing.assert_allclose(np.load(done.out / "final/u.npy"), 0, atol=1e-4)


@pytest.mark.parametrize("method", ["nested4", "rkc2", "frkc2"])
def test_time_may_be_counted_from_1970(tmp_path, method):
    model = """
grid.x = { from = 0, to = 0.01, cells = 400 }
fields.T = { rate = "1e-4*laplace(T)", initial = 20, boundary.x_low.value = 100 }
time = { start = 1.7e9, end = 1700000000.5 }
output.formats = []
"""
    done = run(tmp_path, model, "--method", method)
    odd = np.pi * np.arange(1, 20, 2)
    series = 100 - 80 * np.sum(8 / odd**2 * np.exp(-(odd**2) / 8))
    assert np.load(done.out / "final/T.npy").mean() == pytest.approx(series, abs=5e-3)
