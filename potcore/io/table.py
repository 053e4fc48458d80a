"""What every reader of numbers returns: columns, before anyone has decided what they mean."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from potcore.errors import InputError

WEIGHT_HEADER = re.compile(r"(?i)(weights?|mass|marginal|r|c|supply|demand|counts?|values?|probability)( ?[(\[].*)?")
# The header cell above the row labels of a matrix.
CORNER = re.compile(r"(?i)from|sources?|src|origins?|costs?|id|index|(from|source|src|origin|rows?|i) ?[/\\] ?\w+")
_LABEL_NAME = re.compile(
    r"(?i)#|unnamed: 0|((point|pt|row|bin|node)[ _]?)?(id|index|idx|no\.?|nr\.?|number|name|label)|point|pt|row|bin"
)


@dataclass
class Table:
    columns: list[NDArray]  # Of equal length and any real type; NaN where a cell holds no number.
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    faces: NDArray[np.int64] | None = None
    text: set[int] = field(default_factory=set)  # The columns that hold words.
    faults: dict[int, str] = field(default_factory=dict)  # By column, the message for its first unreadable cell.
    gaps: dict[int, str] = field(default_factory=dict)  # Likewise for its first empty or NaN cell.

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def numeric(self) -> list[int]:
        return [index for index in range(len(self.columns)) if index not in self.text]

    def stack(self, indices: list[int], *, allow_gaps: bool) -> NDArray[np.float64]:
        """The chosen columns side by side. A bad cell matters only once its column is chosen."""
        values = np.empty((self.rows, len(indices)))
        for place, index in enumerate(indices):
            message = self.faults.get(index) or (None if allow_gaps else self.gaps.get(index))
            if message:
                raise InputError(message)
            values[:, place] = self.columns[index]
        return values

    def named_as_labels(self, index: int) -> bool:
        """Whether the header marks a column of numbers as row labels: "id", say, or the empty corner of pandas."""
        if self.names is None:
            return False
        if index == 0 and not self.names[0]:
            return True
        # "Point cloud data" above three columns is a title, so the values must look like labels too.
        head = self.columns[index][:1000]
        return bool(_LABEL_NAME.fullmatch(self.names[index])) and is_whole(head) and len(set(head)) == len(head)


def counts_up(values: NDArray) -> bool:
    """Whether the values run 0, 1, 2... or 1, 2, 3..."""
    return len(values) > 1 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def is_whole(values: NDArray) -> bool:
    return not np.any(values % 1 > 0)
