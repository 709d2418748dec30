"""Faults that users of other solvers have met in models."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from program import frkc

ROD = "grid.x = { from = 0, to = 1, cells = 20 }\nsolver = { rtol = 1e-9, atol = 1e-9 }\n"
X = (np.arange(20) + 0.5) / 20
FROM_FILE = """
grid = { x = { from = 0, to = 1, cells = 3 }, y = { from = 0, to = 1, cells = 2 } }
time.end = 0
fields.u = { rate = 0, initial = { file = "NAME" } }
"""
ARRAY = np.array([[1, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize("backend", ["compiled", "interpreted"])
def test_names_and_arithmetic(run, backend):
    result = run(
        ROD
        + """
        time.end = 1
        parameters = { gamma = 2, lambda = 3, "ε" = 0.5 }
        [fields]
        S = { rate = "-gamma*S", initial = 1 }
        E = { rate = "-x^2 + 2^3^2*1/2*2^-1", initial = "ε" }
        I = { rate = "lambda*int^2 + int^3", initial = 0 }
        int = { rate = 0, initial = -2 }
        """,
        backend=backend,
    )
    assert_allclose(result.S, np.exp(-2), 1e-7)
    assert_allclose(result.E, 128.5 - X**2, 1e-12)
    assert_allclose(result.I, 4, 1e-12)


def test_derivative_walls_point_outward(run):
    result = run(
        ROD
        + """
        time.end = 2
        [fields.u]
        rate = "d2_dx2(u)"
        initial = "x^2/2"
        boundary = { x_low.derivative = "-x", x_high.derivative = "x" }
        """,
        "--set",
        "grid.x.from=-0.5",
        "--set",
        "grid.x.to=0.5",
    )
    assert_allclose(result.u, 2 + (X - 0.5) ** 2 / 2, 1e-8)


def test_robin_wall(run):
    result = run(
        ROD
        + """
        time.end = 20
        [fields.u]
        rate = "laplace(u)"
        initial = 0
        boundary = { x_low.value = 0, x_high = { robin = 2, equals = 7 } }
        """
    )
    assert_allclose(result.u, 7 * X / 3, 0, 1e-8)


@pytest.mark.parametrize("k", ["(1 + 99*(x < 0.4))", "harmonic(x*(x > 0.3))", "u^2*exp(t*x)"])
def test_any_conductivity_conserves(run, k):
    result = run(
        ROD
        + f"""
        time.end = 0.1
        fields.u = {{ rate = "div({k}*grad(u))", initial = "1 + random()" }}
        probes.total = "integral(u)"
        """
    )
    assert_allclose(result.probes["total"][1], result.probes["total"][0], 1e-13)


def test_negative_diffusion_is_called_ill_posed(run):
    model = ROD + 'time.end = 1\nfields.u = { rate = "-laplace(u)", initial = "x" }'
    assert "ill-posed" in run(model, status=1).messages


def test_a_saved_file_reads_like_a_clean_one(run, tmp_path):
    clean = ROD + 'time.end = 1.0\nfields.u = { rate = "0.001*laplace(u)", initial = "x" }\n'
    saved = clean.replace("0.001", "1E-3").replace("1.0", "1").replace("\n", "\r\n")
    path = tmp_path / "mes données" / "modèle 1.toml"
    path.parent.mkdir()
    path.write_bytes(saved.encode("utf-8-sig"))
    frkc("run", path, "--out", path.parent / "ré sultat", "--backend", "interpreted")
    assert_array_equal(np.load(path.parent / "ré sultat" / "final" / "u.npy"), run(clean).u)


@pytest.mark.parametrize(
    "saved", [ARRAY.astype("f4"), ARRAY.astype(">i2"), np.asfortranarray(ARRAY)]
)
def test_npy_as_numpy_saves_it(run, tmp_path, saved):
    np.save(tmp_path / "u.npy", saved)
    assert_array_equal(run(FROM_FILE.replace("NAME", "u.npy")).u, ARRAY)


@pytest.mark.parametrize("saved", ["1,0;2;3\n4;5;6\n\n", "a\tb\tc\r\n1\t2\t3\r\n4\t5\t6"])
def test_csv_as_a_spreadsheet_saves_it(run, tmp_path, saved):
    (tmp_path / "u.csv").write_bytes(saved.encode())
    assert_array_equal(run(FROM_FILE.replace("NAME", "u.csv")).u, ARRAY)


def test_a_wrong_shape_gives_both(run, tmp_path):
    np.save(tmp_path / "u.npy", ARRAY.T)
    messages = run(FROM_FILE.replace("NAME", "u.npy"), status=2).messages
    assert "(3, 2)" in messages and "(2, 3)" in messages and "transposed" in messages


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('fields.u.rtae = "u"', ["model.toml:5:10:", "'rtae'", "did you mean 'rate'"]),
        ('fields.u.rate = "lapalce(u)"', ["model.toml:5:18:", "did you mean 'laplace'"]),
        ('fields.u.rate = "sin(u"', ["model.toml:5:21:", "never closed"]),
        ('fields.u.rate = "2u"', ["model.toml:5:19:", "'2*u'"]),
        (
            'fields.u.rate = "a"\nhelpers = { a = "b", b = "a" }',
            ["model.toml:6:27:", "a -> b -> a"],
        ),
        (f'fields.u.rate = "{"(" * 10000}u{")" * 10000}"', ["limit of 200"]),
    ],
    ids=["key", "name", "bracket", "product", "cycle", "nesting"],
)
def test_a_slip_has_its_place_and_cause(run, line, words):
    messages = run(ROD + "time.end = 1\nfields.u.initial = 0\n" + line, status=2).messages
    assert all(word in messages for word in words), messages


def test_a_nan_at_the_start_names_the_field_and_the_cell(run):
    model = ROD + 'time.end = 1\nfields.heat = { rate = 0, initial = "sqrt(0.9 - x)" }'
    messages = run(model, status=2).messages
    assert "heat" in messages and "18" in messages and "0.925" in messages


@pytest.mark.parametrize(("cells", "words"), [(10**6, "memory"), (10**9, "limit")])
def test_a_grid_past_memory_is_refused(run, cells, words):
    model = ROD + f"time.end = 1\ngrid.y = {{ from = 0, to = 1, cells = {cells} }}\n"
    model += 'fields.u = { rate = "laplace(u)", initial = 0 }'
    assert words in run(model, "--set", "grid.x.cells=1000000", status=2).messages
