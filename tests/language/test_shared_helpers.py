"""A div in a helper that several rates use has one value for all, or else draws a warning."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

SQUARE = """
    grid.x = { from = 0, to = 1, cells = 9 }
    grid.y = { from = 0, to = 1, cells = 7 }
    time.end = 0.05
    solver = { rtol = 1e-9, atol = 1e-9 }
    """
TENSOR = "div([[1, 0.6], [0.6, 1]]*grad(p))"
# A helper, and the walls of the field p that it spreads.
SPREADS = [
    (TENSOR, "all.flux = 0"),
    (TENSOR, 'all.flux = "p^2 - x"'),
    ("laplace(p) - div([1, y]*upwind(p)) + p*(1 - p)", "all.flux = 0"),
    ("-div([2, 1]*upwind(p) - grad(p))", "x.value = 1, y.flux = -1"),
    ("(2 + t)*laplace(p)", 'all.flux = "p - 3"'),
    ("1 - (-2)*laplace(p^2)", "all.flux = -0.5"),
    ("1 - 2*laplace(-p)", "all.flux = -0.5"),
    ("2*laplace(p)", "all.value = 2"),
]


def model(helper, walls, other_rate, other_walls="", own_rate="dp"):
    return f"""{SQUARE}
        helpers.dp = "{helper}"
        fields.U = {{ rate = "{other_rate}", initial = 0, boundary = {{ {other_walls} }} }}
        fields.p = {{ rate = "{own_rate}", initial = "1 + x*y", boundary = {{ {walls} }} }}
        """


START = 1 + np.outer((np.arange(7) + 0.5) / 7, (np.arange(9) + 0.5) / 9)


@pytest.mark.parametrize(("helper", "walls"), SPREADS)
@pytest.mark.parametrize("other_walls", ["", "all.flux = 0"])
def test_a_field_s_whole_rate_is_that_rate_anywhere(run, helper, walls, other_walls):
    result = run(model(helper, walls, "-0.5*dp", other_walls))
    assert_allclose(result.U, -0.5 * (result.p - START), 0, 1e-11)
    assert abs(result.U).max() > 0.01
    assert result.messages == ""


@pytest.mark.parametrize("method", ["nested4", "frkc2", "frkc4s"])
def test_a_borrowed_helper_leaves_the_flux_wall_to_the_rate_s_own_term(run, method):
    text = model(TENSOR + " + 3 - p + p", "all.flux = 0", "laplace(U) + 2*dp", "x_low.flux = -4")
    result = run(text, "--method", method, "--steps", 10, backend="compiled")
    assert_allclose(result.U.mean(), (4 + 2 * 3) * 0.05, 1e-10)
    assert result.messages == ""


def test_a_helper_is_borrowed_through_other_helpers_and_operators(run):
    text = (
        model(TENSOR, "all.flux = -1", "source")
        + """
        helpers.source = "2*dp + d2_dx2(dp)/1000"
        fields.V = { rate = "d2_dx2(dp)/1000", initial = 0 }
        """
    )
    result = run(text)
    assert_allclose(result.U - result.V, 2 * (result.p - START), 0, 1e-10)


@pytest.mark.parametrize(
    "helper", ["div(grad(p) + p*grad(x*y))", "-div([1, 2]*upwind(p) - grad(p))", "3*laplace(p + x)"]
)
@pytest.mark.parametrize("flux", [0, -2])
def test_a_probe_sees_the_value_that_the_rate_does(run, helper, flux):
    text = model(helper, f"all.flux = {flux}", "0", own_rate="dp + 1")
    result = run(text + 'probes.inflow = "integral(dp)"')
    assert_allclose(result.probes["inflow"], -4 * flux, 0, 1e-11)


def test_upwind_follows_the_rate_of_what_it_carries(run):
    result = run(
        """
        grid.x = { from = 0, to = 6, cells = 6 }
        time.end = 0.5
        solver = { rtol = 1e-10, atol = 1e-10 }
        helpers.moved = "div([2]*upwind(u))"
        fields.lost = { rate = "moved", initial = "x == 1.5", boundary.x.derivative = 0 }
        fields.u = { rate = "-moved", initial = "x == 1.5", boundary.x.value = 0 }
        """
    )
    poisson = np.array([0, 1, 1, 1 / 2, 1 / 6, 1 / 24]) / np.e
    assert_allclose(result.u, poisson, 0, 1e-8)
    assert_allclose(result.lost + result.u, [0, 2, 0, 0, 0, 0], 0, 1e-12)


@pytest.mark.parametrize(
    ("helper", "walls", "other_walls", "places"),
    [
        (TENSOR, "all.flux = 0", "all.derivative = 0", "x_low, x_high, y_low, y_high"),
        (TENSOR, "all.flux = 0", "all.flux = 0, y_high.value = 0", "y_high"),
        ("laplace(p)", "x_low.value = 1", "all.flux = 0", "x_low"),
        ("laplace(p)", "x_high.flux = 1", "all.flux = 0", "x_high"),
        ("laplace(p)", "x_high.flux = 1", "x_high.flux = 2", "x_high"),
        (TENSOR, "all.flux = 0", "all.flux = 0", None),
        ("laplace(p)", "all.flux = 0", "all.value = 0", None),
        ("laplace(p)", "all.flux = 1", "all.value = 0", None),
        ("laplace(p)", "all.flux = 1", "all.flux = 1", None),
    ],
)
@pytest.mark.parametrize(("own_rate", "other_rate"), [("dp + 1", "dp + 1"), ("dp", "dp")])
def test_with_no_one_owner_it_warns_just_where_the_values_differ(
    run, helper, walls, other_walls, places, own_rate, other_rate
):
    result = run(model(helper, walls, other_rate, other_walls, own_rate))
    gap = abs(result.U - (result.p - START)).max()
    if places is None:
        assert gap < 1e-10 and result.messages == ""
    else:
        assert gap > 1e-3
        assert f"'p' and 'U', whose walls differ at {places}," in result.messages


def test_a_field_that_only_records_leaves_the_other_its_walls(run):
    result = run(model("laplace(p)", "x_low.flux = -2", "dp", own_rate="dp + 1"))
    assert_allclose(result.p.mean() - START.mean(), 3 * 0.05, 1e-10)
    assert_allclose(result.U.mean(), 2 * 0.05, 1e-10)
    assert result.messages == ""
