"""Limits on the size of input, which a host can change through the environment."""

import os
from dataclasses import dataclass

from potcore.errors import InputError


@dataclass(frozen=True)
class Limit:
    """A positive number that the environment variable `variable` overrides."""

    variable: str
    default: float

    @property
    def value(self) -> float:
        text = os.environ.get(self.variable)
        if text is None:
            return self.default
        try:
            value = float(text)
        except ValueError:
            value = 0.0
        if not 0 < value < float("inf"):
            raise InputError(f"{self.variable} is {text!r}; set it to a positive number, such as {self.default:g}.")
        return value


UPLOAD_MB = Limit("POT_EXPLORER_MAX_UPLOAD_MB", 200)
MEGAPIXELS = Limit("POT_EXPLORER_MAX_MEGAPIXELS", 210)
POINTS = Limit("POT_EXPLORER_MAX_POINTS", 20_000_000)
#: The side of the largest square dense matrix. A matrix of any other shape may have as many cells.
BINS = Limit("POT_EXPLORER_MAX_BINS", 10_000)


def max_cells() -> float:
    return BINS.value**2


def check_cells(shape: tuple[int, ...], what: str, remedy: str) -> None:
    """Refuse a dense matrix of this shape if it is over the limit."""
    m, n = shape
    if m * n > max_cells():
        raise InputError(
            f"{what} has {m:,} x {n:,} cells, over the limit of {BINS.value:,.0f} x {BINS.value:,.0f}; "
            f"{remedy}, or raise {BINS.variable}."
        )
