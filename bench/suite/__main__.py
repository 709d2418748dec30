"""Runs the benchmarks, prints one table, and saves it as Markdown and JSON."""

import argparse
import json
import os
import platform
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from . import by_hand, choices, costs, library, members, orders, races
from .setting import ROOT, Failure, Setting, Unavailable, log
from .table import Row, markdown

GROUPS: dict[str, Callable[[Setting], Iterator[Row]]] = {
    "brusselator": races.brusselator,
    "accuracy": races.accuracy,
    "fisher": races.fisher,
    "conduction": races.conduction,
    "combustion": races.combustion,
    "cahn-hilliard": races.cahn_hilliard,
    "line": races.line,
    "line-scaling": races.line_scaling,
    "stiff": races.stiff,
    "stiff-cvode": races.stiff_cvode,
    "auto-cases": choices.cases,
    "auto-stiff": choices.stiff,
    "auto-models": choices.models,
    "true-periodic": orders.true_periodic,
    "true-walls": orders.true_walls,
    "order-cost": orders.order_cost,
    "cost": costs.cost,
    "cost-large": costs.cost_large,
    "cost-3d": costs.cost_3d,
    "cost-small": costs.cost_small,
    "by-hand": by_hand.stages,
    "ends": by_hand.ends,
    "scaling": costs.scaling,
    "small-threads": costs.small_threads,
    "busy-core": costs.busy_core,
    "complex": costs.complex_stage,
    "fibres": costs.fibres,
    "sum": costs.sum_in_rate,
    "regions": costs.regions,
    "maps": costs.maps,
    "probe-rows": costs.probe_rows,
    "ranks": costs.ranks,
    "start": costs.start,
    "sweep": members.sweep,
    "large-model": costs.large_model,
    "callback": library.callback,
    "schemes": library.schemes,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m bench.suite",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:15}{it.__doc__}" for name, it in GROUPS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", help="the rows to run (all)")
    add("--build", type=Path, default=ROOT / "build", help="the CMake build folder (build)")
    add("--program", type=Path, help="the frkc to measure (the one in the build folder)")
    add("--out", type=Path, default=ROOT / "build/bench", help="for results (build/bench)")
    add("--repeats", type=int, default=3, help="of each timing; the longest get one fewer (3)")
    add("--shrink", type=int, default=1, help="divide each grid's side by this, to try the suite")
    arguments = parser.parse_args()
    arguments.program = arguments.program or arguments.build / "frkc"
    if unknown := [name for name in arguments.rows if name not in GROUPS]:
        parser.error(f"no row is named {unknown[0]}; the rows are {', '.join(GROUPS)}")
    if min(arguments.repeats, arguments.shrink) < 1:
        parser.error("--repeats and --shrink must be at least 1")
    if not arguments.program.is_file():
        parser.error(f"{arguments.program} is missing; `make bench` builds it")
    return arguments


def describe(setting: Setting) -> str:
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    text = f"{cpu[1] if cpu else platform.machine()}, {len(os.sched_getaffinity(0))} cores"
    text += f", load {os.getloadavg()[0]:.1f} at the start."
    if setting.shrink > 1:
        text += f" Grids are shrunk {setting.shrink} times, so the figures are only a trial."
    return text


def measure(name: str, setting: Setting) -> list[Row]:
    """A failure becomes a row, so that it costs none of the others."""
    log(f"{name}: {GROUPS[name].__doc__}")
    start = time.perf_counter()
    rows = []
    try:
        for row in GROUPS[name](setting):
            rows.append(row)
    except (Unavailable, Failure) as error:
        rows.append(Row(name, detail=str(error), failed=isinstance(error, Failure)))
    for row in rows:
        log("  " + "; ".join(filter(None, row.cells())))
    log(f"  ({time.perf_counter() - start:.0f} s)")
    return rows


def save(stem: Path, machine: str, rows: list[Row]) -> None:
    stem.with_suffix(".md").write_text(f"{machine}\n\n{markdown(rows)}")
    records = [asdict(row) for row in rows]
    stem.with_suffix(".json").write_text(
        json.dumps({"machine": machine, "rows": records}, indent=1)
    )


def main() -> int:
    arguments = parse_arguments()
    out = arguments.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    # A few rows, or a trial, must not replace the table of a whole run.
    stem = out / ("partial" if arguments.rows or arguments.shrink > 1 else "results")
    rows: list[Row] = []
    with tempfile.TemporaryDirectory(dir=out, prefix="scratch-") as scratch:
        setting = Setting(
            arguments.build.resolve(),
            arguments.program.resolve(),
            out,
            Path(scratch),
            arguments.repeats,
            arguments.shrink,
        )
        machine = describe(setting)
        for name in dict.fromkeys(arguments.rows or GROUPS):
            rows += measure(name, setting)
            save(stem, machine, rows)
    print(f"\n{machine}\n\n{markdown(rows)}\nSaved as {stem}.md and .json")
    return int(any(row.failed for row in rows))


if __name__ == "__main__":
    sys.exit(main())
