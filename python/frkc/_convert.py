"""A caller's values, converted or refused by name."""

import numbers
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

Path = str | os.PathLike[str]


def number_array(value: object, name: str, *, allow_complex: bool = False) -> NDArray[Any]:
    """`value` as float64, or complex128 if it is complex. A masked value becomes NaN."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None
    if array.dtype == object and all(isinstance(item, numbers.Number) for item in array.flat):
        array = array.astype(complex)
        array = array if array.imag.any() else array.real
    if array.dtype.kind not in "biufc":
        found = f"has dtype {array.dtype}" if array.ndim else f"is {value!r}"
        raise TypeError(f"{name} {found}, but must hold numbers")
    if array.dtype.kind == "c" and not allow_complex:
        raise TypeError(f"{name} is complex, but must be real")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, array)
    return array


def grid_array(value: Any, name: str) -> NDArray[np.float64]:
    """A copy of its own, so that nothing can change it during a run."""
    # xarray names the axes, and on a square grid the shape alone would not show a wrong order.
    axes = getattr(value, "dims", ())
    if isinstance(axes, tuple) and axes and set(axes) <= {"x", "y", "z"}:
        value = value.transpose(*sorted(axes, reverse=True))
    return np.array(number_array(value, f"the array for {name}"), order="C")


def whole_number(value: object, name: str) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} is {value!r}, but must be an integer")
    if abs(int(value)) >= 2**31:
        raise ValueError(f"{name} is {value}, which is out of range")
    return int(value)


def path_bytes(path: Path, name: str) -> bytes:
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise ValueError(f"{name} is {path!r}, which is not a path")
    return encoded
