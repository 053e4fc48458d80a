"""Marginals, cost matrices and whole problems."""

from dataclasses import dataclass

import numpy as np

from potcore.arrays import Array, finite_array
from potcore.errors import InputError
from potcore.io.bounds import check_bins
from potcore.io.columns import column_names
from potcore.io.delimited import read_delimited
from potcore.io.formats import TABLE_EXTENSIONS, wrong_kind
from potcore.io.npy import Archive, array_table, read_npy, read_npz
from potcore.io.numerals import is_number
from potcore.io.source import Source, opened, printable, quoted
from potcore.io.table import CORNER, WEIGHT_HEADER, Table, counts_up, is_whole
from potcore.io.workbook import read_workbook
from potcore.problem import Problem

_WEIGHT_NAMES = ("weights", "weight", "marginal", "r", "c", "supply", "demand")


@dataclass(frozen=True, eq=False)
class Values:
    values: Array
    notes: tuple[str, ...] = ()


def read_marginal(source: Source, *, name: str | None = None) -> Values:
    """Reads weights from one row or one column, with or without labels."""
    with opened(source, name) as (data, format):
        table = _table(data, format, _WEIGHT_NAMES, one_column_expected=True)
        weights = finite_array(_weights(table), "weights", ndim=1)
        check_bins(len(weights), 1, room=0)
        if weights.min() < 0:
            raise InputError(f"weight {weights.argmin() + 1} is {weights.min():g}; give weights of 0 or more.")
        return Values(weights.copy(), tuple(table.notes))


def read_cost(source: Source, *, name: str | None = None) -> Values:
    """Reads a matrix with a row for each source bin and a column for each target bin, with or without labels."""
    with opened(source, name) as (data, format):
        table = _table(data, format, ("cost", "costs", "m"))
        columns = _after_labels(table)
        if len(columns) > 1 and columns[0] == 0 and _first_column_is_labels(table):
            table.notes.append("The first column was read as labels.")
            del columns[0]
        check_bins(table.rows, len(columns), room=0)
        cost = table.stack(columns, allow_gaps=False)
        finite_array(cost, "cost", ndim=2)
        return Values(cost, tuple(table.notes))


def read_problem(
    source: Source, *, name: str | None = None, alpha: float | None = None, mass: float | None = None
) -> Problem:
    """Reads an NPZ file with the arrays r, c, cost, and mass or alpha. An argument overrides the file's amount."""
    with opened(source, name) as (data, format):
        if format != "NPZ":
            raise InputError("it is not an NPZ file; save the problem with numpy.savez(path, r=, c=, cost=, mass=).")
        archive = Archive(data)
        if missing := [key for key in ("r", "c", "cost") if not archive.find(key)]:
            raise InputError(f"it lacks {', '.join(missing)} and holds {archive.listing}; save r, c and cost in it.")
        r, c, cost = (archive.read(key, lambda *shape: check_bins(*shape, room=0)) for key in ("r", "c", "cost"))
        if alpha is None and mass is None:
            key = archive.find("mass", "alpha")
            if key is None:
                raise InputError("it holds neither mass nor alpha; give one of them, or save it in the file.")
            amount = archive.read(key, check_bins)
            if amount.size != 1:
                raise InputError(f"its {key} has shape {amount.shape}; save a single number.")
            alpha, mass = (None, amount.item()) if key == "mass" else (amount.item(), None)
        return Problem(np.atleast_1d(r.squeeze()), np.atleast_1d(c.squeeze()), cost, alpha=alpha, mass=mass)


def _table(data: bytes, format: str, array_names: tuple[str, ...], *, one_column_expected: bool = False) -> Table:
    if format == "text":
        return read_delimited(data, check_bins, one_column_expected=one_column_expected)
    if format == "XLSX":
        return read_workbook(data, check_bins)
    if format == "NPY":
        return array_table(read_npy(data, check_bins), [])
    if format == "NPZ":
        return array_table(*read_npz(data, check_bins, array_names))
    raise wrong_kind(format, "a table", TABLE_EXTENSIONS)


def _after_labels(table: Table) -> list[int]:
    """The columns between any labels on the left and any remarks on the right. Words among them are errors."""
    if not table.numeric or not table.rows:
        raise InputError("it holds no column of numbers; give numbers, with labels in the first row or column only.")
    end = table.numeric[-1] + 1 if table.rows > 1 else len(table.columns)
    if end < len(table.columns):
        table.notes.append(f"Skipped the words in {quoted(column_names(table)[end])}.")
    return list(range(table.numeric[0], end))


def _weights(table: Table) -> Array:
    columns = _after_labels(table)
    names = column_names(table)
    if table.rows == 1:
        labeled = len(columns) > 1 and table.named_as_labels(columns[0])
        return table.stack(columns[labeled:], allow_gaps=False)[0]

    columns = [index for index in table.numeric if not table.named_as_labels(index)] or table.numeric
    named = [index for index in columns if WEIGHT_HEADER.fullmatch(names[index])]
    if len(columns) > 1 and len(named) == 1:
        columns = named
    elif len(columns) == 2 and table.rows > 2 and counts_up(table.columns[columns[0]]):
        del columns[0]
    if len(columns) == 1:
        if len(table.numeric) > 1 or (table.names and not named):
            table.notes.append(f"The weights were read from the column {quoted(names[columns[0]])}.")
        weights = table.stack(columns, allow_gaps=False)[:, 0]
        if table.names is None and weights[0] in (0, len(weights) - 1) and weights[1:].all() and not is_whole(weights):
            table.notes.append(f"The first value, {weights[0]:g}, was read as a weight; delete it if it is a header.")
        return weights

    values = table.stack(columns, allow_gaps=False)
    if table.rows == 2 and len(columns) > 2 and counts_up(values[0]):
        table.notes[:] = [note for note in table.notes if "was read as data" not in note]
        table.notes.append("The first row was read as labels.")
        return values[1]
    raise InputError(
        f"it has {table.rows} rows and {len(columns)} columns of numbers ({printable(', '.join(names), 60)});"
        ' keep one row or one column, or put the header "weight" above the right column.'
    )


def _first_column_is_labels(table: Table) -> bool:
    """Whether a first column of numbers labels the rows."""
    first, others = table.columns[0], table.columns[1:]
    if table.names is None:
        if table.rows > 2 and counts_up(first) and not all(map(is_whole, others)):
            table.notes.append("The first column counts up and was read as costs; delete it if it numbers the rows.")
        return False
    corner, *labels = table.names
    if table.named_as_labels(0) or (all(map(is_number, labels)) and not is_number(corner)):
        return True
    if CORNER.fullmatch(corner) and is_whole(first):
        return True
    if table.rows > 2 and counts_up(first) and len(others) == table.rows:
        raise InputError(
            f"the column {quoted(corner)} counts up from {first[0]:g} and could be labels or costs;"
            " empty its header cell if it holds labels, or delete the header line if it holds costs."
        )
    return False
