"""The table of results."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Target:
    side: Literal["at least", "at most"]
    value: float

    def __str__(self) -> str:
        return f"{self.side} {self.value:g}"

    def holds(self, figure: float) -> bool:
        return figure >= self.value if self.side == "at least" else figure <= self.value


def at_least(value: float) -> Target:
    return Target("at least", value)


def at_most(value: float) -> Target:
    return Target("at most", value)


@dataclass(frozen=True)
class Row:
    """A row with no figure was skipped or failed, and its detail says why."""

    what: str
    figure: float | None = None
    target: Target | None = None
    detail: str = ""
    failed: bool = False

    @property
    def verdict(self) -> str:
        if self.figure is None:
            return "FAILED" if self.failed else "skipped"
        if self.target is None:
            return ""
        return "met" if self.target.holds(self.figure) else "MISSED"

    def cells(self) -> list[str]:
        figure = ""
        if self.figure is not None:
            figure = f"{self.figure:.0f}" if self.figure >= 100 else f"{self.figure:.3g}"
        return [self.what, str(self.target or ""), figure, self.verdict, self.detail]


def markdown(rows: list[Row]) -> str:
    """Padded, but for the last column, so that it reads well in a terminal too."""
    lines = [["what", "target", "figure", "result", "from"], ["---"] * 5]
    lines += [row.cells() for row in rows]
    widths = [max(len(line[column]) for line in lines) for column in range(4)] + [0]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
