"""py-pde with numba, compiled before the clock starts.

Its explicit steppers are held back by stability, so the cheapest is Euler at its longest stable
step. That is what a tolerance of 1e-3 gives. A tighter one shortens the step in proportion, until
the classical Runge-Kutta method at its own longest step costs less.
"""

import math
from typing import Any

import numpy as np
import pde

from .task import Array, Task

LOOSEST = 1e-3
MARGIN = 0.97  # the spectral radius may grow a little from that of the initial state
CLOSED = {"derivative": 0}


def equations(model: str, n: int) -> tuple[Any, Any]:
    """The grid and the PDE, with the discretisation of the model file."""
    square = pde.CartesianGrid([(0, 1)] * 2, n)
    if model == "brusselator":
        rates = {"v": "0.02*laplace(v) + 1 - 4*v + v**2*w", "w": "0.02*laplace(w) + 3*v - v**2*w"}
        return pde.CartesianGrid([(0, 1)] * 2, n, periodic=True), pde.PDE(rates)
    if model == "fisher":
        walls: Any = {"x": {"value": 0}, "y": CLOSED, "z": CLOSED}
        rates = {"u": "0.01*laplace(u) + 2*u*(1 - u)"}
        return pde.CartesianGrid([(0, 1)] * 3, n), pde.PDE(rates, bc=walls)
    if model == "conduction":
        # The flux form with the mean of k on a face. py-pde's divergence has a wider stencil.
        k = "(u**2*sqrt(u))"
        return square, pde.PDE({"u": f"(laplace({k}*u) + {k}*laplace(u) - u*laplace({k}))/2"})
    if model == "combustion":
        walls = {"x-": CLOSED, "y-": CLOSED, "x+": {"value": 1}, "y+": {"value": 1}}
        return square, pde.PDE({"u": "laplace(u) + 0.5*(2 - u)*exp(10 - 10/u)"}, bc=walls)
    if model == "cahn-hilliard":
        return pde.CartesianGrid([(0, 64)] * 2, n, periodic=True), pde.CahnHilliardPDE()
    raise SystemExit(f"no model is named {model}")


def flat(state: Any) -> Array:
    """py-pde has x first, and the suite has it last."""
    return np.ravel([values.T for values in state.data.reshape(-1, *state.grid.shape)])


def check_euler_step(task: Task, stepped: Array, step: float) -> None:
    """A run that is stopped leaves no error to show that it had the right equations."""
    if not np.allclose(stepped, task.state + step * task.rate(0, task.state), 0, 1e-12):
        raise SystemExit("py-pde's equations are not those of the model")


def main() -> None:
    task = Task()
    pde.config["backend.numba.multithreading"] = "never"
    grid, equation = equations(task.model, task.cells)
    fields = [pde.ScalarField(grid, it.T.copy()) for it in task.state.reshape(-1, *grid.shape)]
    state = fields[0] if len(fields) == 1 else pde.FieldCollection(fields)

    stiffness = task.end * task.spectral_radius() / MARGIN
    euler_steps = math.ceil(stiffness / 2 * max(1, LOOSEST / task.tolerance))
    classical_steps = math.ceil(stiffness / 2.785)
    euler = euler_steps <= 4 * classical_steps
    solver = pde.EulerSolver if euler else pde.RungeKuttaSolver
    step = task.end / (euler_steps if euler else classical_steps)
    advance = solver(equation, backend="numba", adaptive=False).make_stepper(state, step)
    trial = state.copy()
    advance(trial, 0.0, step)
    if euler:
        check_euler_step(task, flat(trial), step)
    task.evaluations = min(euler_steps, 4 * classical_steps)

    def solve() -> Array:
        advance(state, 0.0, task.end)
        return flat(state)

    task.perform(solve)


if __name__ == "__main__":
    main()
