"""The results as Markdown, each figure of ours beside the paper's."""

from itertools import groupby
from math import log2

from runs import ERRORS, QUADRUPLE_CELLS, Run

HEADINGS = {"v_mean": "v, L1", "v_max": "v, max", "w_mean": "w, L1", "w_max": "w, max"}


def markdown(rows: list[dict[str, str]]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def beside(run: Run, key: str, form: str) -> str:
    return f"{run.found[key]:{form}} ({run.row.published[key]:{form}})"


def observed_order(coarse: Run | None, fine: Run, key: str) -> str:
    if coarse is None:
        return ""
    ours = log2(coarse.found[key] / fine.found[key])
    return f"{ours:.2f} ({log2(coarse.row.published[key] / fine.row.published[key]):.2f})"


def convergence_table(runs: list[Run]) -> str:
    rows = []
    for method, group in groupby(runs, lambda run: run.row.method):
        before = None
        for run in group:
            row = {"method": method, "steps": str(run.row.steps), "grid": f"{run.cells}²"}
            for key in ERRORS[:2]:
                row[HEADINGS[key]] = beside(run, key, ".2e")
                row[f"order of {HEADINGS[key]}"] = observed_order(before, run, key)
            rows.append(row)
            before = run
    return markdown(rows)


def comparison_row(run: Run) -> dict[str, str]:
    row = run.row
    return {
        "method": row.method
        if row.method == row.our_method
        else f"{row.our_method} ({row.method})",
        "L or tolerance": f"{row.published.get('stages') or row.published['tolerance']:g}",
        "grid": f"{run.cells}²",
        "steps": beside(run, "steps", ".0f"),
        "evaluations": f"{run.found['rhs_evaluations']:.0f}",
        "seconds": beside(run, "seconds", ".1f"),
    } | {HEADINGS[key]: beside(run, key, ".2e") for key in ERRORS}


def all_tables(runs: list[Run]) -> str:
    first = [run for run in runs if run.row.table == 1]
    tables = {
        "Table 1: convergence, in double precision": convergence_table(
            [run for run in first if run.cells != QUADRUPLE_CELLS]
        ),
        "Table 1: convergence, in quadruple precision": convergence_table(
            [run for run in first if run.cells == QUADRUPLE_CELLS]
        ),
    }
    for table, title in ((2, "second order"), (3, "higher orders")):
        rows = [comparison_row(run) for run in runs if run.row.table == table]
        tables[f"Table {table}: {title}"] = markdown(rows)
    note = "The paper's figures are in brackets. They are for a grid of 400², on another machine.\n"
    return "\n".join([note, *(f"## {title}\n\n{table}" for title, table in tables.items())])
