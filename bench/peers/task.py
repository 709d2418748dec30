"""How the suite calls a Python solver: the arguments of task.hpp, after the library of rates."""

import ctypes
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Task:
    def __init__(self) -> None:
        library, self.method, self.model, cells, end, tolerance, self._file = sys.argv[1:]
        self.cells, self.end, self.tolerance = int(cells), float(end), float(tolerance)
        self.state: Array = np.fromfile(self._file)
        self.evaluations = 0
        self._rates = ctypes.CDLL(library)
        self._rates.bench_make_rate.restype = ctypes.c_void_p
        self._rates.bench_evaluate.argtypes = [ctypes.c_void_p] * 3
        self._rates.bench_spectral_radius.argtypes = [ctypes.c_void_p] * 2
        self._rates.bench_spectral_radius.restype = ctypes.c_double
        self._rate = self._rates.bench_make_rate(self.model.encode(), self.cells)

    def rate(self, _time: float, state: Array) -> Array:
        self.evaluations += 1
        state = np.ascontiguousarray(state)
        out = np.empty_like(state)
        self._rates.bench_evaluate(self._rate, state.ctypes.data, out.ctypes.data)
        return out

    def spectral_radius(self) -> float:
        return float(self._rates.bench_spectral_radius(self._rate, self.state.ctypes.data))

    def perform(self, solve: Callable[[], Array]) -> None:
        print("started", flush=True)
        start = time.perf_counter()
        final = solve()
        seconds = time.perf_counter() - start
        final.tofile(self._file)
        print(seconds, self.evaluations)
