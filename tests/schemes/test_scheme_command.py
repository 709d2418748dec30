"""`frkc scheme`, as someone uses it who takes the stages into a code of their own."""

import json
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from program import frkc

SVG = "{http://www.w3.org/2000/svg}"


def scheme(order, segments, *more, status=0):
    return frkc("scheme", "--order", order, "--segments", segments, *more, status=status)


def lengths(found):
    return np.array([complex(*pair) for pair in found["stages"]])


def test_json_has_the_papers_fractions():
    found = json.loads(scheme(2, 20, "--gamma", 1, "--json").stdout)
    assert found["pattern"] == ["267/400", "-1/1800", "1201/7200"]
    assert (found["order"], found["segments"], found["gamma"]) == (2, 20, 1)
    assert found["beta"] == pytest.approx(0.975 * 3200 / 3)


def test_stages_from_json_integrate_a_stiff_system():
    found = json.loads(scheme(5, 30, "--json").stdout)
    rates = -np.concatenate([[0.05], np.linspace(1, found["beta"], 5000)])
    state = np.ones(rates.size, complex)
    largest = 0
    for length in lengths(found):
        state += length * rates * state
        largest = max(largest, np.abs(state).max())
    assert state[0] == pytest.approx(np.exp(-0.05), abs=0.05**6 / 720)
    assert np.abs(state).max() <= 1
    assert largest <= 1.03 * found["amplification"] <= 10 * 150**2
    pattern = [Fraction(entry) for entry in found["pattern"]]
    assert abs(2 * sum(pattern) - pattern[0] - 1) < 1e-33


def test_table_holds_the_same_stages():
    rows = scheme(3, 4).stdout.splitlines()[-12:]
    table = [complex(*map(float, row.split()[1:])) for row in rows]
    assert table == list(lengths(json.loads(scheme(3, 4, "--json").stdout)))


def test_unstable_gamma_warns():
    done = scheme(4, 2, "--gamma", 1, "--json")
    assert "unstable" in done.stderr
    assert json.loads(done.stdout)["stable"] is False


def test_plot_shows_the_disc_of_eulers_method(tmp_path):
    scheme(1, 1, "--damping", 0, "--plot", tmp_path / "euler.svg")
    picture = ElementTree.parse(tmp_path / "euler.svg").getroot()
    upper = max(picture.iter(SVG + "path"), key=lambda path: len(path.get("d"))).get("d")
    x, bottom, _, top = np.array(
        [stroke.replace("L", " ").split() for stroke in upper.split("M")[1:]], float
    ).T
    across = 2 * (x - x.min()) / np.ptp(x) - 1
    up = np.abs(top - bottom) / np.abs(top - bottom).max()
    assert np.hypot(across, up) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("arguments", [(6, 20), (16, 3, "--gamma", 2), (2, 300)])
def test_plot_is_well_formed(tmp_path, arguments):
    scheme(*arguments, "--plot", tmp_path / "é b.svg")
    text = (tmp_path / "é b.svg").read_text()
    assert len(list(ElementTree.fromstring(text).iter(SVG + "polyline"))) == 4
    assert "nan" not in text and "inf" not in text


def test_a_plot_that_cannot_be_written_is_named(tmp_path):
    assert "a.svg" in scheme(2, 3, "--plot", tmp_path / "missing" / "a.svg", status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 5), "from 1 to 16"),
        ((99, 5), "from 1 to 16"),
        ((2, 10**9), "from 1 to 12000"),
        ((2, 5, "--damping", 0.9), "from 0 to 0.5"),
        ((2, 5, "--gamma", "nan"), "at most 2"),
        ((2, 5, "--plot", "a.png"), ".svg"),
        ((2.5, 5), "--order"),
    ],
)
def test_refusals_state_the_range(arguments, message):
    assert message in scheme(*arguments, status=2).stderr
