"""Checks of the size that a file declares, made before memory is allocated for it."""

import math
from collections.abc import Callable

from potcore.errors import InputError
from potcore.limits import BINS, MEGAPIXELS, POINTS, Limit, max_cells

MEGABYTE = 2**20
VALUES_PER_POINT = 8  # With the most points allowed, a cloud may have this many columns; with fewer, more.
BYTES_PER_POINT = 256
COLUMNS_PER_BIN = 10
LABEL_ROOM = 4  # Rows or columns of a table that may turn out to be labels or totals.

ShapeCheck = Callable[[int, int], None]


def too_large(finding: str, limit: Limit) -> InputError:
    return InputError(f"{finding}, and the limit is {limit.value:,.10g}; use a smaller file or raise {limit.variable}.")


def truncated(declared: str, held: str) -> InputError:
    return InputError(f"it declares {declared} but holds {held}, so it is truncated; copy or export the file again.")


def check_file_size(size: int) -> None:
    """A file is read whole, so one that no other limit could admit is refused unread."""
    if size > BYTES_PER_POINT * max(POINTS.value, POINTS.default):
        raise too_large(f"its {size / MEGABYTE:,.0f} MB weigh as much as {size // BYTES_PER_POINT:,} points", POINTS)


def check_pixels(width: int, height: int) -> None:
    if width * height > MEGAPIXELS.value * 1e6:
        raise too_large(f"it has {width:,} x {height:,} pixels, or {width * height / 1e6:,.4g} megapixels", MEGAPIXELS)
    if min(width, height) < 1:
        raise InputError(f"it has {width} x {height} pixels; choose an image with at least one.")


def check_packed_pixels(width: int, height: int, most: float) -> None:
    """Also refuses more than the `most` pixels that a file of this length can hold."""
    check_pixels(width, height)
    if width * height > max(10**6, most):
        raise too_few_pixels(width, height)


def too_few_pixels(width: int, height: int) -> InputError:
    return truncated(f"{width:,} x {height:,} pixels", "fewer")


def check_points(rows: int, columns: int = 3) -> None:
    if rows < 0:
        raise ValueError(f"a count of {rows}")
    if rows > POINTS.value:
        raise too_large(f"it has at least {rows:,} points", POINTS)
    if rows * columns > VALUES_PER_POINT * max(POINTS.value, POINTS.default):
        raise too_large(f"its {rows:,} x {columns:,} values weigh as much as {rows * columns // 8:,} points", POINTS)


def check_cells(rows: int, columns: int, *, room: int = LABEL_ROOM) -> None:
    """The limit on a cost counts cells, so a long and narrow one passes."""
    if max(rows - room, 1) * max(columns - room, 1) > max_cells():
        side = math.sqrt(rows * columns)
        raise too_large(f"it has at least {rows:,} x {columns:,} cells, as many as {side:,.0f} bins a side", BINS)


def check_columns(count: int) -> None:
    """Each column of a table is looked at by itself, which takes time."""
    if count > COLUMNS_PER_BIN * BINS.value + LABEL_ROOM:
        most = COLUMNS_PER_BIN * BINS.value
        raise InputError(
            f"it has at least {count:,} columns, and the limit is {most:,.0f};"
            f" put the long side in the rows, or raise {BINS.variable}."
        )


def check_length(needed: int, held: int, what: str) -> None:
    """Refuses a file whose `what` takes `needed` bytes where only `held` are left."""
    if needed > held:
        raise truncated(f"{what} ({needed:,} bytes)", f"{max(held, 0):,} bytes")
