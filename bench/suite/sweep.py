"""A solver's time to a given error, from a sweep of tolerances."""

import math
from dataclasses import dataclass, field

import numpy as np

from .program import Array
from .setting import Failure, Unavailable, duration, log
from .solvers import Problem, Solver, Stopped

ERROR = 1e-5
MOST_RUNS = 7


def error_of(fields: Array, reference: Array) -> float:
    return float(np.mean(np.abs(fields[0] - reference[0])))


@dataclass(frozen=True)
class Point:
    tolerance: float
    error: float
    seconds: float
    evaluations: int


@dataclass
class Sweep:
    solver: Solver
    problem: Problem
    reference: Array
    points: list[Point] = field(default_factory=list)
    ending: str = ""  # why it has no time

    def run(self, tolerance: float, limit: float | None = None) -> Point:
        solution = self.solver.solve(self.problem, tolerance, limit)
        error = error_of(solution.fields, self.reference)
        if not math.isfinite(error):
            raise Failure(f"its state is not finite at a tolerance of {tolerance:.1e}")
        self.points.append(Point(tolerance, error, solution.seconds, solution.evaluations))
        log(
            f"    {self.solver.name}: tolerance {tolerance:.1e}, error {error:.1e}, "
            f"{solution.evaluations} evaluations, {duration(solution.seconds)}"
        )
        return self.points[-1]

    def search(self, tolerance: float, limit: float | None = None) -> None:
        """Runs until two errors enclose ERROR. No run may take more than `limit` seconds."""
        for _ in range(MOST_RUNS):
            if self.above and self.below:
                return
            try:
                point = self.run(tolerance, limit)
            except Stopped:
                self.ending = f"stopped after {duration(limit or 0)} at tolerance {tolerance:.0e}"
                return
            missed = point.error > ERROR
            if not missed and tolerance >= self.solver.loosest:
                return
            # Aim past the error, so that the next run is likely to be the last.
            aim = ERROR / 1.5 if missed else ERROR * 1.5
            factor = (aim / max(point.error, 1e-16)) ** (1 / self.solver.slope)
            tolerance = min(tolerance * min(max(factor, 1e-3), 1e3), self.solver.loosest)
        if not self.below:
            self.ending = f"did not reach the error in {MOST_RUNS} runs"

    def search_as_peer(self, tolerance: float, limit: float | None) -> None:
        try:
            self.search(tolerance, limit)
        except Unavailable as cause:
            self.ending = f"skipped: {cause}"
        except Failure as cause:
            self.ending = f"failed: {cause}"
        if self.ending:
            log(f"    {self.solver.name}: {self.ending}")

    def best_points(self) -> list[Point]:
        """The fastest run at each tolerance, by falling error."""
        slowest_first = sorted(self.points, key=lambda it: -it.seconds)
        return sorted({it.tolerance: it for it in slowest_first}.values(), key=lambda it: -it.error)

    @property
    def above(self) -> Point | None:
        return next((it for it in reversed(self.best_points()) if it.error > ERROR), None)

    @property
    def below(self) -> Point | None:
        return next((it for it in self.best_points() if it.error <= ERROR), None)

    @property
    def nearest(self) -> Point:
        """The run to repeat."""
        assert self.below
        sides = [self.below, self.above or self.below]
        return min(sides, key=lambda it: abs(math.log(max(it.error, 1e-16) / ERROR)))

    @property
    def seconds(self) -> float:
        """Evaluations, which have no noise, are interpolated; the nearest run gives their cost."""
        above, below = self.above, self.below
        if not below:
            return math.inf
        if not above:
            return self.nearest.seconds
        part = math.log(above.error / ERROR) / math.log(above.error / below.error)
        evaluations = above.evaluations * math.pow(below.evaluations / above.evaluations, part)
        return evaluations * self.nearest.seconds / self.nearest.evaluations

    def seconds_by(self, repeat: Point) -> float:
        """The time that one repeat of the nearest run gives."""
        return self.seconds * repeat.seconds / self.nearest.seconds

    def summary(self) -> str:
        return f"{self.solver.name} {duration(self.seconds) if self.below else self.ending}"
