"""Point clouds, from any of their formats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.io.bounds import check_points
from potcore.io.columns import column_names, coordinate_columns, point_colors, requested_columns
from potcore.io.delimited import read_delimited
from potcore.io.faces import Faces
from potcore.io.formats import CLOUD_EXTENSIONS, wrong_kind
from potcore.io.las import read_las
from potcore.io.meshes import read_obj, read_off, read_stl
from potcore.io.npy import Archive, array_table, fields_table, read_npy, read_npz
from potcore.io.pcd import read_pcd
from potcore.io.ply import read_ply
from potcore.io.source import Source, opened, quoted
from potcore.io.table import Table
from potcore.io.workbook import read_workbook

_ARRAY_NAMES = ("points", "xyz", "vertices", "cloud", "pointcloud", "point_cloud", "coords", "positions", "pts")
_MOST_ATTRIBUTES = 10  # Two or three unnamed rows that are longer than this hold one axis each.
_LARGEST_COORDINATE = 1e100  # Squared distances, and their products, stay finite.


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
        table = _table(data, format)
        if not table.rows:
            raise InputError("it has no points; export the cloud again.")
        if table.names is None and not table.text and table.rows <= 3 and len(table.columns) > _MOST_ATTRIBUTES:
            table = _transposed(table.stack(table.numeric, allow_gaps=True), table.notes)
        chosen = coordinate_columns(table) if columns is None else requested_columns(table, columns)
        names = column_names(table)
        points = table.stack(chosen, allow_gaps=True)
        finite = np.asarray(np.isfinite(points).all(axis=1))
        if not finite.any() and (empty := [index for index in chosen if np.isnan(table.columns[index]).all()]):
            raise InputError(
                f"the column {quoted(names[empty[0]])} holds no numbers; fill it, or choose other columns."
            )
        if not finite.all():
            dropped = len(points) - np.count_nonzero(finite)
            table.notes.append(f"Dropped {dropped:,} of {len(points):,} points for a missing or non-finite coordinate.")
            points, table.columns = points[finite], [column[finite] for column in table.columns]
        _check_spread(points)
        colors, faces = point_colors(table, chosen), _kept_faces(table, finite)
        available = tuple(names[index] for index in table.numeric)
        return Cloud(points, colors, faces, tuple(names[index] for index in chosen), available, tuple(table.notes))


def _table(data: bytes, format: str) -> Table:
    fixed = {"PLY": read_ply, "PCD": read_pcd, "OBJ": read_obj, "OFF": read_off, "STL": read_stl, "LAS": read_las}
    if format in fixed:
        return fixed[format](data)
    if format == "text":
        return read_delimited(data, check_points)
    if format == "XLSX":
        return read_workbook(data, check_points)
    if format == "NPY":
        return _array_table(read_npy(data, check_points), [])
    if format == "NPZ":
        return _archive_table(data)
    raise wrong_kind(format, "a point cloud", CLOUD_EXTENSIONS)


def _array_table(array: NDArray, notes: list[str]) -> Table:
    if array.ndim == 3 and array.shape[2] <= _MOST_ATTRIBUTES and not array.dtype.names:
        notes.append(f"The array of shape {array.shape} was read as a grid of points.")
        array = array.reshape(-1, array.shape[2])
    array = array.squeeze() if array.ndim > 2 else array
    if array.ndim == 2 and not array.dtype.names and array.shape[1] > max(_MOST_ATTRIBUTES, len(array)):
        if len(array) > _MOST_ATTRIBUTES:
            raise InputError(f"its array has shape {array.shape}; save one row for each point, with x, y and z first.")
        return _transposed(array, notes)
    return array_table(array, notes)


def _transposed(array: NDArray, notes: list[str]) -> Table:
    return Table(list(array), notes=[*notes, f"Each of its {array.shape[1]:,} columns was read as one point."])


def _archive_table(data: bytes) -> Table:
    archive = Archive(data)
    if archive.find("x") and archive.find("y") and not archive.find(*_ARRAY_NAMES):
        axes = {axis: archive.read(axis, check_points) for axis in "xyz" if archive.find(axis)}
        if len({values.shape for values in axes.values()}) > 1:
            raise InputError("its arrays x, y and z differ in shape; save one (N, 3) array named points.")
        return fields_table({axis: values.reshape(-1) for axis, values in axes.items()}, [])
    table = _array_table(*read_npz(data, check_points, _ARRAY_NAMES))
    if len(table.columns) == 3 and not table.names and len(archive.members) > 1:
        table.names = ["x", "y", "z"]
        if (key := archive.find("colors", "rgb")) and (rgb := archive.read(key, check_points)).shape == (table.rows, 3):
            table.columns += list(rgb.T)
            table.names += ["red", "green", "blue"]
        if (key := archive.find("faces")) and (faces := archive.read(key, check_points)).shape[1:] == (3,):
            table.faces = faces.astype(np.int64)
    return table


def _check_spread(points: Array) -> None:
    distinct = 0
    unseen = np.ones(len(points), dtype=bool)
    while distinct < 3 and unseen.any():
        unseen &= (points != points[unseen.argmax()]).any(axis=1)
        distinct += 1
    if distinct < 3:
        raise InputError(f"it has {distinct} distinct finite point{'s' * (distinct != 1)}; a cloud needs at least 3.")
    if (largest := max(points.max(), -points.min())) > _LARGEST_COORDINATE:
        raise InputError(f"it has a coordinate of size {largest:.3g}; remove such placeholders, or export it again.")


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
