"""The rows that compare frkc with the limit, or with itself."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .program import Model, Run, compile_kernels, last_fields, output_of, run
from .setting import Setting, Unavailable, duration
from .table import Row

MEGABYTE = 1e6


def fastest(runs: list[Run]) -> Run:
    return min(runs, key=lambda it: it.seconds)


def require_two_cores() -> None:
    if len(os.sched_getaffinity(0)) < 2:
        raise Unavailable("this machine has one core")


def beside_limit(setting: Setting, model: Model, *flags: str) -> tuple[list[Run], float]:
    """Runs of the model, in turn with those of the limit, and the limit's least cost."""
    command = [setting.tool("limit", "bench_limit"), model.name.removesuffix("-large")]
    compile_kernels(setting, model)

    def turn() -> tuple[Run, float]:
        return run(setting, model, *flags, memory=True), float(output_of(command))

    (turns,) = setting.interleave([turn], long=model.unknowns > 1e6)
    return [it for it, _ in turns], min(limit for _, limit in turns)


def limit_row(what: str, best: Run, limit: float) -> Row:
    detail = f"{best.cost:.3f} ns against {limit:.3f} ns; {best.evaluations} evaluations"
    what = f"{what} {best.model.size}: cost over the limit"
    return Row(what, best.cost / limit, detail)


def memory_row(what: str, done: Run, allowance: float) -> Row:
    state = 8 * done.model.unknowns
    return Row(
        what,
        max(0, done.peak_bytes - allowance) / state,
        f"peak {done.peak_bytes / MEGABYTE:.0f} MB; a state is {state / MEGABYTE:.3g} MB",
    )


def cost(setting: Setting) -> Iterator[Row]:
    """the Brusselator against the limit"""
    runs, limit = beside_limit(setting, Model.load("brusselator", setting), "--tol=1e-5")
    whole = fastest([replace(it, seconds=it.process_seconds) for it in runs])
    yield limit_row("Brusselator", whole, limit)


def cost_large(setting: Setting) -> Iterator[Row]:
    """the large Brusselator against the limit, and its memory"""
    runs, limit = beside_limit(setting, Model.load("brusselator-large", setting))
    yield limit_row("Brusselator", fastest(runs), limit)
    yield memory_row(f"Brusselator {runs[0].model.size}: memory, in states", runs[0], 0)


def cost_3d(setting: Setting) -> Iterator[Row]:
    """the 3-D model against the limit"""
    runs, limit = beside_limit(setting, Model.load("fisher", setting), "--tol=1e-5")
    yield limit_row("Fisher-KPP", fastest(runs), limit)


def scaling(setting: Setting) -> Iterator[Row]:
    """cost and memory at ten times the cells"""
    # A tenth of the step at ten times the cells keeps the stages in a step the same.
    models = [
        replace(Model.load("brusselator", setting, cells), end=end).changed(solver__steps=steps)
        for cells, steps, end in [(400, 40, 8), (1265, 10, 0.2)]
    ]
    for model in models:
        compile_kernels(setting, model)
    jobs = [partial(run, setting, model, memory=True) for model in models]
    small, large = map(fastest, setting.interleave(jobs))
    yield Row(
        "Ten times the cells: cost over that of the smaller grid",
        large.cost / small.cost,
        f"{large.cost:.3f} ns at {large.model.size}, {small.cost:.3f} ns at {small.model.size}",
    )
    yield memory_row("Ten times the cells: memory beyond 50 MB, in states", large, 50 * MEGABYTE)


def small_threads(setting: Setting) -> Iterator[Row]:
    """small and 1-D models with threads and without"""
    require_two_cores()
    small = [Model.load("brusselator", setting, cells) for cells in (32, 100)]
    for model in [*small, Model.load("line", setting)]:
        compile_kernels(setting, model)
        jobs = [partial(run, setting, model, "--tol=1e-8", threads=n) for n in (1, 2, None)]
        one, two, default = map(fastest, replace(setting, repeats=9).interleave(jobs))
        yield Row(
            f"Brusselator, {model.size} cells: time with threads over one thread",
            max(two.seconds, default.seconds) / one.seconds,
            f"one {duration(one.seconds)}, two {duration(two.seconds)}, "
            f"frkc's choice {duration(default.seconds)}",
        )


def complex_stage(setting: Setting) -> Iterator[Row]:
    """a complex stage against a real one"""
    model = Model.load("heat", setting).changed(solver__steps=80)
    methods = ["--method=nested4", "--method=frkc1", "--method=frkc4"]
    for method in methods:
        compile_kernels(setting, model, method)
    jobs = [partial(run, setting, model, method) for method in methods]
    nested, euler, factorized = (fastest(runs).cost for runs in setting.interleave(jobs))
    yield Row(
        f"Heat {model.size}: cost of a complex stage over a real one",
        factorized / min(nested, euler),
        f"frkc4 {factorized:.3f} ns, frkc1 {euler:.3f} ns, nested4 {nested:.3f} ns",
    )


def start(setting: Setting) -> Iterator[Row]:
    """a small model from start to end, with a warm and a cold cache of kernels"""
    model = Model.load("brusselator", setting, 32).changed(output__formats=["npy", "png"])
    caches = (f"cold-{number}" for number in itertools.count())

    def seconds(cache: str) -> float:
        return run(setting, model, threads=None, cache=cache).process_seconds

    compile_kernels(setting, model)
    warm, cold = setting.interleave([lambda: seconds("kernels"), lambda: seconds(next(caches))])
    detail = f"Brusselator {model.size}, the whole process"
    yield Row("A small model with its kernels cached: seconds", min(warm), detail)
    yield Row("A small model with no kernels cached: seconds", min(cold), detail)


def ranks(setting: Setting) -> Iterator[Row]:
    """two MPI ranks against one"""
    require_two_cores()
    model = replace(Model.load("brusselator-large", setting, 2000), end=0.048)
    for count in (1, 2):
        compile_kernels(setting, model, ranks=count)
    jobs = [partial(run, setting, model, ranks=count, memory=True) for count in (1, 2)]
    one, two = map(fastest, setting.interleave(jobs))
    yield Row(
        f"Brusselator {model.size}: speed of two ranks over one",
        one.seconds / two.seconds,
        f"{duration(two.seconds)} against {duration(one.seconds)}",
    )
    yield Row(
        f"Brusselator {model.size}: memory of each of two ranks over one",
        two.peak_bytes / one.peak_bytes,
        f"{two.peak_bytes / MEGABYTE:.0f} MB against {one.peak_bytes / MEGABYTE:.0f} MB",
    )


def fibres(setting: Setting) -> Iterator[Row]:
    """a masked model with fibres against the plain one"""
    models = [Model.load(name, setting) for name in ("tissue-plain", "tissue-fibres")]
    for model in models:
        compile_kernels(setting, model)
    plain, shaped = map(fastest, setting.interleave([partial(run, setting, it) for it in models]))
    # The last run is the masked one, whose cells outside are NaN.
    inside = float(np.isfinite(last_fields(setting, shaped.model)).mean())
    yield Row(
        f"Tissue {plain.model.size}: cost with a mask and fibres over the plain model",
        shaped.cost / inside / plain.cost,
        f"{shaped.cost / inside:.3f} ns in the {inside:.0%} inside, against {plain.cost:.3f} ns",
    )
