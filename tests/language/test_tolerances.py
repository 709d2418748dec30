"""A model's accuracy depends neither on its units nor on its idle space."""

import math

import numpy as np
import pytest

LOGISTIC = """
grid.x = {{ from = 0, to = 1, cells = 4 }}
fields.big = {{ rate = "-big", initial = 1e6 }}
fields.u = {{ rate = "u*(1 - u/{unit})", initial = "{seed}*{unit}" }}
time.end = {end}
"""


@pytest.mark.parametrize("method", ["nested4", "rkc2", "frkc2", "frkc4s"])
@pytest.mark.parametrize("unit", [1, 1e-9, 1e-30])
def test_a_small_field_has_its_relative_accuracy(run, unit, method):
    result = run(LOGISTIC.format(unit=unit, seed=1e-8, end=19), "--method", method)
    assert result.messages == ""
    exact = 1 / (1 + (1e8 - 1) * math.exp(-19))
    np.testing.assert_allclose(result.u / unit, exact, rtol=2e-5 if "4" in method else 2e-3)


def test_a_stated_atol_that_swamps_a_field_is_told_of(run):
    model = LOGISTIC.format(unit=1e-9, seed=0.1, end=3)
    messages = run(model, "--tol", "1e-6").messages
    assert "swamps field 'u'" in messages
    assert "'big'" not in messages
    own = run(model, "--tol", "1e-6", "--set", "fields.u.atol=1e-16")
    assert own.messages == ""
    np.testing.assert_allclose(own.u, 1e-9 / (1 + 9 * math.exp(-3)), rtol=1e-5)
    assert "swamps field 'u'" in run(model, "--set", "fields.u.atol=1e-10").messages
    assert run(LOGISTIC.format(unit=1, seed=0, end=3), "--tol", "1e-6").messages == ""


@pytest.mark.parametrize("kind", ["field", "scalar"])
def test_an_unknown_too_small_for_doubles_is_told_of(run, kind):
    def decay(size):
        return run(f"""
grid.x = {{ from = 0, to = 1, cells = 4 }}
fields.idle = {{ rate = 0, initial = 1 }}
{kind}s.u = {{ rate = "-u", initial = {size} }}
time.end = 1
""")

    assert f"{kind} 'u' never exceeds 1e-300" in decay(1e-300).messages
    assert decay(1e-270).messages == ""


def test_a_field_that_grows_back_from_below_its_atol_is_told_of(run):
    model = """
grid.x = { from = 0, to = 1, cells = 4 }
fields.u = { rate = "(t - 10)*u", initial = 1 }
time.end = 20
"""
    assert "field 'u' has grown by itself" in run(model).messages
    mended = run(model, "--set", "fields.u.atol=1e-30")
    assert mended.messages == ""
    np.testing.assert_allclose(mended.u, 1, rtol=1e-3)
    assert run(model, "--set", "fields.u.rate=exp(-(t - 19)^2/0.1) - 3*u").messages == ""


@pytest.mark.parametrize("atol", ["-1", '"u"', "[1]"])
def test_a_bad_atol_is_refused_at_its_place(run, atol):
    model = LOGISTIC.format(unit=1, seed=0.1, end=1).replace("1e6 }", f"1e6, atol = {atol} }}")
    assert "model.toml:3:" in run(model, status=2).messages


def test_a_chain_of_fields_rises_from_zero_without_stalling(run):
    links = "\n".join(f'fields.u{i} = {{ rate = "u{i - 1}", initial = 0 }}' for i in range(1, 9))
    model = f"""
grid.x = {{ from = 0, to = 1, cells = 2 }}
fields.u0 = {{ rate = "0", initial = 1e-12 }}
{links}
time.end = 2
"""
    result = run(model)
    np.testing.assert_allclose(result.u8, 1e-12 * 2**8 / math.factorial(8), rtol=1e-5)
    assert result.report["steps"] < 1000


def test_a_field_of_round_off_alone_is_not_followed(run):
    model = """
grid.x = { from = 0, to = 1, cells = 30 }
fields.u = { rate = "laplace(u) + cos(t)", initial = "x" }
fields.noise = { rate = "sin(u)^2 + cos(u)^2 - 1", initial = 0 }
time.end = 10
"""
    result = run(model)
    assert abs(result.noise).max() < 1e-13
    assert result.report["steps"] < 3 * run(model, "--set", "fields.noise.rate=0").report["steps"]


@pytest.mark.parametrize("cells", [300, 100_000])
def test_idle_cells_do_not_dilute_an_error(run, cells):
    model = f"""
grid.x = {{ from = 0, to = {cells}, cells = {cells} }}
fields.u = {{ rate = "u^2", initial = "x < 1" }}
time.end = 0.9
"""
    assert run(model).u[0] == pytest.approx(10, rel=1e-4)
