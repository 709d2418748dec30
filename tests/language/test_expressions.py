"""Operators, walls, switches and initial states, against values worked out on paper."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from program import frkc

# Centres at 0.5, 1.5 and 2.5, where u = 1, 4, 9. The ghosts are 2*2 - 1 = 3 and 9 + 6 = 15, so
# u is 2 and 12 on the walls.
THREE_CELLS = """
grid.x = { from = 0, to = 3, cells = 3 }
time.end = 1
helpers.fixed = { value = "u", boundary.all.value = 0 }
fields.found = { rate = 0, initial = 0 }
fields.u.rate = 0
fields.u.initial = "(x + 0.5)^2"
fields.u.boundary = { x_low.value = 2, x_high.derivative = 6 }
"""
ONE_CELL = """
grid.x = { from = 0, to = 1, cells = 1 }
solver = { rtol = 1e-10, atol = 1e-10 }
fields.u = { rate = 0, initial = 0 }
"""


@pytest.mark.parametrize(
    ("expression", "right"),
    [
        ("laplace(u)", [5, 2, 1]),
        ("d2_dx2(u)", [5, 2, 1]),
        ("d_dx(u)", [0.5, 4, 5.5]),
        ("dot(grad(u), grad(2*x))", [1, 8, 11]),
        ("laplace(u^2)", [21, 50, 61]),  # ghosts 2*4 - 1 and 2*144 - 81
        ("laplace(fixed)", [1, 2, -23]),
        ("laplace(laplace(u))", [-3, 2, 1]),
        ("div(u*grad(u))", [10.5, 25, 30.5]),  # fluxes 1.5*-2, 7.5, 32.5, 10.5*6
        ("div(harmonic(u)*grad(u))", [7.8, 360 / 13 - 4.8, 63 - 360 / 13]),
        ("div(harmonic(x > 1)*grad(u))", [0, 5, 1]),
        ("div([x]*u)", [2.5, 10.5, 23]),
        ("-div([1]*upwind(u))", [1, -3, -5]),
        ("div([1]*upwind(u))", [3, 5, 3]),
        ("if(u > 2, sqrt(u - 4), -1) + mod(-u, 5)", [3, 1, 1 + np.sqrt(5)]),
    ],
)
def test_operator_on_three_cells(run, expression, right):
    # Only a rate gives upwind() its direction.
    for key in ["rate"] if "upwind" in expression else ["rate", "initial"]:
        found = run(THREE_CELLS, "--set", f"fields.found.{key}={expression}").found
        assert_allclose(found, right, 0, 1e-12)


def test_at_reads_ghosts(run):
    places = {
        "low": "u, 0",
        "near": "u, 0.25",
        "middle": "u, 2",
        "high": "u, 3",
        "slope": "d_dx(u), 1",
    }
    probes = run(
        THREE_CELLS + "".join(f'probes.{k} = "at({v})"\n' for k, v in places.items())
    ).probes
    assert_allclose(list(probes[0])[1:], [2, 1.5, 6.5, 12, 2.25], 1e-14)


@pytest.mark.parametrize(("name", "right"), [("d2_dxdy", 1), ("d2_dxdz", 2), ("d2_dydz", 3)])
def test_mixed_derivatives_are_exact_in_the_corners(run, name, right):
    result = run(
        f"""
        time.end = 1
        helpers.exact = "x*y + 2*x*z + 3*y*z"
        fields.u = {{ rate = 0, initial = "exact", boundary.all.value = "exact" }}
        fields.found = {{ rate = "{name}(u)", initial = 0 }}
        [grid]
        x = {{ from = 1, to = 2, cells = 3 }}
        y = {{ from = 0, to = 3, cells = 2 }}
        z = {{ from = -1, to = 1, cells = 4 }}
        """
    )
    assert_allclose(result.found, right, 1e-12)


@pytest.mark.parametrize(
    ("rate", "right"),
    [
        ("t > 5", 995),
        ("t >= 5", 995),
        ("abs(t - 12) < 0.001", 0.002),
        ("mod(t, 100) < 2", 20),
        ("mod(t, 100)", 50000),
        ("floor(t/250)", 1500),
        ("sign(t - 400)", 200),
        ("(t - 12)^2 < 1e-6", 0.002),
        ("sin(pi*t/100) > 0.5", 1000 / 3),
        ("max(0, 1 - abs(t - 700))", 1),
    ],
)
def test_no_pulse_is_stepped_over(run, rate, right):
    assert_allclose(
        run(ONE_CELL + "time.end = 1000", "--set", f"fields.u.rate={rate}").u, right, 1e-9
    )


def test_random_states_follow_the_seed_and_the_name(run):
    model = """
        grid = { x = { from = 0, to = 1, cells = 201 }, y = { from = 0, to = 1, cells = 200 } }
        time.end = 0
        [fields]
        a = { rate = 0, initial = "random()" }
        b = { rate = 0, initial = "random()" }
        c = { rate = 0, initial = "normal() - normal()" }
        d = { rate = 0, initial = "1 - a" }
        """
    first = run(model, "--threads", 1)
    assert first.a.min() >= 0 and first.a.max() < 1
    assert_allclose(
        [first.a.mean(), first.a.var(), first.c.mean(), first.c.var() / 2],
        [0.5, 1 / 12, 0, 1],
        0,
        0.03,
    )
    assert_array_equal(first.d, 1 - first.a)
    assert_array_equal(run(model, "--threads", 2, backend="compiled").a, first.a)
    for other in (
        first.b,
        run(model, "--set", "seed=1").a,
        np.roll(first.a, 1),
        np.roll(first.a, 1, 0),
    ):
        assert abs(np.corrcoef(first.a.ravel(), other.ravel())[0, 1]) < 0.03


@pytest.mark.parametrize(
    ("rate", "number", "warns"),
    [
        ("0.5*laplace(u) - 3*d_dx(u)", "0.6", False),
        ("div(0.01*grad(u) - [3]*u)", "30", True),
        ("div(grad(u^2)/100 - [1]*upwind(u))/7", "2.5", True),
    ],
)
def test_check_gives_the_peclet_number(tmp_path, rate, number, warns):
    model = tmp_path / "model.toml"
    model.write_text(
        "grid.x = { from = 0, to = 1, cells = 10, periodic = true }\ntime.end = 1\n"
        f'fields.u = {{ rate = "{rate}", initial = 2 }}'
    )
    done = frkc("check", model)
    assert any("Peclet" in line and number in line for line in done.stdout.splitlines())
    assert ("transport dominates" in done.stdout + done.stderr) == warns
