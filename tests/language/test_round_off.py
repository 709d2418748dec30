"""What quicker arithmetic must not cost: rest, totals, tight tolerances and the same bits."""

import json
import os
import random

import numpy as np
import pytest
from program import frkc


def run(tmp_path, text, *options, name="out", env=None):
    model = tmp_path / "model.toml"
    model.write_text("output.formats = []\n" + text)
    done = frkc("run", model, "--out", tmp_path / name, *options, env=env)
    return tmp_path / name, done


def merges(tmp_path, *options):
    text = frkc("check", tmp_path / "model.toml", "--kernels", *options).stdout
    return "after merge_linear_terms:\n  no change" not in text


# Round-off would grow as exp(0.21 t). The second rate is zero only to round-off.
@pytest.mark.parametrize("reaction", ["u*(1 - u)*(u - 0.3)", "0.07*(3*u - 0.9)"])
def test_an_unstable_rest_is_kept_exactly(tmp_path, reaction):
    out, _ = run(
        tmp_path,
        f"""
grid.x = {{ from = 0, to = 1, cells = 50 }}
fields.u = {{ rate = "laplace(u) + {reaction}", initial = 0.3 }}
time.end = 200
solver.max_step = 0.5
""",
    )
    assert (np.load(out / "final" / "u.npy") == 0.3).all()


def test_a_product_of_vast_fields_keeps_its_order(tmp_path):
    out, _ = run(
        tmp_path,
        """
grid.x = { from = 0, to = 1, cells = 40 }
fields.u = { rate = "laplace(u) - u + u*v*w", initial = 0 }
fields.v = { rate = "laplace(v) - v", initial = "1e160*(1 + x)" }
fields.w = { rate = "laplace(w) - w", initial = "1e160*(1 + x)" }
time.end = 1
""",
    )
    assert (np.load(out / "final" / "u.npy") == 0).all()
    assert np.load(out / "final" / "v.npy").mean() == pytest.approx(1.5e160 / np.e, rel=1e-4)


def test_the_rounding_of_many_equal_steps_does_not_add_up(tmp_path):
    out, _ = run(
        tmp_path,
        """
grid.x = { from = 0, to = 1, cells = 50 }
fields.u = { rate = "laplace(u) - 1e-5*u", initial = 1 }
time.end = 2e4
solver = { method = "nested4", rtol = 1e-8, max_step = 1 }
""",
    )
    assert merges(tmp_path)
    assert np.load(out / "final" / "u.npy") == pytest.approx(np.exp(-0.2), rel=2e-10, abs=0)


def test_species_that_only_exchange_keep_their_total(tmp_path):
    out, _ = run(
        tmp_path,
        """
grid.x = { from = 0, to = 1, cells = 100 }
fields.a = { rate = "laplace(a) - 0.7*a + 0.3*b", initial = "1 + cos(pi*x)/2" }
fields.b = { rate = "0.1*laplace(b) + 0.7*a - 0.3*b", initial = "x" }
probes.total = "integral(a + b)"
time.end = 20
""",
    )
    totals = np.loadtxt(out / "probes.csv", delimiter=",", skiprows=1)[:, 1]
    assert totals == pytest.approx(1.5, abs=1e-12)
    assert not merges(tmp_path)


@pytest.mark.parametrize("tolerance", [1e-5, 1e-9, 1e-12])
def test_long_steps_reach_a_steady_state_to_the_tolerance(tmp_path, tolerance):
    out, _ = run(
        tmp_path,
        """
grid.x = { from = 0, to = 1, cells = 200 }
fields.u = { rate = "laplace(u) + 0.7 - 3*u", initial = "cos(pi*x)" }
time.end = 30
""",
        "--tol",
        tolerance,
    )
    assert np.load(out / "final" / "u.npy") == pytest.approx(0.7 / 3, abs=tolerance)
    assert merges(tmp_path, "--tol", tolerance) == (tolerance > 1e-9)


def chemistry(reactions, cells):
    """Each reaction turns two of eight species into two others. One wall needs Newton's method."""
    choose = random.Random(3)
    lines = [f"grid.{axis} = {{ from = 0, to = 1, cells = {cells} }}" for axis in "xy"]
    rates = [f"0.01*laplace(c{species})" for species in range(8)]
    for number in range(reactions):
        a, b, c, d = choose.sample(range(8), 4)
        law = f"c{c}^{choose.random():.3f}*exp(-{choose.random():.3f}/c{d})*(c{a} > 0)"
        lines.append(f'helpers.r{number} = "0.01*c{a}*c{b}*{law}"')
        for species, sign in zip((a, b, c, d), "--++", strict=True):
            rates[species] += f" {sign} r{number}"
    for species, rate in enumerate(rates):
        lines.append(f'fields.c{species}.rate = "{rate}"')
        lines.append(f'fields.c{species}.initial = "1 + x*y/{species + 1}"')
    lines.append('fields.c0.boundary.x_low = { flux = "0.01*(1 - c0^4)" }')
    return "\n".join(lines) + "\n"


def test_a_long_kernel_is_compiled_only_once_that_pays_and_no_bit_shows_it(tmp_path):
    env = os.environ | {"FRKC_CACHE_DIR": str(tmp_path / "cache")}

    def outcome(name, end, *options):
        text = chemistry(150, 48) + f"time.end = {end}\nsolver.steps = {round(50 * end)}\n"
        out, done = run(tmp_path, text, *options, name=name, env=env)
        backend = json.loads((out / "report.json").read_text())["backend"]
        return backend, "Compiling a kernel" in done.stderr, (out / "final" / "c0.npy").read_bytes()

    short = outcome("short", 0.1)
    assert short[:2] == ("interpreted", False)
    switched = outcome("switched", 4)
    assert switched[:2] == ("compiled", True)
    assert outcome("cached", 4) == ("compiled", False, switched[2])
    assert outcome("short-cached", 0.1) == ("compiled", False, short[2])
