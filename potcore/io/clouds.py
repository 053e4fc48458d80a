"""Point clouds, from any of their formats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.io.columns import column_names, coordinate_columns, point_colors, requested_columns
from potcore.io.faces import Faces
from potcore.io.readers import point_table
from potcore.io.source import Source, opened
from potcore.io.table import Table


@dataclass(frozen=True, eq=False)
class Cloud:
    points: Array  # (N, 3) or (N, 2), finite, in the file's own frame.
    colors: NDArray[np.uint8] | None = None  # (N, 3)
    faces: Faces | None = None  # (F, 3) indices into points.
    columns: tuple[str, ...] = ()
    available_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def read_cloud(source: Source, *, name: str | None = None, columns: Sequence[str | int] | None = None) -> Cloud:
    """Reads a point cloud or the vertices of a mesh. `name` stands for the file in messages.

    `columns` chooses two or three coordinates, by name (see `available_columns`) or by index from 0.
    """
    with opened(source, name) as (data, format):
        table = point_table(data, format)
        chosen = coordinate_columns(table) if columns is None else requested_columns(table, columns)
        names = column_names(table)
        points, finite = table.finite_points(chosen)
        if not finite.all():
            table.columns = [column[finite] for column in table.columns]
        _check_spread(points)
        colors, faces = point_colors(table, chosen), _kept_faces(table, finite)
        available = tuple(names[index] for index in table.numeric)
        return Cloud(points, colors, faces, tuple(names[index] for index in chosen), available, tuple(table.notes))


def _check_spread(points: Array) -> None:
    distinct = 0
    unseen = np.ones(len(points), dtype=bool)
    while distinct < 3 and unseen.any():
        unseen &= (points != points[unseen.argmax()]).any(axis=1)
        distinct += 1
    if distinct < 3:
        raise InputError(f"it has {distinct} distinct finite point{'s' * (distinct != 1)}; a cloud needs at least 3.")


def _kept_faces(table: Table, finite: NDArray[np.bool_]) -> Faces | None:
    """The faces whose corners all exist and were kept, renumbered."""
    if table.faces is None:
        return None
    faces = table.faces[((table.faces >= 0) & (table.faces < len(finite))).all(axis=1)]
    faces = faces[finite[faces].all(axis=1)]
    if len(faces) < len(table.faces):
        table.notes.append(
            f"Dropped {len(table.faces) - len(faces):,} of {len(table.faces):,} faces for a missing corner."
        )
    return (np.cumsum(finite) - 1)[faces] if len(faces) else None
