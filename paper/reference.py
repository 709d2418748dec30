"""The exact solution of the semi-discrete Brusselator, by a method that is none of frkc's.

The solution is smooth, so its lowest Fourier modes describe it to round-off. They are integrated
with the eigenvalues that the five-point Laplacian has on the full grid, which is not stiff.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array = NDArray[np.float64]
MODES = 64


@cache
def exact(cells: int, end: float) -> Array:
    """v and w at the cell centres, shaped (2, cells, cells), for more than MODES cells a side."""
    waves = np.fft.fftfreq(MODES, 1 / MODES)
    along = -0.02 * (2 * cells * np.sin(np.pi * waves / cells)) ** 2
    eigenvalues = along[:, None] + along[: MODES // 2 + 1]

    def rate(_time: float, flat: Array) -> Array:
        v, w = state = flat.reshape(2, MODES, MODES)
        conversion = (v * w - 3) * v
        diffusion = np.fft.irfft2(eigenvalues * np.fft.rfft2(state))
        return np.ravel(diffusion + np.array([1 - v + conversion, -conversion]))

    x, y = np.meshgrid(*2 * [2 * np.pi * np.arange(MODES) / MODES])
    start = np.ravel([1 + np.sin(x), 3 + np.cos(y)])
    stable_step = 3 / -eigenvalues.min()
    solution = solve_ivp(
        rate, (0, end), start, "DOP853", [end], rtol=1e-13, atol=1e-13, max_step=stable_step
    )
    modes = np.fft.fft2(solution.y.reshape(2, MODES, MODES), norm="forward")
    to_centres = np.exp(2j * np.pi * np.outer((np.arange(cells) + 0.5) / cells, waves))
    return np.real(to_centres @ modes @ to_centres.T)
