"""The pairs of tables that labels are carried between. Each is a few settings; jobs build its arrays."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from potcore import InputError
from potcore.arrays import Array
from potcore.io import Points, read_points
from potcore.io.source import printable
from potcore.samples.digits import digits
from potcore.ui.cache import cached
from potcore.ui.uploads import Input


@dataclass(frozen=True, eq=False)
class Rows:
    source: Array
    labels: np.ndarray
    target: Array
    #: The target's own labels, "" where it has none. They only score the result.
    truth: np.ndarray
    #: Each target row's place in its table, from 0.
    places: np.ndarray
    note: str = ""


class Tables(ABC):
    standardize: bool

    @abstractmethod
    def read(self) -> Rows: ...

    @abstractmethod
    def code(self) -> str:
        """Python that sets `source`, `labels` and `target`."""

    def rows(self) -> Rows:
        return cached(_read, self)


def _read(tables: Tables) -> Rows:
    return tables.read()


@dataclass(frozen=True)
class Digits(Tables):
    kept: tuple[int, ...]
    rotation: float
    standardize: bool = False

    def read(self) -> Rows:
        data = digits(self.kept, rotation=self.rotation)
        truth = data.test_labels.astype(str)
        return Rows(data.source, data.labels.astype(str), data.target, truth, np.arange(len(truth)))

    def code(self) -> str:
        return (
            "from potcore.samples.digits import digits\n\n"
            f"data = digits({self.kept}, rotation={self.rotation:g})\n"
            "source, labels, target = data.source, data.labels, data.target"
        )


def read_table(data: bytes, *, name: str, **choices: Any) -> Points:
    """A column headed "weight" is a feature here, like any other."""
    return read_points(data, name=name, weight=False, **choices)


@dataclass(frozen=True)
class OwnTables(Tables):
    """Each table with the columns and the label that were chosen for it."""

    source: Input
    target: Input
    standardize: bool

    def read(self) -> Rows:
        source, target = self.source.value, self.target.value
        if source.labels is None:
            raise InputError(f"{self.source.name} has no column that looks like labels; choose one under Labels.")
        if len(source.columns) != len(target.columns):
            missing = [name for name in source.columns if name not in target.columns]
            raise InputError(
                f"The source has {len(source.columns)} features and {self.target.name} has {len(target.columns)}; "
                "give both tables the same column names, or leave features out under Features."
                + (f" The target lacks {printable(', '.join(missing), 100)}." if missing else "")
            )
        labeled = source.labels != ""
        if not labeled.any():
            raise InputError(f"The label column of {self.source.name} is empty; fill it, or choose another.")
        notes = []
        if not labeled.all():
            notes.append(f"Source rows without a label were left out: {np.sum(~labeled):,}.")
        if source.columns != target.columns:
            notes.append("The tables name their columns differently, so features were paired in order.")
        truth = np.full(len(target.points), "") if target.labels is None else target.labels
        return Rows(source.points[labeled], source.labels[labeled], target.points, truth, target.rows, " ".join(notes))

    def code(self) -> str:
        first, second = (
            ", ".join([repr(table.name), *(f"{name}={value!r}" for name, value in table.options), "weight=False"])
            for table in (self.source, self.target)
        )
        return (
            "from potcore.io import read_points\n\n"
            f"table = read_points({first})\n"
            'source, labels = table.points[table.labels != ""], table.labels[table.labels != ""]\n'
            f"target = read_points({second}).points"
        )
