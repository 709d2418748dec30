"""The benchmark behind method = "auto": evaluations at equal error over tests/cases.

Usage: choose_method.py FRKC_PROGRAM [CASE]...

Each entry is the evaluations of a second-order method at a tolerance, over those that nested4
needs for the same error. Above 1, nested4 is the better choice.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

CASES = Path(__file__).resolve().parents[2] / "tests" / "cases"
TOLERANCES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7]
NESTED_TOLERANCES = [1e-1, 3e-2, 1e-2, 3e-3, *TOLERANCES[1:]]


class Run(NamedTuple):
    error: float
    evaluations: int


def run(program: str, case: Path, method: str, tolerance: float) -> Run:
    """The error is the largest in any final field, relative to that field's size."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        settings = ["--method", method, "--tol", str(tolerance), "--threads", "1", "--quiet"]
        subprocess.run([program, "run", case / "model.toml", "--out", out, *settings], check=True)
        errors = []
        for path in (case / "expected").glob("*.npy"):
            right = np.load(path)
            found = np.load(out / "final" / path.name)
            errors.append(np.nanmax(abs(found - right)) / np.nanmax(abs(right)))
        return Run(max(errors), json.loads((out / "report.json").read_text())["rhs_evaluations"])


def evaluations_for(error: float, runs: list[Run]) -> float:
    """Interpolates between the runs that no other beats in both error and cost."""
    front = [a for a in runs if not any(b < a and b.evaluations <= a.evaluations for b in runs)]
    errors, costs = np.log(sorted(front)).T
    return float(np.exp(np.interp(np.log(error), errors, costs)))


def print_row(name: str, values: list[float], style: str = ".2f") -> None:
    print(f"{name:28}" + "".join(f"{value:8{style}}" for value in values), flush=True)


def main(program: str, *names: str) -> None:
    cases = [CASES / name for name in names] or sorted(p for p in CASES.iterdir() if p.is_dir())
    ratios: dict[str, list[list[float]]] = {"rkc2": [], "rkl2": []}
    print_row("tolerance", TOLERANCES, ".0e")
    for case in cases:
        nested = [run(program, case, "nested4", tolerance) for tolerance in NESTED_TOLERANCES]
        for method, rows in ratios.items():
            runs = [run(program, case, method, tolerance) for tolerance in TOLERANCES]
            rows.append([one.evaluations / evaluations_for(one.error, nested) for one in runs])
            print_row(f"{case.name} {method}", rows[-1])
    for method, rows in ratios.items():
        print_row(f"geometric mean, {method}", list(np.exp(np.log(rows).mean(axis=0))))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
