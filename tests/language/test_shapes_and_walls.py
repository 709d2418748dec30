"""Geometry, masks, fluxes, tables and `until`, against exact solutions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

TIGHT = "solver = { rtol = 1e-10, atol = 1e-10 }\n"
BOTH = pytest.mark.parametrize("backend", ["compiled", "interpreted"])
FIBRES = "[[7.75, 2.25*sqrt(3)], [2.25*sqrt(3), 3.25]]"  # 10 along 30 degrees, and 1 across


def radial(geometry, cells, radius=1):
    return (
        f'grid.geometry = "{geometry}"\ngrid.x = {{ from = 0, to = {radius}, cells = {cells} }}\n'
    )


@pytest.mark.parametrize(("geometry", "right"), [("spherical", 6), ("cylindrical", 4)])
def test_laplacian_of_the_square_of_the_radius(run, geometry, right):
    result = run(
        radial(geometry, 17)
        + """
        time.end = 1
        fields.c = { rate = 0, initial = "x^2" }
        fields.found = { rate = "laplace(c)", initial = 0 }
        """
    )
    assert_allclose(result.found[:-1], right, 1e-12)


@pytest.mark.parametrize(
    "rate", ["0.3*laplace(c)", "div((1 + c^2)*grad(c))", "-div(-0.3*grad(c))", "spread"]
)
def test_a_flux_fills_a_sphere(run, rate):
    result = run(
        radial("spherical", 23, radius=2)
        + f"""
        time.end = 1.5
        helpers.spread = "div(grad(c))"
        fields.c = {{ rate = "{rate}", initial = 1, boundary.all.flux = -0.7 }}
        probes = {{ mean = "mean(c)", volume = "integral(1)" }}
        """
    )
    assert_allclose(result.probes["mean"][-1], 1 + 3 * 0.7 * 1.5 / 2, 1e-13)
    assert_allclose(result.probes["volume"], 4 / 3 * np.pi * 8, 1e-14)


def test_a_cylinder_decays_at_the_square_of_the_first_bessel_zero(run):
    def error(cells):
        probes = run(
            radial("cylindrical", cells)
            + """
            solver = { rtol = 1e-10, atol = 1e-14 }
            time.end = 1.5
            output.times = [1]
            fields.u = { rate = "laplace(u)", initial = "1 - x^2", boundary.all.value = 0 }
            probes.total = "integral(u)"
            """
        ).probes
        return np.log(probes["total"][1] / probes["total"][2]) / 0.5 - 2.404825557695773**2

    errors = np.array([error(cells) for cells in (10, 20, 40)])
    assert_allclose(errors[:-1] / errors[1:], 4, 0.02)
    assert abs(errors[-1]) < 2e-3


@BOTH
def test_a_radiating_rod_runs_until_steady(run, backend):
    result = run(
        TIGHT
        + """
        grid.x = { from = 0, to = 1, cells = 30 }
        time = { end = 1e4, until = "maximum(abs(rate(T))) < 1e-10" }
        probes.tip = "at(T, 1)"
        [fields.T]
        rate = "laplace(T)"
        initial = 2
        boundary = { x_low.value = 2, x_high.flux = "T^4 - 1" }
        """,
        backend=backend,
    )
    assert_allclose(result.probes["tip"][-1], 1.1640351403, 0, 1e-9)
    assert result.report["status"] == "ok" and result.report["t"] < 100


@pytest.mark.parametrize(
    "wall",
    [
        'value = "x*y + t"',
        'derivative = "y"',
        'robin = "1 + x", equals = 2',
        'flux = "u^3 - y"',
        "flux = 0",
    ],
)
@pytest.mark.parametrize("k", ["(1 + u^2)", "[[2, 0.5], [0.5, 1]]"])
def test_a_rectangular_mask_is_the_smaller_grid(run, wall, k):
    model = f"""
        time.end = 0.02
        solver = {{ steps = 4, segments = 6 }}
        probes.total = "integral(u)"
        [fields.u]
        rate = "div({k}*grad(u) - [y, 1]*upwind(u)) + d_dx(u) + d2_dxdy(u)/9"
        initial = "sin(3*x + y)"
        boundary.SIDE = {{ {wall} }}
        [grid]
        """
    small = run(
        model.replace("SIDE", "all")
        + """
        x = { from = 0.25, to = 1.125, cells = 7 }
        y = { from = 0.5, to = 1.125, cells = 5 }
        """
    )
    large = run(
        model.replace("SIDE", "mask")
        + """
        x = { from = 0, to = 2, cells = 16 }
        y = { from = 0, to = 1.5, cells = 12 }
        mask = "0.25 < x < 1.125 and 0.5 < y < 1.125"
        """
    )
    assert_allclose(large.u[4:9, 2:9], small.u, 0, 1e-13)
    assert np.isfinite(large.u).sum() == small.u.size
    assert_allclose(large.probes["total"], small.probes["total"], 1e-12)


@pytest.mark.parametrize(
    ("backend", "geometry"), [("compiled", "cartesian"), ("interpreted", "cylindrical")]
)
def test_closed_walls_conserve_under_any_mask_tensor_and_transport(
    run, tmp_path, backend, geometry
):
    np.save(tmp_path / "mask.npy", np.random.default_rng(1).random((19, 21)) < 0.7)
    result = run(
        f"""
        time.end = 0.01
        probes = {{ total = "integral(u)", peak = "maximum(u)" }}
        [grid]
        geometry = "{geometry}"
        x = {{ from = 0, to = 1, cells = 21 }}
        y = {{ from = 0, to = 1, cells = 19 }}
        mask = {{ file = "mask.npy" }}
        [fields.u]
        rate = "div((1 + x)*{FIBRES}*grad(u) - [y, 2]*u) - div([u, -x]*upwind(u))"
        initial = "1 + random()"
        boundary.all.flux = 0
        """,
        backend=backend,
    )
    assert_allclose(result.probes["total"][1], result.probes["total"][0], 1e-13)
    assert result.probes["peak"][1] != result.probes["peak"][0]


def test_a_gaussian_spreads_by_twice_the_tensor(run):
    probes = run(
        TIGHT
        + f"""
        grid.x = {{ from = -12, to = 12, cells = 48 }}
        grid.y = {{ from = -10, to = 10, cells = 45 }}
        time.end = 0.1
        [fields.u]
        rate = "div({FIBRES}*grad(u))"
        initial = "exp(-(x^2 + y^2)/2)"
        boundary.all.flux = 0
        [probes]
        xx = "integral(x*x*u)/integral(u)"
        xy = "integral(x*y*u)/integral(u)"
        yy = "integral(y*y*u)/integral(u)"
        """
    ).probes
    growth = [probes[name][1] - probes[name][0] for name in ("xx", "xy", "yy")]
    assert_allclose(growth, 0.2 * np.array([7.75, 2.25 * np.sqrt(3), 3.25]), 1e-7)


@pytest.mark.parametrize(
    "rate",
    [
        "-div([2]*upwind(u))",
        "div([-2]*upwind(u))",
        "-div([4]*upwind(u))/2",
        "-moved",
        "(-1 - 1)*div([1]*upwind(u))",
    ],
)
def test_upwind_looks_upstream_however_the_sign_is_written(run, rate):
    result = run(
        TIGHT
        + f"""
        grid.x = {{ from = 0, to = 6, cells = 6 }}
        time.end = 0.5
        helpers.moved = "div([2]*upwind(u))"
        fields.u = {{ rate = "{rate}", initial = "x == 1.5", boundary.x.value = 0 }}
        """
    )
    poisson = np.array([0, 1, 1, 1 / 2, 1 / 6, 1 / 24]) / np.e
    assert_allclose(result.u, poisson, 0, 1e-8)


def test_a_table_holds_its_ends_and_warns_once(run, tmp_path):
    (tmp_path / "air.csv").write_text(
        "Roof\ntime;wind;celsius\n0;9;0\n50;9;0\n50,5;9;4\n51;9;1,0\n"
    )
    result = run(
        TIGHT
        + """
        grid.x = { from = 0, to = 1, cells = 1 }
        time.end = 53
        tables.air = { file = "air.csv", columns = ["time", "celsius"] }
        fields.u = { rate = "air(t)", initial = 0 }
        """
    )
    assert_allclose(result.u, 1 + 1.25 + 2, 1e-12)
    assert result.messages.count("air") == 1


def test_until_ends_at_the_first_time_that_it_holds(run):
    result = run(
        TIGHT
        + """
        grid.x = { from = 0, to = 1, cells = 1 }
        time = { end = 100, until = "mean(u) < 0.5" }
        fields.u = { rate = "-u", initial = 1 }
        """
    )
    assert_allclose(result.report["t"], np.log(2), 1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("mask=x > 2", "empty"),
        ("grid.x.from=-1", "negative"),
        ("tables.air.file=air.csv", "must increase"),
        ("fields.u.rate=laplace(u) + div([1]*u)", "single div"),
    ],
)
def test_a_wrong_shape_or_wall_names_its_cause(run, tmp_path, change, words):
    (tmp_path / "air.csv").write_text("0,1\n2,1\n1,1\n")
    model = radial("spherical", 5) + "time.end = 1\n"
    model += 'fields.u = { rate = "laplace(u)", initial = 0, boundary.x_high.flux = 1 }'
    assert words in run(model, "--set", change, status=2).messages
