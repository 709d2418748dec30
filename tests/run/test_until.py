"""`until` finds a condition that holds only briefly, and says when one never can."""

import numpy as np
import pytest
from program import report
from run.samples import run

DECAY = """
grid.x = { from = 0, to = 1, cells = 10 }
fields.u = { rate = "laplace(u) - 0.1*u", initial = 1 }
fields.v = { rate = "cos(t)", initial = 0 }
time.end = 400
output.formats = []
"""


def until(tmp_path, condition, *options, model=DECAY):
    return run(tmp_path, model, "--set", f"time.until={condition}", *options)


@pytest.mark.parametrize("method", ["nested4", "rkc2", "frkc4s", "bdf"])
@pytest.mark.parametrize(
    ("condition", "time"),
    [
        ("abs(mean(u) - 0.5) < 1e-6", 10 * np.log(1 / 0.500001)),
        ("maximum(u) < 0.3 and minimum(u) > 0.2999", 10 * np.log(1 / 0.3)),
        ("minimum(abs(u - 0.2)) < 1e-5", 10 * np.log(1 / 0.20001)),
        ("exp(-((at(u, 0.5) - 0.7)/1e-4)^2) > exp(-1)", 10 * np.log(1 / 0.7001)),
        ("maximum(abs(u - 0.2) < 1e-5) > 0", 10 * np.log(1 / 0.20001)),
        ("minimum(abs(u - 0.2 - 0.01*x)) < 1e-6", 10 * np.log(1 / 0.2095)),
        ("mean(v) > 0.999", np.arcsin(0.999)),
        ("abs(t - 77) < 1e-6", 77),
        ("maximum(u) < 1e-12", 10 * np.log(1e12)),
    ],
)
def test_the_first_time_is_found(tmp_path, condition, time, method):
    done = until(tmp_path, condition, "--method", method)
    assert done.stderr.count("warning") == 0
    assert report(done.out)["until_held"]
    assert report(done.out)["t"] == pytest.approx(time, rel=5e-3)


@pytest.mark.parametrize("method", ["nested4", "rkc2", "rkl2", "frkc2"])
@pytest.mark.parametrize("level", [1e-3, 1e-6, 1e-9])
def test_a_steady_state_is_found_near_its_time(tmp_path, level, method):
    cells = 20
    model = f"""
grid.x = {{ from = 0, to = 1, cells = {cells} }}
fields.u = {{ rate = "laplace(u)", initial = "300 + 100*cos(pi*x)" }}
time.end = 1e5
"""
    decay = (2 * cells * np.sin(np.pi / (2 * cells))) ** 2
    condition = f"maximum(abs(rate(u))) < {level}"
    done = until(tmp_path, condition, "--method", method, model=model)
    assert report(done.out)["t"] == pytest.approx(np.log(100 * decay / level) / decay, rel=0.12)


@pytest.mark.parametrize("method", ["auto", "nested4"])
@pytest.mark.parametrize(("cells", "level"), [(200, 1e-10), (1000, 1e-8)])
def test_a_steady_state_is_found_close_to_round_off(tmp_path, cells, level, method):
    model = f"""
grid.x = {{ from = 0, to = 1, cells = {cells} }}
fields.u = {{ rate = "laplace(u)", initial = 300, boundary.x_low.value = 400 }}
time.end = 1e4
"""
    done = until(tmp_path, f"maximum(abs(rate(u))) < {level}", "--method", method, model=model)
    assert report(done.out)["t"] == pytest.approx(
        np.log(100 * np.pi / level) * 4 / np.pi**2, rel=0.1
    )


@pytest.mark.parametrize(
    ("rate", "condition", "time"),
    [("t - 10", "mean(rate(v)) > 5", 15), ("cos(t)", "abs(mean(rate(v))) < 1e-4", np.pi / 2)],
)
def test_a_rate_is_followed_inside_a_long_step(tmp_path, rate, condition, time):
    done = until(tmp_path, condition, "--set", f"fields.v.rate={rate}")
    assert report(done.out)["t"] == pytest.approx(time, rel=0.03)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("at(u, 0.1) < 0.5", "outside the mask"),
        ("1 > 2", "can never hold"),
        ("t > 50 and t < 40", "can never hold"),
        ("t > 500", "can never hold"),
        ("maximum(abs(rate(u))) < 0", "can never hold"),
        ("integral(u^2) < -1", "can never hold"),
        ("mean(rate(u)) > 1e-3", "round-off"),
        ("mean(u) == 1.5", "compare with >="),
        ("mean(sqrt(-u)) > 0", "is NaN"),
    ],
)
def test_a_condition_that_cannot_hold_is_told_of(tmp_path, condition, words):
    done = until(tmp_path, condition, "--set", "grid.mask=x > 0.3")
    assert words in done.stderr
    assert not report(done.out)["until_held"]


def test_an_equality_that_is_passed_is_told_of_and_holds_nowhere_else(tmp_path):
    done = until(tmp_path, "mean(u) == 0.5", "--set", "grid.mask=x > 0.3")
    assert "compare with >=" in done.stderr
    # Whether a sample meets 0.5 exactly hangs on its last bit.
    end = 10 * np.log(2) if report(done.out)["until_held"] else 400
    assert report(done.out)["t"] == pytest.approx(end, rel=5e-3)


@pytest.mark.parametrize(
    "condition", ["mean(u) < mean(v)", "integral(u > 0.5) == 0", "1/mean(u) > 3", "mean(u) > 2"]
)
def test_a_condition_that_might_hold_draws_no_warning(tmp_path, condition):
    assert report(until(tmp_path, condition).out)["warnings"] == []
