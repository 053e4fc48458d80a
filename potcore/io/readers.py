"""From a file of any format to a table with a row for each point."""

from numpy.typing import NDArray

from potcore.errors import InputError
from potcore.io.bounds import check_points
from potcore.io.columns import CHANNELS, NORMALS, column_names
from potcore.io.delimited import read_delimited
from potcore.io.e57 import read_e57
from potcore.io.formats import CLOUD_EXTENSIONS, wrong_kind
from potcore.io.glb import read_glb
from potcore.io.las import read_las
from potcore.io.lidar import sweep_fields
from potcore.io.matlab import ARCHIVE_FORMATS, open_archive
from potcore.io.meshes import read_obj, read_off, read_stl
from potcore.io.npy import Archive, array_table, fields_table, read_npy
from potcore.io.pcd import read_pcd
from potcore.io.ply import read_ply
from potcore.io.table import Table
from potcore.io.workbook import read_workbook

_POINT_ARRAYS = (
    "points",
    "xyz",
    "vertices",
    "cloud",
    "pointcloud",
    "point_cloud",
    "coords",
    "positions",
    "pts",
    "location",
)
_FEATURE_ARRAYS = ("x", "data", "features")
_COMPANIONS = {  # Arrays with a row for each point: the columns that they give, and the names that they go by.
    CHANNELS: ("colors", "color", "rgb"),
    NORMALS: ("normals", "normal"),
    ("intensity",): ("intensity",),
    ("label",): ("labels", "label", "y", "target"),
    ("weight",): ("weights", "weight"),
}
_MOST_ATTRIBUTES = 10  # Two or three unnamed rows that are longer than this hold one axis each.


def _read_sweep(data: bytes) -> Table:
    fields = sweep_fields(data)
    if fields is None:
        raise InputError(
            "it holds bare floats, but neither four a point as in KITTI nor five as in nuScenes;"
            " save the points as NPY or PLY."
        )
    return fields_table(fields, [f"It has no header, and was read as a lidar sweep with {', '.join(fields)}."])


_STRUCTURED = {
    "PLY": read_ply,
    "PCD": read_pcd,
    "OBJ": read_obj,
    "OFF": read_off,
    "STL": read_stl,
    "LAS": read_las,
    "E57": read_e57,
    "GLB": read_glb,
    "BIN": _read_sweep,
}


def point_table(data: bytes, format: str, *, any_dimension: bool = False) -> Table:
    if format in _STRUCTURED:
        table = _STRUCTURED[format](data)
        table.is_structured = True
    elif format == "text":
        table = read_delimited(data, check_points)
    elif format == "XLSX":
        table = read_workbook(data, check_points)
    elif format == "NPY":
        table = _array_table(read_npy(data, check_points), [], any_dimension)
    elif format in ARCHIVE_FORMATS:
        table = _archive_table(open_archive(data, format), any_dimension)
    else:
        raise wrong_kind(format, "a point cloud", CLOUD_EXTENSIONS)
    if not table.rows:
        raise InputError("it has no points; export the cloud again.")
    if table.names is None and not table.text and table.rows <= 3 and len(table.columns) > _MOST_ATTRIBUTES:
        return _transposed(table.stack(table.numeric, allow_gaps=True), table.notes)
    return table


def _array_table(array: NDArray, notes: list[str], any_dimension: bool) -> Table:
    if array.ndim == 3 and array.shape[2] <= _MOST_ATTRIBUTES and not array.dtype.names:
        notes.append(f"The array of shape {array.shape} was read as a grid of points.")
        array = array.reshape(-1, array.shape[2])
    array = array.squeeze() if array.ndim > 2 else array
    is_wide = array.ndim == 2 and not array.dtype.names and array.shape[1] > max(_MOST_ATTRIBUTES, len(array))
    if is_wide and len(array) <= (3 if any_dimension else _MOST_ATTRIBUTES):
        return _transposed(array, notes)
    if is_wide and not any_dimension:
        raise InputError(f"its array has shape {array.shape}; save one row for each point, with x, y and z first.")
    return array_table(array, notes)


def _transposed(array: NDArray, notes: list[str]) -> Table:
    return Table(list(array), notes=[*notes, f"Each of its {array.shape[1]:,} columns was read as one point."])


def _archive_table(archive: Archive, any_dimension: bool) -> Table:
    names: tuple[str, ...] = _POINT_ARRAYS
    if not archive.find(*_POINT_ARRAYS):
        axes = {axis: archive.read(axis, check_points, words=axis == "y") for axis in "xyz" if archive.find(axis)}
        # Two matrices X and Y of a few columns are two point sets, not the axes of one.
        is_pair = "z" not in axes and all(values.ndim == 2 and min(values.shape) in (2, 3) for values in axes.values())
        if {"x", "y"} <= axes.keys() and len({values.shape for values in axes.values()}) == 1:
            if is_pair:
                raise InputError("it holds two sets of points, x and y; save each in a file of its own.")
            return fields_table({axis: values.reshape(-1) for axis, values in axes.items()}, [])
        if len(axes) > 1 and not any_dimension:
            raise InputError("its arrays x, y and z differ in shape; save one (N, 3) array named points.")
        names += _FEATURE_ARRAYS
    table = _array_table(*archive.choose(names, check_points), any_dimension)
    if table.names or len(archive.members) == 1:
        return table
    width = len(table.columns)
    table.names = list("xyz"[:width]) if width in (2, 3) else column_names(table)
    for columns, aliases in _COMPANIONS.items():
        if key := archive.find(*aliases):
            values = archive.read(key, check_points, words=columns == ("label",))
            if values.size == table.rows * len(columns) and table.rows in values.shape:
                rows = values if len(values) == table.rows else values.T
                table.extend(dict(zip(columns, rows.reshape(table.rows, -1).T, strict=True)))
    if (key := archive.find("faces")) and (faces := archive.read(key, check_points)).shape[1:] == (3,):
        table.faces = faces.astype("int64") - (archive.first_index if faces.min() else 0)
    return table
