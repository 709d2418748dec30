"""Rows from the library's own benchmarks, which print fuller tables when run alone."""

from collections.abc import Iterator

from .program import output_of
from .setting import Setting
from .table import Row


def callback(setting: Setting) -> Iterator[Row]:
    """what the library adds to a plain callback"""
    cells = max(16, 400 // setting.shrink)
    for line in output_of([setting.tool("library", "bench_callback"), cells]).splitlines()[2:]:
        method, bare, _, outside, ratio, *_ = line.split()
        yield Row(
            f"Callback, {method}: time outside f over that of a bare f",
            float(ratio),
            f"{outside} ns against {bare} ns",
        )


def schemes(setting: Setting) -> Iterator[Row]:
    """the time to build a factorized scheme"""
    lines = output_of([setting.tool("schemes", "bench_schemes"), 400]).splitlines()[1:]
    slowest = max(float(line.split()[2]) for line in lines)
    what = "Building a scheme of 400 stages: seconds"
    yield Row(what, slowest, "the slowest of orders 2, 4 and 6")
