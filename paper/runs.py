"""The rows of the paper's tables, and how each is run again."""

import csv
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from reference import Array, exact

PAPER_CELLS = 400
SMALL_CELLS = 80
QUADRUPLE_CELLS = 8
QUADRUPLE_SEGMENTS = 5
ERRORS = ("v_mean", "v_max", "w_mean", "w_max")

Figures = dict[str, float]


@dataclass(frozen=True)
class Row:
    table: int
    method: str
    published: Figures

    @property
    def steps(self) -> int:
        return int(self.published["steps"])

    @property
    def our_method(self) -> str:
        """frkc has no ROCK4, so its own fourth-order method takes the same steps."""
        return "nested4" if self.method == "rock4" else self.method


@dataclass(frozen=True)
class Run:
    row: Row
    cells: int
    found: Figures


def published_rows() -> list[Row]:
    lines = Path(__file__).with_name("published.csv").read_text().splitlines()
    return [
        Row(int(row.pop("table")), row.pop("method"), {k: float(v) for k, v in row.items() if v})
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    ]


def output_of(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(done.args)} failed:\n{done.stderr}")
    return done.stdout


def errors_of(state: Array, end: float) -> Figures:
    v, w = np.abs(state - exact(state.shape[-1], end))
    return dict(zip(ERRORS, map(float, (v.mean(), v.max(), w.mean(), w.max())), strict=True))


def solver_settings(row: Row) -> list[str]:
    settings = [f"solver.method={row.our_method}", f"solver.steps={row.steps}"]
    stages = int(row.published["stages"])
    if row.method == "rkc2":
        settings.append(f"solver.segments={stages}")
    elif row.method.startswith("frkc"):
        segments = stages // int(row.method[4])
        # The paper's step counts imply these values.
        gamma = 1 if segments >= 12 else 0.87 if segments >= 2 else 0.5
        settings += [f"solver.segments={segments}", f"solver.gamma={gamma}"]
    return settings


def run_frkc(build: Path, row: Row, cells: int, folder: Path) -> Figures:
    model = folder / "brusselator.toml"
    model.write_text(output_of(build / "frkc", "example", "brusselator"))
    end = 2 if row.table == 1 else 8
    settings = [f"grid.x.cells={cells}", f"grid.y.cells={cells}", f"time.end={end}"]
    # No output between the ends: a side step would add to the cost.
    settings += [f"output.every={end}", *solver_settings(row)]
    flags = [word for setting in settings for word in ("--set", setting)]
    output_of(build / "frkc", "run", model, "--out", folder / "out", "--threads", 1, *flags)
    report = json.loads((folder / "out" / "report.json").read_text())
    state = np.array([np.load(folder / "out" / "final" / f"{name}.npy") for name in "vw"])
    counts = {key: report[key] for key in ("steps", "rhs_evaluations", "seconds")}
    return counts | errors_of(state, end)


def run_cvode(build: Path, row: Row, cells: int, folder: Path) -> Figures:
    file = folder / "state"
    program = build / "paper" / "paper_cvode"
    report: Figures = json.loads(
        output_of(program, cells, row.method[-1], row.published["tolerance"], file)
    )
    return report | errors_of(np.fromfile(file).reshape(2, cells, cells), 8)


def run_row(build: Path, row: Row, cells: int) -> Figures:
    if cells == QUADRUPLE_CELLS:
        program = build / "paper" / "paper_quadruple"
        found = output_of(program, cells, row.method, row.steps, QUADRUPLE_SEGMENTS)
        return {"steps": row.steps, **json.loads(found)}
    with TemporaryDirectory() as folder:
        runner = run_cvode if row.method.startswith("cvode") else run_frkc
        return runner(build, row, cells, Path(folder))
