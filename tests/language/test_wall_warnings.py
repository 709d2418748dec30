"""Walls and tensors that draw a warning, beside their nearest kin that must draw none."""

import numpy as np
import pytest
from program import frkc

ROD = "grid.x = { from = 0, to = 1, cells = 16 }\n"
SQUARE = ROD + "grid.y = { from = 0, to = 1, cells = 16 }\n"
CUBE = SQUARE + "grid.z = { from = 0, to = 1, cells = 8 }\n"
BALL = ROD + 'grid.geometry = "spherical"\n'
PIPE = SQUARE + 'grid.geometry = "cylindrical"\n'
TORUS = SQUARE.replace("16 }", "16, periodic = true }")
TORUS_3D = CUBE.replace(" }", ", periodic = true }")
DISC = 'grid.mask = "(x - 0.5)^2 + (y - 0.5)^2 < 0.16"\n'
CHANNEL = 'grid.mask = "abs(y - 0.5) < 0.25"\n'
X, Y = np.meshgrid(*[(np.arange(16) + 0.5) / 16] * 2)
ARRAYS = {
    "disc": (X - 0.5) ** 2 + (Y - 0.5) ** 2 < 0.16,
    "elbow": (abs(X - 0.5) < 0.4) & (abs(Y - 0.5) < 0.4) & ((X < 0.5) | (Y < 0.5)),
    "bump": 1.0 * (abs(X - 0.5) < 0.3),
    "ramp": X,
}


def field(rate, walls="", name="u", initial="1 + x"):
    return (
        f'fields.{name} = {{ rate = "{rate}", initial = "{initial}", boundary = {{ {walls} }} }}\n'
    )


def other(walls):
    return field("laplace(v)", walls, "v", "x*x")


def array(name):
    return f'helpers.{name}.file = "{name}.npy"\n'


@pytest.fixture
def warn(run, tmp_path):
    """warn(text): the run and its warnings, which the report and `frkc check` must share."""
    for name, values in ARRAYS.items():
        np.save(tmp_path / f"{name}.npy", values)

    def run_and_check(text, end=0.002):
        result = run(f'time.end = {end}\nprobes.total = "integral(u)"\n' + text)
        checked = frkc("check", tmp_path / "model.toml").stderr
        result.warnings = result.report["warnings"]
        for said in (result.messages, checked):
            assert said.count("warning: ") == len(result.warnings)
            assert all(warning in said for warning in result.warnings)
        assert all(warning.startswith(str(tmp_path / "model.toml:")) for warning in result.warnings)
        return result

    return run_and_check


def assert_leak_is_told(result, words, places):
    """Each model here would keep its total, but for what crosses its walls."""
    change = abs(np.diff(result.probes["total"])[0])
    if places is None:
        assert change < 1e-12 and result.warnings == []
    else:
        assert change > 1e-9
        assert len(result.warnings) == 1 and f"{words} {places}, where" in result.warnings[0]


TAXIS = field("laplace(u) - div(u*grad(v))")
# fmt: off
UNSTATED = [
    (ROD + TAXIS + other("x_low.value = 1"), "x_low"),
    (ROD + TAXIS + other("x_high.flux = 1"), "x_high"),
    (ROD + TAXIS + other('x = { robin = 1, equals = 0 }'), "x_low, x_high"),
    (ROD + TAXIS + other('x_low.derivative = "sin(t)*100"'), "x_low"),
    (ROD + TAXIS + other(""), None),
    (ROD + TAXIS + other("all.flux = 0"), None),
    (BALL + TAXIS + other("all.value = 2"), "x_high"),
    (CUBE + TAXIS + other("z_high.value = 2"), "z_high"),
    (ROD + field("laplace(u + v/2)") + other("x_low.value = 1"), "x_low"),
    (ROD + field("div(grad(u) + harmonic(u)*grad(v))") + other("x_low.value = 1"), "x_low"),
    (ROD + field("laplace(u) - chi*div(u*grad(v))") + other("x.value = 1") + "parameters.chi = 0",
     None),
    (ROD + field("laplace(u) - drift") + other("x_low.value = 1")
     + 'helpers = { drift = "div(J)", J = "u*grad(v)" }', "x_low"),
    (ROD + field("laplace(u) - drift") + other("x_low.value = 1")
     + 'helpers.drift = { value = "div(u*grad(v))", boundary.x.value = 0 }', "x_low"),
    (SQUARE + field("div(u*grad(u + y^2))"), "y_low, y_high"),
    (ROD + field("div(grad(u) + u*grad(max(x, 0.5)))"), "x_high"),
    (ROD + field("div(grad(u) + u*grad(phi))")
     + 'helpers.phi = { value = "0", boundary.x_low.value = 1 }', "x_low"),
    (ROD + field("div(grad(u) + x*(1 - x)*u*grad(v))") + other("x.value = 2"), None),
    (ROD + field("div(grad(u) - [sin(pi*x)*cos(t)*u]*u)"), None),
    (ROD + field("div(grad(u) - [v]*upwind(u))") + other("x.value = 0"), None),
    (SQUARE + field("div(grad(u) - [abs(y - 0.41) < 0.01, 0]*u)"), "x_low, x_high"),
    (SQUARE + field("div(grad(u) - [bump, 0]*u)") + array("bump"), None),
    (SQUARE + field("div(grad(u) - [ramp, 0]*u)") + array("ramp"), "x_low, x_high"),
    (SQUARE + DISC + field("div([[2, 1], [1, 2]]*grad(u) - [1, 1]*u)"), None),
    (SQUARE + CHANNEL + field("div(grad(u) - [1, 1]*u)"), "x_low, x_high"),
]

CLOSED = "all.flux = 0"
NOT_CLOSED = [
    (ROD + field("laplace(u) - d_dx(u)", CLOSED), "x_low, x_high"),
    (ROD + field("laplace(u) - d_dx(x*u^2)", CLOSED), "x_high"),
    (ROD + field("laplace(u) - d_dx(x*(1 - x)*u*t)", CLOSED), None),
    (ROD + field("laplace(u) - a*d_dx(u)", CLOSED) + "parameters.a = 0", None),
    (ROD + field("laplace(u) - 2*drift", CLOSED) + 'helpers.drift = "d_dx(u)"', "x_low, x_high"),
    (ROD + field("laplace(u) - d_dx(q)", CLOSED)
     + 'helpers.q = { value = "u", boundary.x.value = 0 }', None),
    (ROD + field("laplace(u) + d2_dx2(u)", CLOSED), None),
    (ROD + field("laplace(u) + d2_dx2(x*u)", CLOSED), "x_low, x_high"),
    (ROD + field("laplace(u) + dot(grad(x), grad(u))", CLOSED), "x_low, x_high"),
    (ROD + field("laplace(u) + dot(grad(u), grad(v))", CLOSED) + other("x_low.value = 1"), "x_low"),
    (ROD + field("laplace(u) - drift", CLOSED) + other("x_low.value = 1")
     + 'helpers.drift = { value = "div(u*grad(v))", boundary.x.value = 0 }', "x_low"),
    (BALL + field("laplace(u) - d_dx(u)", CLOSED), "x_high"),
    (PIPE + field("laplace(u) - (1 - x^2)*d_dy(u)", CLOSED, initial="y"), "y_low, y_high"),
    (CUBE + field("laplace(u) - d_dz(u)", CLOSED, initial="z"), "z_low, z_high"),
    (SQUARE + field("laplace(u) + d2_dxdy(u)", "x.flux = 0", initial="x*y"), "x_low, x_high"),
    (TORUS + DISC + field("laplace(u) - d_dx(u)", "mask.flux = 0"), "the mask's edge"),
    (TORUS + CHANNEL + field("laplace(u) - d_dy(u)", initial="y"), "the mask's edge"),
    (TORUS + CHANNEL + field("laplace(u) - d_dx(u)", "mask.flux = 0"), None),
]
# fmt: on


@pytest.mark.parametrize(("text", "places"), UNSTATED)
def test_a_flux_through_an_unstated_wall(warn, text, places):
    assert_leak_is_told(warn(text), "carries 'u' across", places)


@pytest.mark.parametrize(("text", "places"), NOT_CLOSED)
def test_a_derivative_through_a_closed_wall(warn, text, places):
    assert_leak_is_told(warn(text), "carries 'u' through", places)


SWIRL = "laplace(u) - d_dy(psi)*d_dx(u) + d_dx(psi)*d_dy(u)"


@pytest.mark.parametrize(
    "text",
    [
        ROD + field("laplace(u) - div(u*grad(v))", "x.derivative = 0") + other("x.value = 1"),
        ROD + field("laplace(u) - d_dx(u)", "x.derivative = 0"),
        ROD + field("laplace(u) - d_dx(u)"),
        SQUARE + field("laplace(u) - d_dx(u)", "x_low.value = 1, y.flux = 0"),
        SQUARE + DISC + field("laplace(u) - d_dx(u)", "all.flux = 0, mask.derivative = 0"),
        SQUARE + field(SWIRL, CLOSED) + 'helpers.psi = "sin(pi*x)*sin(pi*y)*cos(t)"',
        SQUARE + field(SWIRL, CLOSED) + field("laplace(psi) + 1", "all.value = 0", "psi", "0"),
        ROD + field("laplace(u) + dot(grad(u), grad(u)) + d_dx(u)*d_dx(u)", CLOSED),
        ROD + field("laplace(u) + dot(grad(u), grad(cos(pi*x)))", CLOSED),
        ROD + field("laplace(u) + u*d_dx(v)", CLOSED) + other("x.value = 1"),
        ROD
        + field("laplace(u) - a*d_dx(u)", CLOSED)
        + "helpers.a = { value = 1, boundary.x.value = 0 }",
        ROD + field("laplace(v)") + other("x.value = 1"),
        ROD
        + field("laplace(mu)")
        + 'helpers.mu = { value = "u - laplace(u)/100", boundary.x.value = 0 }',
    ],
)
def test_what_is_stated_or_plain_draws_no_warning(warn, text):
    assert warn(text).warnings == []


def test_a_derivative_also_adds_to_a_flux_that_is_not_zero(warn):
    (warning,) = warn(ROD + field("laplace(u) - d_dx(u)", "x_low.flux = -1")).warnings
    assert "d_dx() carries 'u' through x_low," in warning and "div(" in warning


@pytest.mark.parametrize(
    ("rate", "flux", "warns"),
    [
        ("k*laplace(u)/c", 1, True),
        ("k/(2*c)*laplace(u)", 1, True),
        ("k*c^-1*laplace(u)", '"u - 1"', True),
        ("alpha*laplace(u)", 1, True),
        ("c/4*laplace(u)", 1, True),
        ("twice*laplace(u) + 1", 1, True),
        ("conduction/c", 1, True),
        ("k/(c + t)*laplace(u)", 1, True),
        ("k*laplace(u)/c", 0, False),
        ("k*laplace(u)/1", 1, False),
        ("k*laplace(u) + u/c", 1, False),
        ("(k*laplace(u) + 1)/c", 1, False),
        ("exp(-k/c)*laplace(u)", 1, False),
        ("div(k*grad(u))/c", 1, False),
        ("div(alpha*grad(u))", 1, False),
    ],
)
def test_a_flux_that_meets_a_division(warn, rate, flux, warns):
    text = """
        parameters = { k = 2, c = 4, alpha = "k/c", twice = "2*alpha" }
        helpers.conduction = "k*laplace(u)"
        """
    warnings = warn(ROD + text + field(rate, f"x_low.flux = {flux}")).warnings
    assert ["division" in warning and "div(k*" in warning for warning in warnings] == [True] * warns


ROBIN = "{ robin = 1, equals = 0 }"


@pytest.mark.parametrize(
    ("grid", "mask", "wall", "warns"),
    [
        (SQUARE, "hypot < 0.4", ROBIN, True),
        (SQUARE, "hypot > 0.2", '{ flux = "sin(t)" }', True),
        (SQUARE, "x + y < 1", "{ derivative = 1 }", True),
        (SQUARE, "y < 0.4 + x/8", '{ flux = "max(u - 500, 0)" }', True),
        (SQUARE, "disc", ROBIN, True),
        (PIPE, "x^2 + (y - 0.5)^2 < 0.16", ROBIN, True),
        (CUBE, "(y - 0.5)^2 + (z - 0.5)^2 < 0.16", ROBIN, True),
        (TORUS, "hypot > 0.3", ROBIN, True),
        (SQUARE, "hypot < 0.4", "{ value = 1 }", False),
        (SQUARE, "hypot < 0.4", "{ derivative = 0 }", False),
        (SQUARE, "hypot < 0.4", "{ robin = 0, equals = 0 }", False),
        (SQUARE, "hypot < 0.4", '{ flux = "0*(u - 1)" }', False),
        (SQUARE, "hypot < 0.4 and y > 0.5", '{ flux = "abs(y - 0.5) < 0.01" }', False),
        (SQUARE, "max(abs(x - 0.5), abs(y - 0.5)) < 0.3", ROBIN, False),
        (SQUARE, "y < 0.5 or (x < 0.5 and y < 0.56)", ROBIN, False),
        (SQUARE, "elbow", ROBIN, False),
        (SQUARE, "hypot < 9", ROBIN, False),
        (ROD, "x^2 < 0.5", ROBIN, False),
    ],
)
def test_a_staircase_under_a_flux(warn, grid, mask, wall, warns):
    text = grid + f'grid.mask = "{mask}"\n' + field("laplace(u)", f"mask = {wall}")
    if mask in ARRAYS:
        text += array(mask)
    if "hypot" in mask:
        text += 'helpers.hypot = "sqrt((x - 0.5)^2 + (y - 0.5)^2)"'
    assert ["staircase" in warning for warning in warn(text).warnings] == [True] * warns


def test_a_staircase_under_a_helper_s_wall(warn):
    helper = 'helpers.mu = { value = "u", boundary.mask.derivative = 1 }'
    text = SQUARE + DISC + field("laplace(mu)", "mask.derivative = 0") + helper
    (warning,) = warn(text).warnings
    assert "staircase" in warning and "derivative condition of 'mu'" in warning


@pytest.mark.parametrize("seed", range(12))
def test_a_constant_tensor_warns_if_it_has_a_negative_eigenvalue(warn, seed):
    size = 2 + seed % 2
    tensor = np.eye(size) + np.random.default_rng(seed).uniform(-1, 1, (size, size))
    text = (TORUS, TORUS_3D)[seed % 2] + field(f"div({tensor.tolist()}*grad(u))")
    indefinite = np.linalg.eigvalsh(tensor + tensor.T)[0] < 0
    assert ["ill-posed" in warning for warning in warn(text).warnings] == [True] * int(indefinite)


def spread(tensor, operand="u"):
    return f"div({tensor}*grad({operand}))"


BAD, GOOD = "[[1, 1.2], [1.2, 1]]", "[[1, 0.5], [0.5, 1]]"


def complex_pair(tensor):
    u, v = spread(tensor), spread(tensor, "v")
    return field(f"{u} - 0.1*{v}") + field(f"{v} + 0.1*{u}", name="v")


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        (TORUS + field(spread("[[1, 1.1*x], [1.1*x, 1]]")), True),
        (TORUS + field(spread("[[1, 2*ramp], [2*ramp, 1]]")) + array("ramp"), True),
        (TORUS + field(spread("[[1, u], [u, 1]]", "u^2")), True),
        (TORUS + field(spread("[[1, 600*t], [600*t, 1]]")), True),
        (TORUS + field(spread("[[1e-8, 2e-4], [2e-4, 1]]")), True),
        (TORUS + field(spread("[[-1 - x, 0], [0, -1 - y]]")), True),
        (TORUS + field("d2_dx2(u) + d2_dy2(u) + 2.4*d2_dxdy(u)"), True),
        (TORUS + field("dp") + f'helpers = {{ dp = "{spread("K")}", K = "{BAD}" }}', True),
        (TORUS + field(f"-laplace({spread(BAD)})/1000"), True),
        (TORUS + complex_pair(BAD), True),
        (TORUS_3D + field(spread("[[1, -0.6, -0.6], [-0.6, 1, -0.6], [-0.6, -0.6, 1]]")), True),
        (TORUS + complex_pair(GOOD), False),
        (TORUS + field(spread("[[1, 0.9*x], [0.9*x, 1]]")), False),
        (TORUS + field(spread("[[1, 3], [-3, 1]]")), False),
        (TORUS + field("laplace(u) + " + spread(BAD)), False),
        (TORUS + field("-" + spread("-" + GOOD)), False),
        (TORUS + field(spread(BAD) + " - laplace(laplace(u))/1000"), False),
        (TORUS + field(spread("[[cos(x)^2, sin(2*x)/2], [sin(2*x)/2, sin(x)^2]]", "u^2")), False),
        (TORUS + CHANNEL + field(spread("[[1, 3*(y - 0.5)], [3*(y - 0.5), 1]]")), False),
        (TORUS_3D + field(spread("[[1, -0.5, -0.5], [-0.5, 1, -0.5], [-0.5, -0.5, 1]]")), False),
    ],
)
def test_an_indefinite_tensor(warn, text, warns):
    assert ["semi-definite" in warning for warning in warn(text).warnings] == [True] * warns


def test_a_tensor_that_the_state_makes_indefinite(run):
    text = TORUS + field(spread("[[1, u], [u, 1]]") + " + 1", initial=0)
    assert run(text + "time.end = 0.9").messages == ""
    assert run(text + "time.end = 1.1").messages.count("semi-definite") == 1
