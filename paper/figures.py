"""The paper's figures 1, 2, 4 and 5. Its figure 3 is a diagram, with no data."""

import json
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from runs import PAPER_CELLS, QUADRUPLE_CELLS, Run, output_of


def polynomials(build: Path, out: Path) -> None:
    for order in (2, 4, 6):
        picture = out / f"figure1_order{order}.svg"
        output_of(build / "frkc", "scheme", "--order", order, "--segments", 20, "--plot", picture)


def draw_amplification(axes: Axes, build: Path, order: int, segments: int) -> None:
    scheme = json.loads(
        output_of(build / "frkc", "scheme", "--order", order, "--segments", segments, "--json")
    )
    stages = order * segments
    position = (np.cos(np.linspace(0, np.pi, 4 * stages + 500)) - 1) / 2
    running = largest = np.ones_like(position)
    for real, imaginary in scheme["stages"]:
        factor = np.abs(1 + complex(real, imaginary) * scheme["beta"] * position)
        running = np.maximum(running, 1) * factor
        largest = np.maximum(largest, running)
    (line,) = axes.semilogy(position, largest, linewidth=0.7, label=f"L = {stages}")
    axes.axhline(stages**2, color=line.get_color(), linestyle=":")


def amplification(build: Path, out: Path) -> None:
    figure = Figure(figsize=(12, 4), layout="constrained")
    for axes, order in zip(figure.subplots(1, 3, sharey=True), (2, 4, 6), strict=True):
        for stages in (4000, 400, 40):
            draw_amplification(axes, build, order, round(stages / order))
        axes.set(title=f"N = {order}; dotted: L²", xlabel="x / beta", ylabel="Q(x)")
        axes.legend(loc="lower left", ncols=3, fontsize="small")
    figure.savefig(out / "figure2.svg")


def draw_errors(axes: Axes, runs: list[Run], against: str) -> None:
    keys = (against, "v_mean")
    for method, group in groupby(runs, lambda run: run.row.method):
        own = list(group)
        ours = np.array([[run.found[key] for key in keys] for run in own])
        theirs = np.array([[run.row.published[key] for key in keys] for run in own])
        (line,) = axes.loglog(*ours.T, "o-", label=own[0].row.our_method)
        axes.loglog(*theirs.T, "x:", color=line.get_color(), label=f"{method}, paper")
    axes.set(xlabel=against, ylabel="L1 error of v")
    axes.legend(fontsize="small")


def convergence(runs: list[Run], out: Path) -> None:
    figure = Figure(figsize=(6, 5), layout="constrained")
    axes = figure.subplots()
    draw_errors(axes, [run for run in runs if run.cells == QUADRUPLE_CELLS], "steps")
    axes.set_title(f"Quadruple precision, {QUADRUPLE_CELLS}² cells (paper: {PAPER_CELLS}²)")
    figure.savefig(out / "figure4.svg")


def efficiency(runs: list[Run], out: Path) -> None:
    figure = Figure(figsize=(12, 5), layout="constrained")
    for axes, table in zip(figure.subplots(1, 2), (2, 3), strict=True):
        full = [run for run in runs if run.row.table == table and run.cells == PAPER_CELLS]
        draw_errors(axes, full, "seconds")
        axes.set_title(f"Table {table}, on {PAPER_CELLS}² cells; the paper's machine is another")
    figure.savefig(out / "figure5.svg")


def draw_all(build: Path, runs: list[Run], out: Path) -> None:
    polynomials(build, out)
    amplification(build, out)
    convergence(runs, out)
    efficiency(runs, out)
