"""Work-precision plots."""

from pathlib import Path

from matplotlib.figure import Figure

from .sweep import ERROR, Sweep


def work_precision(file: Path, title: str, sweeps: list[Sweep]) -> None:
    figure = Figure(figsize=(7, 5.2), layout="constrained")
    axes = figure.subplots()
    for sweep in sweeps:
        points = sweep.best_points()
        axes.loglog(
            [it.error for it in points],
            [it.seconds for it in points],
            "o-" if sweep.solver.name.startswith("frkc") else "s--",
            label=sweep.summary(),
        )
    axes.axvline(ERROR, color="grey", linewidth=0.8)
    axes.set(title=title, xlabel="mean error of the first field", ylabel="seconds")
    axes.invert_xaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    figure.savefig(file, dpi=120)
