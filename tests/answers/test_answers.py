"""Small models that state their own right answers: see README.md."""

import csv
import subprocess
from pathlib import Path

import pytest
import tomllib
from program import command, report

MODELS = sorted(Path(__file__).parent.glob("*.toml"))


def statement(path):
    lines = path.read_text().splitlines()
    return tomllib.loads("\n".join(line[2:] for line in lines if line.startswith("#:")))


@pytest.mark.parametrize("backend", ["compiled", "interpreted"])
@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_a_model_is_answered_rightly_or_the_user_is_told(tmp_path, model, backend):
    wanted = statement(model)
    flags = "--quiet", "--backend", backend, *wanted.get("flags", [])
    done = subprocess.run(
        command("run", model, "--out", tmp_path, *flags),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode in (0, 1, 2), done.stderr
    said = done.stderr.replace(str(model), "").lower()
    told = any(word.lower() in said for word in wanted.get("told", wanted.get("or_told", [])))
    assert told or "told" not in wanted, done.stderr
    if told:
        return
    assert (done.returncode, done.stderr) == (0, "")
    rows = list(csv.DictReader((tmp_path / "probes.csv").read_text().splitlines()))
    last = {"t": report(tmp_path)["t"]} | rows[-1]
    for name, (value, tolerance) in wanted["values"].items():
        assert float(last[name]) == pytest.approx(value, rel=0, abs=tolerance), name
