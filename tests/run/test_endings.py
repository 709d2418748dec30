"""Runs that end before their end time: `until`, and failures."""

import numpy as np
import pytest
from program import report
from run.samples import assert_same_results, contents, probes, ramp_model, run

COOLING = """
[grid]
x = { from = 0, to = 1, cells = 16 }
[fields.T]
rate = "laplace(T) - T"
initial = 1
[time]
end = 100
[solver]
rtol = 1e-9
atol = 1e-12
[output]
every = 0.5
[probes]
average = "mean(T)"
"""


@pytest.mark.parametrize("method", ["nested4", "rkc2", "frkc4s"])
def test_until_ends_at_the_first_time_that_it_holds(tmp_path, method):
    done = run(tmp_path, COOLING, "--method", method, "--set", "time.until=maximum(T) < 0.25")
    figures = report(done.out)
    assert (figures["status"], figures["until_held"]) == ("ok", True)
    assert figures["t"] == pytest.approx(np.log(4), rel=1e-5)
    assert "until" in done.stdout
    assert probes(done.out)[:, 0].tolist() == [0, 0.5, 1, figures["t"]]
    final = np.load(done.out / "final/T.npy")
    assert 0.25 - 1e-9 < final.max() < 0.25
    np.testing.assert_array_equal(np.load(done.out / "frames/T_0003.npy"), final)


def test_until_may_hold_at_the_start_or_never(tmp_path):
    figures = report(run(tmp_path, COOLING, "--set", "time.until=mean(T) < 2").out)
    assert (figures["t"], figures["steps"], figures["until_held"]) == (0, 0, True)
    figures = report(run(tmp_path, COOLING, "--set", "until=mean(T) < 0", "--set", "end=1").out)
    assert (figures["t"], figures["until_held"]) == (1, False)


def test_until_steady_and_then_steadier(tmp_path):
    def steady(level, *more, **options):
        until = f"time.until=maximum(abs(rate(T))) < {level}"
        return run(
            tmp_path, COOLING, "--set", until, "--set", "max_step=0.05", *more, **options
        ).out

    # The rate over a step is -exp(-t) at its middle, very nearly.
    out = steady(1e-2)
    assert 0 < report(out)["t"] - np.log(1e2) < 0.08
    assert_same_results(steady(1e-2, "--resume"), steady(1e-2, out="alone"))
    assert 0 < report(steady(1e-4, "--resume"))["t"] - np.log(1e4) < 0.08


def test_a_blow_up_says_when_and_keeps_the_last_good_state(tmp_path):
    run(tmp_path, ramp_model(1))
    changes = "--set", "fields.u.rate=u^2", "--set", "fields.u.initial=2", "--tol", "1e-6"
    done = run(tmp_path, ramp_model(1), *changes, status=1)
    figures = report(done.out)
    assert figures["status"] != "ok"
    assert figures["t"] == pytest.approx(0.5, abs=1e-3)
    assert figures["message"] in done.stderr
    assert "last_good" in done.stderr
    assert np.isfinite(np.load(done.out / "last_good/u.npy")).all()
    np.testing.assert_allclose(np.load(done.out / "last_good/c.npy"), figures["t"], rtol=1e-6)
    assert not [name for name in contents(done.out) if name.startswith("final")]
    assert probes(done.out)[:, 0].tolist() == [0, 0.4]


def test_too_few_segments_warn_and_run(tmp_path):
    arguments = "--method", "frkc2", "--steps", 1, "--set", "segments=2", "--set", "end=1"
    done = run(tmp_path, COOLING, *arguments, "--quiet")
    assert done.stderr.count("segments is too small") == 1
    assert "segments is too small" in report(done.out)["warnings"][0]
