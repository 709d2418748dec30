"""frkc.Nested4 against SciPy's own methods, on the Brusselator with one NumPy right-hand side.

Each method tightens its tolerance until the largest error at the end is below 1e-5, and that last
run counts. The reference is the engine's at a tolerance of 1e-9. BDF and Radau get the exact
sparse Jacobian; Radau runs only if --peers names it. LSODA is left out: it takes a dense or banded
Jacobian, and this one has no narrow band.
"""

import argparse
import math
import time
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path
from typing import Any

import frkc
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import solve_ivp

MODEL = Path(__file__).resolve().parents[1] / "models" / "brusselator.toml"
TARGET = 1e-5
TOLERANCES = [10 ** (-half / 2) for half in range(8, 21)]
EXPLICIT = ["RK23", "RK45", "DOP853"]
IMPLICIT = ["BDF", "Radau"]
Vector = NDArray[np.float64]


class Brusselator:
    def __init__(self, cells: int) -> None:
        self.cells = cells
        self.model = frkc.Model.from_file(MODEL, {"grid.x.cells": cells, "grid.y.cells": cells})
        self.diffusion = self.model.parameters["D"] * cells**2
        self.a, self.b = self.model.parameters["A"], self.model.parameters["B"]
        exact = self.model.run(tol=1e-9, threads=1)
        self.end = exact.t
        self.initial, self.reference = (self.state(exact, frame) for frame in (0, -1))
        ring = sparse.diags_array(
            [1.0, 1.0, -2.0, 1.0, 1.0], offsets=[1 - cells, -1, 0, 1, cells - 1], shape=(cells,) * 2
        )
        self.laplacian = self.diffusion * sparse.kronsum(ring, ring)

    @staticmethod
    def state(result: frkc.Result, frame: int) -> Vector:
        return np.concatenate([result.fields[name][frame].ravel() for name in "vw"])

    def error(self, state: Vector) -> float:
        return float(abs(state - self.reference).max())

    def too_loose(self, tolerance: float) -> bool:
        """For Nested4. The engine runs the same method, and tells sooner."""
        result = self.model.run(method="nested4", tol=tolerance, threads=1)
        return self.error(self.state(result, -1)) > TARGET

    def rate(self, y: Vector) -> Vector:
        u = y.reshape(2, self.cells, self.cells)
        du = -4 * u
        for source, target in ((u, du), (u.swapaxes(1, 2), du.swapaxes(1, 2))):
            target[:, 1:] += source[:, :-1]
            target[:, :-1] += source[:, 1:]
            target[:, 0] += source[:, -1]
            target[:, -1] += source[:, 0]
        du *= self.diffusion
        v, w = u
        exchange = v * w
        exchange -= self.b
        exchange *= v
        du[0] += exchange
        du[0] -= v
        du[0] += self.a
        du[1] -= exchange
        return du.ravel()

    def jacobian(self, t: float, y: Vector) -> Any:
        v, w = y.reshape(2, -1)
        by_v, by_w = sparse.diags_array(2 * v * w - self.b), sparse.diags_array(v * v)
        first = self.laplacian + by_v - sparse.eye_array(len(v))
        return sparse.block_array([[first, by_w], [-by_v, self.laplacian - by_w]], format="csc")


@dataclass
class Run:
    tolerance: float
    seconds: float = 0
    evaluations: int = 0
    reached: float = 0
    error: float | None = None  # None if it was stopped


def attempt(problem: Brusselator, method: Any, tolerance: float, limit: float) -> Run:
    run = Run(tolerance)
    wall, processor = time.perf_counter(), time.process_time()

    def seconds() -> float:
        """Other programs add to the wall time, and BLAS's threads to the processor time."""
        return min(time.perf_counter() - wall, time.process_time() - processor)

    def rate(t: float, y: Vector) -> Vector:
        if seconds() > limit:
            raise TimeoutError
        run.evaluations += 1
        run.reached = t
        return problem.rate(y)

    options: dict[str, Any] = {"rtol": tolerance, "atol": tolerance, "t_eval": [problem.end]}
    if method in IMPLICIT:
        options["jac"] = problem.jacobian
    try:
        solution = solve_ivp(rate, (0, problem.end), problem.initial, method, **options)
        run.error = problem.error(np.ravel(solution.y)) if solution.success else math.inf
    except TimeoutError:
        pass
    run.seconds = seconds()
    return run


def race(problem: Brusselator, method: Any, tolerances: list[float], limit: float) -> Run:
    """A run that is stopped at a loose tolerance would take no less at a tight one."""
    for tolerance in tolerances:
        run = attempt(problem, method, tolerance, limit)
        if run.error is None or run.error <= TARGET:
            break
    return run


def show(name: str, run: Run, ours: Run, end: float) -> None:
    ratio = run.seconds / ours.seconds
    if run.error is not None:
        outcome = f"{run.error:.1e} | {ratio:.1f}"
    elif name in EXPLICIT:
        outcome = f"stopped at t = {run.reached:.3g} | {ratio * end / run.reached:.0f}, projected"
    else:
        outcome = f"stopped at t = {run.reached:.3g} | over {math.floor(ratio)}"
    cost = f"{run.tolerance:.0e} | {run.evaluations} | {run.seconds:.1f}"
    print(f"| {name} | {cost} | {outcome} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=400)
    parser.add_argument("--peers", nargs="*", default=[*EXPLICIT, "BDF"])
    parser.add_argument("--patience", type=float, default=10, help="in multiples of frkc's time")
    parser.add_argument(
        "--explicit-patience",
        type=float,
        default=1,
        help="the same for the explicit methods, whose pace stability holds constant",
    )
    arguments = parser.parse_args()

    np.seterr(all="ignore")  # an explicit peer's rejected steps overflow
    problem = Brusselator(arguments.cells)
    ours = race(problem, frkc.Nested4, list(dropwhile(problem.too_loose, TOLERANCES)), math.inf)
    print("| method | tolerance | evaluations | seconds | largest error | time over Nested4's |")
    print("|---|---|---|---|---|---|")
    show("frkc.Nested4", ours, ours, problem.end)
    for name in arguments.peers:
        patience = arguments.explicit_patience if name in EXPLICIT else arguments.patience
        show(name, race(problem, name, TOLERANCES, patience * ours.seconds), ours, problem.end)


if __name__ == "__main__":
    main()
