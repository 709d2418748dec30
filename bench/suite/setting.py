"""What all benchmarks share: where things are, and how to repeat a measurement."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
T = TypeVar("T")


class Unavailable(Exception):
    """Something that a row needs is not installed."""


class Failure(Exception):
    """A program failed, or gave an answer that cannot be trusted."""


@dataclass(frozen=True)
class Setting:
    build: Path
    program: Path
    out: Path
    scratch: Path
    repeats: int
    shrink: int

    def tool(self, folder: str, name: str) -> Path:
        path = self.build / "bench" / folder / name
        if not path.exists():
            raise Unavailable(f"{name} is not built")
        return path

    def interleave(self, jobs: Sequence[Callable[[], T]], long: bool = False) -> list[list[T]]:
        """Each job's results, from rounds in which they take turns. Long jobs get one fewer."""
        rounds = [[job() for job in jobs] for _ in range(max(1, self.repeats - long))]
        return [list(results) for results in zip(*rounds, strict=True)]


def log(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"
