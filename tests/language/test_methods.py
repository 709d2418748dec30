"""Every method that takes a model gives the same answer, and the others say why not."""

import pytest
from numpy.testing import assert_allclose

MODEL = """
time.end = 0.1
solver = { rtol = 1e-9, atol = 1e-9 }
helpers = { spread = "div((1 + x)*grad(u) - [y, 0.5]*upwind(u))", source = "1 - u" }

[grid]
geometry = "cylindrical"
x = { from = 0, to = 1, cells = 7 }
y = { from = 0, to = 1, cells = 6 }
mask = "x + y < 1.6"

[fields.u]
rate = "(source - v + spread)/(1 + y)"
initial = "1 + x*y"
boundary = { all.flux = "2*(u - v)", y_low.value = "x", mask.flux = -1 }

[fields.v]
rate = "u - (v - laplace(v))/2"
initial = "cos(x)"
boundary.mask = { robin = 1, equals = "y" }
"""
REACTION = "helpers.source=exp(-u)*v + sin(t) + (t > 0.05) + abs(t - 0.03)"


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("rkc2", "helpers.source=abs(u - 1.2)"),
        ("frkc2", "fields.u.boundary.all.flux=u^2 - v"),
        ("frkc4", "seed=0"),
        ("frkc4s", REACTION),
        ("frkc6s", REACTION),
    ],
)
def test_methods_agree(run, method, change):
    right = run(MODEL, "--set", change, "--method", "nested4", "--tol", 1e-11)
    found = run(MODEL, "--set", change, "--method", method)
    assert_allclose([found.u, found.v], [right.u, right.v], 0, 2e-6)


@pytest.mark.parametrize(
    ("method", "change", "term"),
    [
        ("frkc2", "helpers.source=max(u, 0)", "max(u, 0)"),
        ("frkc4", "helpers.source=u*v", "u*v"),
        ("frkc4s", "fields.u.boundary.y_low.value=sin(t)", "sin(t)"),
    ],
)
def test_a_refusal_names_the_term_and_a_method_that_works(run, method, change, term):
    messages = run(MODEL, "--set", change, "--method", method, status=2).messages
    assert f"'{term}'" in messages and "nested4" in messages
