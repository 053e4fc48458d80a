"""The layout of a table that a person or a spreadsheet saved: its width, titles, header and columns of words.

pandas must be told all of these, and pads or shifts ragged rows without a word. Finding them out, so that the line
that does not fit can be named, is the work done here.
"""

import itertools
import re
import statistics
from collections import Counter

import numpy as np

from potcore.errors import InputError
from potcore.io.columns import names_axes
from potcore.io.numerals import Cell, Row, is_missing, is_number, is_spoiled, is_word, parse
from potcore.io.source import printable, quoted
from potcore.io.table import CORNER, WEIGHT_HEADER, counts_up

SAMPLE_ROWS = 200  # The layout is decided on this many rows with numbers.
_UNIT = re.compile(r"(?i)-|%|[mckµ]?[mg]|ft|t|units?|[(\[].*[)\]]")


class Layout:
    """What a sample of the first rows says about the table.

    `separator` is None for a workbook and " " for runs of blanks. `comments` may hold the header, as in `# x y z`.
    """

    width: int
    text: set[int]  # The columns that hold words.
    used: list[int]  # The columns that hold anything.
    is_numbered: bool  # Whether the first column holds only whole numbers.
    start: int  # The first line of data.
    top: int  # The line after which a blank one may be an empty cell of the data.
    header: Row | None
    names: list[str] | None
    declared: list[Row]  # The lines that give a count of rows.

    def __init__(self, sample: list[Row], separator: str | None, comments: list[Row]) -> None:
        self.separator = separator
        self.notes: list[str] = []
        self._find_columns(sample)
        self._find_header(sample, comments)

    def _find_columns(self, sample: list[Row]) -> None:
        counts = [sum(map(is_number, cells)) for _, cells in sample]
        if not any(counts):
            line, cells = sample[-1] if sample else (0, [])
            seen = f" (line {line} reads {self.shown(cells)})" if cells else ""
            raise InputError(f"it holds no rows of numbers{seen}; give one row a line, with commas or spaces between.")
        usual = statistics.median_high([count for count in counts if count][-9:])
        body = [self.joined(cells) for (_, cells), count in zip(sample, counts, strict=True) if count > usual / 2]
        # The later rows break a tie, since titles come first; but a last row may have been cut short.
        self.width = Counter(len(cells) for cells in [*body[-2::-1], body[-1]]).most_common(1)[0][0]
        if len(body) == 2 and (len(body[0]) == 1 or is_word(body[0][0])):
            self.width = len(body[1])
        body = [cells for cells in body if len(cells) == self.width]
        body = body[1:] if len(body) > 1 and not all(map(is_word, body[0][:1] + body[1][:1])) else body
        self.text = {index for index in range(self.width) if _holds_words([cells[index] for cells in body], index)}
        self.used = [index for index in range(self.width) if any(cells[index] != "" for cells in body)]
        self.is_numbered = all(_is_integer(cells[0]) for cells in body)

    def _find_header(self, sample: list[Row], comments: list[Row]) -> None:
        by_line = dict(sample)
        # Lines such as "Scale,1.0" can be told from data only by a header that follows them.
        labeled = itertools.takewhile(lambda row: is_word(row[1][0]) or self.is_count(row[1]), sample[:50])
        axes_line = next((line for line, cells in labeled if _names_axes(cells)), 0)
        is_data = (line > axes_line and self._is_data(cells, by_line.get(line - 1, [])) for line, cells in sample)
        first = next(itertools.compress(itertools.count(), is_data), None)
        if first is None:
            raise InputError(f"line {sample[-1][0]} reads {self.shown(sample[-1][1])}; keep only rows of numbers.")
        numbered = first + 1 < len(sample) and self._numbers_columns(sample[first], sample[first + 1 :])
        first += numbered
        self.start = sample[first][0]
        below = [self.joined(cells) for _, cells in sample[first:]]
        self.declared = [row for row in sample[:first] if row[0] > axes_line and self.is_count(row[1])]
        above = [row for row in sample[:first] if row not in self.declared[:50]]
        remarks = [row for row in comments if row[0] < self.start and _names_axes(row[1])]

        fitting = [(row, names) for row in remarks + above if (names := self._as_names(row, below))]
        # The header is the last line that fits, unless an earlier one names the axes and this one gives units.
        fitting.sort(key=lambda candidate: names_axes(candidate[1]))
        self.header, self.names = fitting[-1] if fitting else (None, None)
        has_preamble = first > 0 or any(line < self.start for line, _ in comments)
        self.top = self.header[0] if self.header else self.start - 1 if has_preamble else 0
        titles = [row for row in above if row is not self.header]
        for line, cells in titles:
            if self.header and line > self.header[0] and any(map(is_number, cells)):
                raise self.ragged(line, cells)
            if not self.header and _names_axes(cells, strictly=True) and len(cells) != self.width:
                raise InputError(
                    f"the header on line {line} has {len(cells)} names but line {self.start} has {self.width} values;"
                    " give each column one name, and use semicolons between numbers that have decimal commas."
                )
        if titles:
            more = f" and {len(titles) - 1} more" if len(titles) > 1 else ""
            self.notes.append(f"Skipped line {titles[0][0]} ({self.shown(titles[0][1])}){more} above the table.")

    def _is_data(self, cells: list[Cell], above: list[Cell]) -> bool:
        """Whether a row near the top starts the data. One with a typing error does, so that the error is reported.

        `above` is the line just before it, or empty.
        """
        cells = self.joined(cells)
        if self.is_count(cells):
            return False
        if self.separator != " " and above and not any(map(is_number, cells[self.width :])):
            cells = cells[: self.width]  # Only some rows have a remark.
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

    def is_count(self, cells: list[Cell]) -> bool:
        """Whether the row is a count of rows, or of rows and columns, as in PTS files."""
        filled = [cell for cell in cells if cell != ""]
        if len(filled) == 2 and len(cells) < self.width:
            return all(map(_is_integer, filled)) and parse(filled[1], ".") == self.width
        if len(filled) != 1 or not _is_integer(cells[0]):
            return False
        # A spreadsheet pads the count with empty cells, and then it looks like a numbered row without values.
        return len(self.used) > 1 if len(cells) == 1 else len(self.used) > 2 and not self.is_numbered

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
        labels = [cells[index] for index in self.used[1:] if index not in self.text]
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
            self.notes.append(f"Line {line} ({self.shown(cells)}) was read as {verdict}.")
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

    def joined(self, cells: list[Cell]) -> list[Cell]:
        """Where blanks separate the cells, a label of several words is one cell all the same."""
        if self.separator != " " or len(cells) < 3 or not (is_word(cells[0]) and is_word(cells[1])):
            return cells
        count = next((index for index, cell in enumerate(cells) if not is_word(cell)), 1)
        return [" ".join(map(str, cells[:count])), *cells[count:]]

    def shown(self, cells: list[Cell]) -> str:
        shown = (f"{cell:g}" if isinstance(cell, float) else cell for cell in cells[:40] if cell != "")
        return quoted((self.separator or ", ").join(shown))

    def ragged(self, line: int, cells: list[Cell]) -> InputError:
        return InputError(
            f"line {line} ({self.shown(cells)}) has {len(cells)} value{'s' * (len(cells) != 1)} where the others have"
            f" {self.width}; complete or delete it, and check that the file is not truncated."
        )


def _names_axes(cells: list[Cell], *, strictly: bool = False) -> bool:
    return names_axes([str(cell) for cell in cells[:100]], strictly=strictly)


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
