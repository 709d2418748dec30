"""Coefficients that vanish or grow steeply at a wall, against exact steady states."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

STEADY = "solver = { rtol = 1e-9, atol = 1e-9 }\ntime.end = 20\n"


def centres(cells):
    return (np.arange(cells) + 0.5) / cells


@pytest.mark.parametrize(
    ("rate", "backend"),
    [
        ("div(h*grad(h))", "compiled"),
        ("div(h*grad(h))", "interpreted"),
        ("div([[h]]*grad(h))", "interpreted"),
        ("div(h*harmonic(1)*grad(h))", "interpreted"),
        ("div(depth*grad(head))", "interpreted"),
        ("div(h*grad(level))", "interpreted"),
    ],
)
def test_an_aquifer_drains_through_a_dry_wall(run, rate, backend):
    """The fluxes are those of laplace(h^2/2), whose discrete steady state is a parabola."""
    result = run(
        STEADY
        + f"""
        grid.x = {{ from = 0, to = 1, cells = 20 }}
        helpers = {{ depth = "h", head = "h + 3", level = {{ value = "h", boundary.x.value = 0 }} }}
        fields.h = {{ rate = "{rate} + 1", initial = 0, boundary.x.value = 0 }}
        """,
        backend=backend,
    )
    x = centres(20)
    assert_allclose(result.h**2, x * (1 - x) + 0.05**2 / 4, 1e-7)
    assert result.messages == ""


@pytest.mark.parametrize(("geometry", "dimensions"), [("cylindrical", 2), ("spherical", 3)])
def test_a_mound_drains_through_its_rim(run, geometry, dimensions):
    result = run(
        STEADY
        + f"""
        grid = {{ geometry = "{geometry}", x = {{ from = 0, to = 1, cells = 20 }} }}
        fields.h = {{ rate = "div(h*grad(h)) + 1", initial = 0, boundary.x.value = 0 }}
        """
    )
    assert_allclose(dimensions * result.h**2, 1 - centres(20) ** 2 + 0.05**2 / 4, 1e-7)


def test_an_aquifer_drains_through_a_mask(run):
    result = run(
        STEADY
        + """
        grid.x = { from = 0, to = 1, cells = 2, periodic = true }
        grid.y = { from = -0.5, to = 1.5, cells = 20 }
        grid.mask = "0 < y < 1"
        fields.h = { rate = "div(harmonic(2)*h*grad(h)) + 2", initial = 0, boundary.mask.value = 0 }
        """
    )
    y = centres(10)
    assert_allclose(result.h[5:15, 0] ** 2, y * (1 - y) + 0.1**2 / 4, 1e-7)


def test_a_harmonic_coefficient_drains_too(run):
    """The profile is a square root at the wall, so the error is of first order."""

    def error(cells):
        text = f"""
            grid.x = {{ from = 0, to = 1, cells = {cells} }}
            [fields.h]
            rate = "div(harmonic(h)*grad(h)) + 1"
            initial = 1
            boundary.x.value = 0
            """
        return run(STEADY + text).h.max() - 0.5

    coarse, fine = error(100), error(200)
    assert_allclose(coarse / fine, 2, 0.05)
    assert abs(fine) < 1e-3


def test_a_flux_wall_finds_its_face_with_the_same_coefficient(run):
    """h^2/2 is linear, and the fluxes are exact for it."""
    result = run(
        STEADY
        + """
        grid.x = { from = 0, to = 1, cells = 8 }
        probes.face = "at(h, 1)"
        [fields.h]
        rate = "div(h*grad(h))"
        initial = 1
        boundary = { x_low.value = 0, x_high.flux = -2 }
        """
    )
    assert_allclose(result.h, 2 * np.sqrt(centres(8)), 1e-7)
    assert_allclose(result.probes["face"][-1], 2, 1e-7)


def test_another_field_in_the_coefficient_stays_on_the_face(run):
    result = run(
        """
        grid.x = { from = 0, to = 1, cells = 10 }
        time.end = 0.1
        fields.gate = { rate = 0, initial = 1, boundary.x.value = 0 }
        fields.u = { rate = "div(gate*grad(u))", initial = 1, boundary.x.value = 0 }
        """
    )
    assert_allclose(result.u, 1, 1e-14)
