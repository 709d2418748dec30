"""SciPy's solve_ivp on the compiled right-hand side. Methods: BDF, and LSODA for the 1-D model."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from .task import Array, Task


def sparsity(model: str, cells: int) -> Any:
    offsets = [-1, 0, 1]
    if model in ("brusselator", "cahn-hilliard"):
        offsets += [1 - cells, cells - 1]
    along = sparse.diags([1.0] * len(offsets), offsets, (cells, cells))
    star: Any = along
    both_fields = np.ones((2, 2))
    if model == "line":
        return sparse.kron(along, sparse.eye(2)) + sparse.kron(sparse.eye(cells), both_fields)
    for _ in range(2 if model == "fisher" else 1):
        star = sparse.kronsum(star, along)
    if model == "brusselator":
        return sparse.kron(sparse.eye(2), star) + sparse.kron(both_fields, sparse.eye(cells**2))
    return star @ star if model == "cahn-hilliard" else star


def main() -> None:
    task = Task()
    options: dict[str, Any] = {
        "method": task.method,
        "rtol": task.tolerance,
        "atol": task.tolerance,
    }
    if task.method == "LSODA":
        options |= {"lband": 2, "uband": 2}
    else:
        options["jac_sparsity"] = sparse.csc_matrix(sparsity(task.model, task.cells))

    def solve() -> Array:
        result = solve_ivp(task.rate, (0, task.end), task.state, t_eval=[task.end], **options)
        if not result.success:
            raise SystemExit(result.message)
        return np.ravel(result.y)

    task.perform(solve)


if __name__ == "__main__":
    main()
