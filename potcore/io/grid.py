"""From rows of cells, out of a text file or a workbook, to a Table: titles, header, labels and numbers.

pandas must be told where the header is and which decimal mark to use, and pads or shifts ragged rows without a word.
Finding these out, and naming the line that does not fit, is the work done here.
"""

import itertools
import math
import re
import statistics
from collections import Counter
from collections.abc import Iterable

import numpy as np

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.io.bounds import ShapeCheck, truncated
from potcore.io.columns import names_axes
from potcore.io.numerals import Cell, Row, decimal_mark, is_missing, is_number, is_spoiled, is_word, parse
from potcore.io.source import printable, quoted
from potcore.io.table import CORNER, WEIGHT_HEADER, Table, counts_up

SAMPLE_ROWS = 200  # The layout is decided on this many rows with numbers, or this many cells if that is less.
SAMPLE_CELLS = 40_000
MOST_OMITTED = 16  # Empty cells that a row may leave out at its end.
_MOST_SKIPPED = 10_000
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|somme|totale|totaal|suma):?")
_UNIT = re.compile(r"(?i)-|%|[mckµ]?[mg]|ft|t|units?|[(\[].*[)\]]")


class Grid:
    """Decides the layout on a sample of the first rows, then collects the rows from line `start` on.

    `separator` is None for a workbook and " " for runs of blanks. `comments` may hold the header, as in `# x y z`.
    """

    def __init__(self, sample: list[Row], check: ShapeCheck, separator: str | None, comments: list[Row]) -> None:
        self.check, self.separator = check, separator
        self.notes: list[str] = []
        self.faults: dict[int, str] = {}
        self.gaps: dict[int, str] = {}
        self.parts: list[Array] = []
        self.rows = self.skipped = 0
        self.totals: list[int] = []
        self.mark: str | None = None
        self.declared: list[Row] = []
        self.footer: Row | None = None
        self.header: Row | None = None
        self.names: list[str] | None = None

        counts = [sum(map(is_number, cells)) for _, cells in sample]
        if not any(counts):
            line, cells = sample[-1] if sample else (0, [])
            seen = f" (line {line} reads {self._shown(cells)})" if cells else ""
            raise InputError(f"it holds no rows of numbers{seen}; give one row a line, with commas or spaces between.")
        usual = statistics.median_high(filter(None, counts))
        body = [self._joined(cells) for (_, cells), count in zip(sample, counts, strict=True) if count > usual / 2]
        # The later rows break a tie, since titles come first; but a last row may have been cut short.
        self.width = Counter(len(cells) for cells in [*body[-2::-1], body[-1]]).most_common(1)[0][0]
        if len(body) == 2 and (len(body[0]) == 1 or is_word(body[0][0])):
            self.width = len(body[1])
        body = [cells for cells in body if len(cells) == self.width]
        body = body[1:] if len(body) > 1 and not all(map(is_word, body[0][:1] + body[1][:1])) else body
        self.text = {index for index in range(self.width) if _holds_words([cells[index] for cells in body], index)}
        self.used = [index for index in range(self.width) if any(cells[index] != "" for cells in body)]
        self._find_header(sample, comments)

    def _find_header(self, sample: list[Row], comments: list[Row]) -> None:
        by_line = dict(sample)
        is_data = (self._is_data(cells, by_line.get(line - 1, [])) for line, cells in sample)
        first = next(itertools.compress(itertools.count(), is_data), None)
        if first is None:
            raise InputError(f"line {sample[-1][0]} reads {self._shown(sample[-1][1])}; keep only rows of numbers.")
        numbered = first + 1 < len(sample) and self._numbers_columns(sample[first], sample[first + 1 :])
        first += numbered
        self.start = sample[first][0]
        below = [self._joined(cells) for _, cells in sample[first:]]
        above = [row for row in sample[:first] if not self._is_count(row[1])]
        self.declared = [row for row in sample[:first] if self._is_count(row[1])]
        remarks = [row for row in comments if row[0] < self.start and names_axes([str(cell) for cell in row[1]])]

        fitting = [(row, names) for row in remarks + above if (names := self._as_names(row, below))]
        # The header is the last line that fits, unless an earlier one names the axes and this one gives units.
        fitting.sort(key=lambda candidate: names_axes(candidate[1]))
        self.header, self.names = fitting[-1] if fitting else (None, None)
        titles = [row for row in above if row is not self.header]
        for line, cells in titles:
            if self.header and line > self.header[0] and any(map(is_number, cells)):
                raise self._ragged(line, cells)
            if not self.header and len(cells) > 1 and names_axes([str(cell) for cell in cells], strictly=True):
                raise InputError(
                    f"the header on line {line} has {len(cells)} names but line {self.start} has {self.width} values;"
                    " give each column one name, and use semicolons between numbers that have decimal commas."
                )
        if titles:
            more = f" and {len(titles) - 1} more" if len(titles) > 1 else ""
            self.notes.append(f"Skipped line {titles[0][0]} ({self._shown(titles[0][1])}){more} above the table.")

    def _is_data(self, cells: list[Cell], above: list[Cell]) -> bool:
        """Whether a row near the top starts the data. One with a typing error does, so that the error is reported.

        `above` is the line just before it, or empty.
        """
        cells = self._joined(cells)
        if self._is_count(cells):
            return False
        values = [cell for index, cell in enumerate(cells) if index not in self.text and cell != ""]
        numbers = sum(map(is_number, values))
        if len(cells) != self.width:
            return 0 < numbers == len(values) and (numbers > 1 or not is_word(cells[0]))
        if numbers:
            if not is_word(values[0]) or is_spoiled(values[0]):
                return self.separator != " " or sum(map(is_word, values)) <= numbers
            # A word and then whole numbers is a header, such as "source,1,2,3"; two words and a number is a title.
            rest_is_data = numbers == len(values) - 1 and (self.separator != " " or numbers > 1)
            return rest_is_data and (str(values[0])[0].isdigit() or not all(map(_is_integer, values[1:])))
        words = [str(cell) for cell in values]
        if any(_UNIT.fullmatch(word) or WEIGHT_HEADER.fullmatch(word) for word in words) or names_axes(words):
            return False
        if values and all(is_missing(cell) or is_spoiled(cell, alone=self.width == 1) for cell in values):
            return True
        # Right below a header, a label without its number has lost it.
        below_header = len(above) == self.width and all(above[index] != "" for index in self.used[1:])
        return (
            bool(self.text) and below_header and len(values) < 2 and self.separator != " " and cells[self.used[0]] != ""
        )

    def _is_count(self, cells: list[Cell]) -> bool:
        """Whether the row is a count of rows, or of rows and columns, as in PTS files."""
        filled = [cell for cell in cells if cell != ""]
        if len(filled) == 2 and len(cells) < self.width:
            return all(map(_is_integer, filled)) and parse(filled[1], ".") == self.width and not self.parts
        return len(filled) == 1 and _is_integer(cells[0]) and len(self.used) > (1 if len(cells) == 1 else 2)

    def _numbers_columns(self, row: Row, below: list[Row]) -> bool:
        """Whether a first row of numbers is a header."""
        line, cells = row
        corner = self.used[0]
        if len(cells) == self.width - 1 and self.separator == " ":
            cells = ["", *cells]
            if not _counts(cells[1:]):
                return False
        if len(cells) != self.width:
            return False
        labels = [cells[index] for index in self.used[1:]]
        if cells[corner] == "" and labels and all(other[corner : corner + 1] != [""] for _, other in below):
            return corner in self.text or all(map(_is_integer, labels)) or _first_column(below, corner) == labels
        if corner in self.text and CORNER.fullmatch(str(cells[corner])) and all(map(_is_integer, labels)):
            return len(set(labels)) == len(labels) > 1 and not CORNER.fullmatch(str(below[0][1][0]))
        if not _counts([cells[index] for index in self.used if index not in self.text]):
            return False
        values = [cell for _, other in below for cell in other if is_number(cell)]
        heading = len(values) >= 6 and sum(map(_is_integer, values)) <= len(values) / 10 and str(cells[corner]) < "1"
        verdict = "column numbers" if heading else "data; delete it if it only numbers the columns"
        if heading or len(cells) > 2:
            self.notes.append(f"Line {line} ({self._shown(cells)}) was read as {verdict}.")
        return heading

    def _as_names(self, row: Row, below: list[list[Cell]]) -> list[str] | None:
        names = [printable(f"{cell:g}" if isinstance(cell, float) else cell, 60) for cell in row[1]]
        if self.separator == " " and len(names) != self.width:
            names = re.findall(
                r"[^\s,;]+(?: [(\[][^)\]]*[)\]])?", re.sub(r"(?i)\b(point) (?=id|no)", r"\1_", " ".join(names))
            )
        while len(names) > self.width and not names[-1]:
            names.pop()
        if len(names) == self.width - 1 and (0 in self.text or _counts([cells[0] for cells in below])):
            names = ["", *names]  # R gives the column of row labels no header cell.
        if len(names) > self.width and self.separator != " " and names_axes(names[: self.width]):
            return names[: self.width]
        names += [""] * (self.width - len(names))
        # A title fills one cell. A header names every column, but perhaps that of the row labels.
        unnamed = [index for index in self.used if not names[index]]
        return names if len(names) == self.width and unnamed in ([], self.used[:-1][:1]) else None

    def _joined(self, cells: list[Cell]) -> list[Cell]:
        """Where blanks separate the cells, a label of several words is one cell all the same."""
        if self.separator != " " or len(cells) < 3 or not (is_word(cells[0]) and is_word(cells[1])):
            return cells
        count = next((index for index, cell in enumerate(cells) if not is_word(cell)), 1)
        return [" ".join(map(str, cells[:count])), *cells[count:]]

    def _shown(self, cells: list[Cell]) -> str:
        shown = (f"{cell:g}" if isinstance(cell, float) else cell for cell in cells[:40] if cell != "")
        return quoted((self.separator or ", ").join(shown))

    def _ragged(self, line: int, cells: list[Cell]) -> InputError:
        return InputError(
            f"line {line} ({self._shown(cells)}) has {len(cells)} value{'s' * (len(cells) != 1)} where the others have"
            f" {self.width}; complete or delete it, and check that the file is not truncated."
        )

    def _interrupting(self, line: int, cells: list[Cell]) -> InputError:
        return InputError(f"line {line} ({self._shown(cells)}) interrupts the table; complete or delete it.")

    def learn_mark(self, rows: Iterable[Row]) -> None:
        numbers = (
            (line, [cell for index, cell in enumerate(self._joined(cells)) if index not in self.text])
            for line, cells in rows
        )
        self.mark, note = decimal_mark(numbers, self.separator)
        if note:
            self.notes.append(note)

    def add_values(self, values: Array) -> None:
        """Adds rows that are numbers already."""
        if self.footer and len(values):
            raise self._interrupting(*self.footer)
        self.rows += len(values)
        self.check(self.rows, self.width)
        self.parts.append(values)

    def add(self, rows: list[Row]) -> None:
        """Adds rows cell by cell, and keeps the first fault of each column."""
        if self.mark is None:
            self.learn_mark(rows)
        footer, self.footer = self.footer, None
        collected = []
        for line, cells in rows:
            cells = self._joined(cells)
            if len(cells) == self.width and not self.text and (plain := self._plain(cells)):
                values = plain
            elif self.header and cells == self.header[1]:
                continue
            elif len(cells) < self.width and self.declared and self._is_count(cells):
                self.declared.append((line, cells))
                continue
            elif _TOTAL.fullmatch(str(next(cell for cell in cells if cell != ""))):
                self.totals.append(line)
                continue
            elif self._is_remark(cells):
                footer = footer or (line, cells)
                continue
            else:
                values = self.parsed(line, cells)
            if footer:
                raise self._interrupting(*footer)
            collected.append(values)
        self.skipped += len(rows) - len(collected)
        if self.skipped > _MOST_SKIPPED:
            raise InputError(
                f"over {_MOST_SKIPPED:,} lines up to line {rows[-1][0]} hold no data; keep only the table."
            )
        self.add_values(np.array(collected, dtype=np.float64).reshape(-1, self.width))
        self.footer = footer

    def _plain(self, cells: list[Cell]) -> list[float] | None:
        """A shortcut for the usual row, which Python itself can read."""
        try:
            values = [float(cell) for cell in cells]
        except ValueError:
            return None
        return values if self.mark != "," and math.isfinite(sum(values)) and "_" not in str(cells) else None

    def _is_remark(self, cells: list[Cell]) -> bool:
        filled = [cell for cell in cells if cell != ""]
        if not is_word(filled[0]) or not str(filled[0])[0].isalpha():
            return False
        if self.separator == " " and len(cells) != self.width:
            return not self.text or not any(map(is_number, cells))
        if len(filled) == 1:
            return " " in str(filled[0]) and not self.text if len(self.used) < 3 else True
        return False

    def parsed(self, line: int, cells: list[Cell]) -> list[float]:
        extra = [cell for cell in cells[self.width :] if cell != ""]
        if self.separator == " ":
            if any(map(is_number, extra)) or not self.text.issuperset(range(len(cells), self.width)):
                raise self._ragged(line, cells)
        elif len(cells) < self.width - MOST_OMITTED or (
            extra and (self.separator == "," or any(map(is_number, extra)))
        ):
            raise self._ragged(line, cells)
        values = [math.nan] * self.width
        for index in set(range(len(cells), self.width)) - self.faults.keys():
            self.faults[index] = str(self._ragged(line, cells))
        for index, cell in enumerate(cells[: self.width]):
            value = None if index in self.text else parse(cell, self.mark or ".")
            if value is not None:
                values[index] = value
            if value is None and index not in self.faults:
                advice = "use one decimal mark throughout" if is_number(cell) else "correct it or delete the row"
                found = f"{quoted(cell)} on line {line}, column {index + 1},"
                self.faults[index] = f"{found} is not a number like the others; {advice}."
            elif value is not None and not math.isfinite(value) and index not in self.gaps:
                found = quoted(cell) if cell != "" else "empty"
                self.gaps[index] = f"line {line}, column {index + 1}, is {found}; put a finite number there."
        return values

    def table(self, last_line: int) -> Table:
        values = np.concatenate(self.parts)
        self.parts.clear()
        if self.totals:
            more = f" and {len(self.totals) - 1} more" if len(self.totals) > 1 else ""
            self.notes.append(f"Skipped the total on line {self.totals[0]}{more}.")
        blank = last_line - (self.header[0] if self.header else self.start - 1) - self.rows - self.skipped
        if len(self.used) == 1 and not self.footer and blank:
            self.notes.append(f"Skipped {blank:,} line{'s' * (blank != 1)} without a value; write 0 for an empty bin.")
        if self.footer:
            self.notes.append(f"Skipped the text below the table, from line {self.footer[0]} on.")
        declared = int(sum(parse(cells[0], ".") or 0 for _, cells in self.declared))
        if declared > self.rows:
            raise truncated(f"{declared:,} rows on line {self.declared[0][0]}", f"{self.rows:,}")
        if self.declared and declared < self.rows:
            line = self.declared[0][0]
            self.notes.append(f"Line {line} counts {declared:,} rows, but there are {self.rows:,}; all were read.")
        names = self.names or [""] * self.width
        totals = [index for index in range(self.width) if len(self.used) > 2 and _TOTAL.fullmatch(names[index])]
        if totals and len(self.used) - len(self.text) > len(totals):
            self.notes.append(f"Skipped the column {quoted(names[totals[0]])}.")
        else:
            totals = []
        # An empty column is a margin if it has no name and lies outside the others.
        filled = [*self.used, *np.flatnonzero(~np.isnan(values).all(axis=0)), *np.flatnonzero(names)]
        kept = [index for index in range(min(filled), max(filled) + 1) if index not in totals]
        return Table(
            [values[:, index] for index in kept],
            [names[index] for index in kept] if self.names else None,
            self.notes,
            text={place for place, index in enumerate(kept) if index in self.text},
            faults={place: self.faults[index] for place, index in enumerate(kept) if index in self.faults},
            gaps={place: self.gaps[index] for place, index in enumerate(kept) if index in self.gaps},
        )


def _holds_words(cells: list[Cell], index: int) -> bool:
    words = sum(is_word(cell) and not is_spoiled(cell, alone=len(cells) == 1) for cell in cells)
    filled = sum(not is_missing(cell) for cell in cells)
    return words > 0 and (words == filled or (index == 0 and words > filled / 2))


def _is_integer(cell: Cell) -> bool:
    return cell.is_integer() if isinstance(cell, float) else cell.isdecimal() and len(cell) < 19


def _counts(cells: list[Cell]) -> bool:
    return all(map(_is_integer, cells)) and counts_up(np.array(cells, dtype=np.float64))


def _first_column(rows: list[Row], index: int) -> list[Cell]:
    return [cells[index] for _, cells in rows if len(cells) > index]
