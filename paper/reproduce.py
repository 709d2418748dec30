"""Reruns the tables of O'Sullivan (2015) and draws its figures."""

import argparse
import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from figures import draw_all
from runs import PAPER_CELLS, QUADRUPLE_CELLS, SMALL_CELLS, Row, Run, published_rows, run_row
from tables import all_tables

# By table and method: how many of the rows run on the paper's grid, and the step counts of those
# that must come within LIMIT of its errors. docs/paper.md says why the others may differ.
FULL_ROWS: dict[tuple[int, str], tuple[int, tuple[int, ...]]] = {
    (1, "frkc2s"): (4, (50, 100)),
    (1, "frkc4s"): (4, (9, 18, 36)),
    (1, "frkc6s"): (4, (2, 4, 8)),
    (2, "frkc2"): (6, (137, 308, 548)),
    (2, "rkc2"): (8, ()),
    (2, "cvode2"): (1, ()),
    (3, "frkc4s"): (5, (23, 51, 91)),
    (3, "frkc6s"): (5, (5, 10, 17)),
    (3, "rock4"): (8, ()),
    (3, "cvode5"): (1, ()),
}
LIMIT = 1.1


def plan(full: bool) -> Iterator[tuple[Row, int, bool]]:
    """Each row, its grid, and whether its error is checked."""
    for key, rows in groupby(published_rows(), lambda row: (row.table, row.method)):
        on_full_grid, checked = FULL_ROWS[key]
        for index, row in enumerate(rows):
            if full or index < on_full_grid:
                yield row, PAPER_CELLS, row.steps in checked
            elif row.table != 1:
                yield row, SMALL_CELLS, False
            if row.table == 1:
                yield row, QUADRUPLE_CELLS, False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="holds the programs")
    parser.add_argument("--out", type=Path, default=Path("out/paper"))
    parser.add_argument("--full", action="store_true", help="every row on 400² cells: hours")
    parser.add_argument("--resume", action="store_true", help="keep the rows that are done")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    record = arguments.out / "results.json"
    done = json.loads(record.read_text()) if arguments.resume and record.exists() else {}

    runs, misses = [], []
    for row, cells, checked in plan(arguments.full):
        name = f"table {row.table}, {row.method}, {row.steps} steps, {cells} cells"
        if name not in done:
            done[name] = run_row(arguments.build, row, cells)
            record.with_suffix(".part").write_text(json.dumps(done, indent=1))
            record.with_suffix(".part").replace(record)
        ours, theirs = done[name]["v_mean"], row.published["v_mean"]
        print(f"{name}: error {ours:.2e} (paper {theirs:.2e})", flush=True)
        runs.append(Run(row, cells, done[name]))
        if checked and not ours <= LIMIT * theirs:
            misses.append(name)

    (arguments.out / "tables.md").write_text(all_tables(runs), encoding="utf-8")
    draw_all(arguments.build, runs, arguments.out)
    print(f"The tables and figures are in {arguments.out}")
    if misses:
        raise SystemExit(f"Above {LIMIT} times the paper's error:\n" + "\n".join(misses))


if __name__ == "__main__":
    main()
