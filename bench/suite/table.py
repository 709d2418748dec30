"""The table of results."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A row with no figure was skipped or failed, and its detail says why."""

    what: str
    figure: float | None = None
    detail: str = ""
    failed: bool = False

    def cells(self) -> list[str]:
        if self.figure is None:
            figure = "FAILED" if self.failed else "skipped"
        else:
            figure = f"{self.figure:.0f}" if self.figure >= 100 else f"{self.figure:.3g}"
        return [self.what, figure, self.detail]


def markdown(rows: list[Row]) -> str:
    """Padded, but for the last column, so that it reads well in a terminal too."""
    lines = [["what", "figure", "from"], ["---"] * 3]
    lines += [row.cells() for row in rows]
    widths = [max(len(line[column]) for line in lines) for column in range(2)] + [0]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
