"""What the student sets by hand: the start of the paths, and the fees. Both come from the browser or from a link."""

from itertools import product
from typing import Any

import numpy as np

from potcore.duality.prices import HIGHEST_FEE

Numbers = tuple[float, ...]

START = (-0.3, -0.2)
#: Both coordinates of a start are in this range, which is inside Dual Extrapolation's box of prices.
REACH = (-0.4, 0.9)
#: A saved page holds the paths from these, and shows the nearest.
RECORDED_STARTS = [list(start) for start in product(np.linspace(*REACH, 9).round(3).tolist(), repeat=2)]
NO_FEES = (0.0, 0.0, 0.0, 0.0)


def as_start(values: Any) -> Numbers:
    return _numbers(values, START, *REACH)


def as_fees(values: Any) -> Numbers:
    return _numbers(values, NO_FEES, 0, HIGHEST_FEE)


def _numbers(values: Any, default: Numbers, low: float, high: float) -> Numbers:
    """`values` brought into the range, or `default` if they are not as many finite numbers."""
    try:
        numbers = np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        return default
    if numbers.shape != (len(default),) or not np.isfinite(numbers).all():
        return default
    return tuple(numbers.clip(low, high).round(3).tolist())
