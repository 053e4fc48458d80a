"""Numbers as people and spreadsheets spell them."""

import math
import re
from collections.abc import Iterable

from potcore.errors import InputError
from potcore.io.source import quoted

Cell = str | float  # A workbook holds real numbers beside text.
Row = tuple[int, list[Cell]]  # With its line number.

_MISSING = re.compile(r"(?i)|[-+]?nan(\(\w*\))?|#?n/?a|<na>|null|none|[-–—?]|-?1\.#(qnan|ind)0*")
_SPELLING = str.maketrans("−–‐‑’\xa0\u202f\u2009", "----'   ", "$€£¥\u200b\u200e\u200f")


def _pattern(mark: str, groupers: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<by>[{groupers}])(?:\d{{2,3}}(?P=by))*\d{{3}}"
    return re.compile(rf"(?i)[-+]?(?:(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)")


_NUMBER = {".": _pattern(".", ", '"), ",": _pattern(",", ". '")}
_TO_PYTHON = {".": str.maketrans("dD", "ee", ", '"), ",": str.maketrans("dD,", "ee.", ". '")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def parse(cell: Cell, mark: str) -> float | None:
    """The cell's value with `mark` as the decimal mark: NaN if it is missing, None if it is no number."""
    if isinstance(cell, float):
        return cell
    if _MISSING.fullmatch(cell):
        return math.nan
    text = cell.translate(_SPELLING).removeprefix("=").strip("'\" ")
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    if text.startswith("(") and text.endswith(")"):  # A negative number, to accountants.
        text = "-" + text[1:-1].strip()
    if len(text) > 400 or text.endswith(",") or not _NUMBER[mark].fullmatch(text):
        return None
    return float(text.translate(_TO_PYTHON[mark])) / (100 if percent else 1)


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and (parse(cell, ".") is not None or parse(cell, ",") is not None)


def is_word(cell: Cell) -> bool:
    return parse(cell, ".") is None and parse(cell, ",") is None


def decimal_mark(rows: Iterable[Row], separator: str | None) -> tuple[str | None, str | None]:
    """The decimal mark that the cells prove or that convention implies (None: they have none), and a note on it."""
    doubtful: tuple[int, str] | None = None
    plain_columns, doubtful_columns = set(), set()
    for line, cells in rows:
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                continue
            if "." not in cell and "," not in cell:
                if cell.strip("-0").isdigit():
                    plain_columns.add(column)
                continue
            point, comma = parse(cell, "."), parse(cell, ",")
            if (point is None) != (comma is None):
                return (".", None) if comma is None else (",", "Commas were read as decimal marks.")
            if point is not None and not is_missing(cell):
                doubtful = doubtful or (line, cell)
                doubtful_columns.add(column)
    if doubtful is None:
        return None, None
    # Every mark is followed by exactly three digits. Beside 950, "1,250" is likely to be more than a thousand.
    line, cell = doubtful
    mark = "." if "." in cell else ","
    if mark == "." and separator != ";":
        return mark, None
    if separator == ";" and not plain_columns & doubtful_columns:
        return mark, f"{quoted(cell)} on line {line} was read as {parse(cell, mark):g}, and the others likewise."
    raise InputError(
        f"{quoted(cell)} on line {line} could be {parse(cell, mark):g} or {parse(cell.replace(mark, ''), '.'):.0f};"
        " save the numbers without thousands separators, or with a fourth decimal."
    )
