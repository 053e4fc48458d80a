"""Checks that turn a caller's values into float64, once, at the boundary."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from potcore.errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.integer]


def real_array(values: ArrayLike, name: str, *, ndim: int) -> Array:
    """`values` as a non-empty, contiguous float64 array. It may share their memory, and is read-only."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.asarray(values, dtype=np.float64, order="C").view()
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is not a regular array of real numbers; check for text and ragged rows.") from None
    if array.ndim != ndim or array.size == 0:
        raise InputError(f"{name} has shape {array.shape}; give a non-empty {ndim}-D array.")
    array.flags.writeable = False
    return array


def finite_array(values: ArrayLike, name: str, *, ndim: int) -> Array:
    """As `real_array`, with no NaN or infinity."""
    array = real_array(values, name, ndim=ndim)
    if not (math.isfinite(array.min()) and math.isfinite(array.max())):
        raise bad_entries(array, ~np.isfinite(array), name, "give finite numbers")
    return array


def bad_entries(array: Array, is_bad: np.ndarray, name: str, remedy: str) -> InputError:
    bad = np.argwhere(is_bad)
    where = ", ".join(str(index) for index in bad[0])
    return InputError(f"{name}[{where}] is {array[tuple(bad[0])]} ({len(bad)} such in all); {remedy}.")


def finite_number(value: Any, name: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} is {value!r}; give a finite number.")
    return number


def positive_number(value: Any, name: str) -> float:
    number = finite_number(value, name)
    if number <= 0:
        raise InputError(f"{name} is {number:g}; give a number above 0.")
    return number


def fraction(value: Any, name: str) -> float:
    number = finite_number(value, name)
    if not 0 <= number <= 1 + 1e-12:
        raise InputError(f"{name} is {number:g}; give a fraction from 0 to 1.")
    return min(number, 1.0)
