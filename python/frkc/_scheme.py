"""The factorized schemes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frkc import _core
from frkc._convert import number_array, whole_number


@dataclass(frozen=True, eq=False)
class Scheme:
    """A step of length h made of forward Euler stages, y += a h f(y), of complex lengths a.

    Attributes
    ----------
    beta, stable
        The damped interval is [-beta, 0]. Only a given gamma can make it unstable.
    pattern
        d_0 to d_N of the undamped polynomial d_0 + 2 sum d_k T_kM.
    stages
        The lengths a in running order. Any other order may magnify round-off without bound.
    """

    order: int
    segments: int
    gamma: float
    damping: float
    beta: float
    stable: bool
    pattern: NDArray[np.float64] = field(repr=False)
    stages: NDArray[np.complex128] = field(repr=False)
    _compiled: _core.Scheme = field(repr=False)

    @cached_property
    def amplification(self) -> float:
        """The most that any run of consecutive stages magnifies an error on the interval."""
        return self._compiled.amplification()

    def stability(self, z: ArrayLike) -> NDArray[Any]:
        """R(z), by which a step multiplies y on y' = lambda y, where z = h lambda."""
        points = number_array(z, "z", allow_complex=True).astype(complex)
        return self._compiled.stability(points.ravel()).reshape(points.shape)[()]


def scheme(
    order: int, segments: int, *, gamma: float | None = None, damping: float = 0.05
) -> Scheme:
    """The scheme of `order * segments` stages that `frkc scheme` prints.

    `gamma` sets the length of the interval; the default is the largest that is stable.
    """
    core = _core.Scheme(
        whole_number(order, "order"),
        whole_number(segments, "segments"),
        None if gamma is None else float(gamma),
        float(damping),
    )
    return Scheme(**core.facts(), _compiled=core)
