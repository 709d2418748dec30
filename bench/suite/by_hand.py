"""The rows on stages written by hand: beside the generated ones, and with fused ends."""

from collections.abc import Iterator

from .program import model_file, output_of
from .setting import Setting
from .table import Row

TITLES = {
    "brusselator": "Brusselator 400^2",
    "fisher": "Fisher-KPP 200^3",
    "conduction": "Conduction 256^2",
    "combustion": "Combustion 256^2",
    "cahn-hilliard": "Cahn-Hilliard 256^2",
    "tissue-fibres": "Tissue with fibres 400^2",
}


def stages(setting: Setting) -> Iterator[Row]:
    """generated stages against hand-written ones"""
    tool = setting.tool("by_hand", "bench_by_hand")
    # The hand-written grids are fixed, so a trial shrinks the time instead.
    seconds = 2 * setting.repeats / setting.shrink
    cache = str(setting.scratch / "kernels")
    for name, title in TITLES.items():
        said = output_of([tool, model_file(name), seconds], FRKC_CACHE_DIR=cache)
        generated, by_hand, lower, median, upper = map(float, said.split())
        yield Row(
            f"{title}: time of generated stages over hand-written ones",
            median,
            f"quartiles {lower:.2f} and {upper:.2f}; "
            f"at best {generated:.3f} ns against {by_hand:.3f} ns",
        )


def ends(setting: Setting) -> Iterator[Row]:
    """a step by hand, with its combinations and norm inside the stages and apart from them"""
    said = output_of([setting.tool("ends", "bench_ends"), 20 * setting.repeats])
    fused, apart = map(float, said.split())
    yield Row(
        "Brusselator 400^2, by hand: time with fused ends over that with ends apart",
        fused / apart,
        f"at best {fused:.3f} ns against {apart:.3f} ns",
    )
