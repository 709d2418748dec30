"""A first look at a result."""

import math

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frkc._result import Result

_COLUMNS = 3
_MOST_CURVES = 7


def draw(result: Result, names: tuple[str, ...], t: float | None) -> Figure:
    known = [*result.fields, *result.probes]
    for name in names:
        if name not in known:
            raise ValueError(f"{name!r} is no field or probe: choose from {', '.join(known)}")
    fields = [name for name in result.fields if name in (names or known)]
    probes = [name for name in result.probes if name in (names or known)]
    frame = -1 if t is None else int(np.argmin(abs(result.times - t)))

    count = len(fields) + len(probes)
    columns = min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    figure = plt.figure(figsize=(4.4 * columns, 3.6 * rows), layout="constrained")
    panels = (figure.add_subplot(rows, columns, place + 1) for place in range(count))
    for name in fields:
        if len(result.coordinates) > 1:
            _draw_plane(next(panels), result, name, frame)
        else:
            _draw_curves(next(panels), result, name, _some_frames(result) if t is None else [frame])
    for name in probes:
        panel = next(panels)
        panel.plot(result.probe_times, result.probes[name], marker=".")
        panel.set_xlabel("t")
        panel.set_title(name, parse_math=False)
    if result.title:
        figure.suptitle(result.title, parse_math=False)
    return figure


def _some_frames(result: Result) -> list[int]:
    count = len(result.times)
    return [round(place) for place in np.linspace(0, count - 1, min(count, _MOST_CURVES))]


def _draw_curves(panel: Axes, result: Result, name: str, frames: list[int]) -> None:
    for frame in frames:
        label = f"t = {result.times[frame]:.4g}"
        panel.plot(result.coordinates["x"], result.fields[name][frame], label=label)
    panel.set(xlabel="x", title=name)
    panel.legend(fontsize="small")


def _draw_plane(panel: Axes, result: Result, name: str, frame: int) -> None:
    values = result.fields[name][frame]
    title = f"{name} at t = {result.times[frame]:.4g}"
    if values.ndim == 3:
        middle = len(values) // 2
        values = values[middle]
        title += f", z = {result.coordinates['z'][middle]:.4g}"
    x, y = result.coordinates["x"], result.coordinates["y"]
    mesh = panel.pcolormesh(x, y, values, shading="nearest", rasterized=True)
    panel.figure.colorbar(mesh, ax=panel)
    panel.set(xlabel="x", ylabel="y", title=title)
    # A long, thin domain would be too thin to read at its true shape.
    if 0 < np.ptp(x) / 4 <= np.ptp(y) <= 4 * np.ptp(x):
        panel.set_aspect("equal")
