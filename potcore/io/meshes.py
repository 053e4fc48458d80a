"""OBJ, OFF and STL meshes.

trimesh repeats OBJ vertices for each texture coordinate and drops those that no face uses, and looks for material
files on the disk. Registration needs just the vertices as stored, and the faces.
"""

import itertools
import re

import numpy as np

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.io.bounds import check_length, check_points, truncated
from potcore.io.faces import Faces, counted_triangles, triangles
from potcore.io.formats import TEXT_STL
from potcore.io.table import Table
from potcore.io.text import content_lines, decode, number_rows

_NAMES = ["x", "y", "z", "red", "green", "blue"]
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def read_obj(data: bytes) -> Table:
    text = decode(data).replace("\\\n", " ")
    check_points(text.count("\nv "))
    vertices: list[str] = []
    polygons = []
    for line in content_lines(text):
        if line[:2] in ("v ", "v\t"):
            vertices.append(line[2:])
        elif line[:2] in ("f ", "f\t"):
            corners = [int(word.partition("/")[0]) for word in line.partition("#")[0].split()[1:]]
            polygons.append([corner - 1 if corner >= 0 else len(vertices) + corner for corner in corners])
    check_points(len(vertices))
    colored = all(len(line.partition("#")[0].split()) >= 6 for line in vertices)
    return _mesh(number_rows(vertices, range(6 if colored else 3)), triangles(polygons))


def read_off(data: bytes) -> Table:
    lines = content_lines(decode(data))
    keyword, _, counts = next(lines).partition("#")[0].partition("OFF")  # ModelNet has the counts on this line too.
    if "BINARY" in counts:
        raise InputError("it is binary OFF; export it as text OFF or as PLY.")
    vertex_count, face_count = (int(word) for word in (counts.strip() or next(lines, "")).split()[:2])
    check_points(vertex_count)
    check_length(vertex_count + face_count, len(data), f"{vertex_count:,} vertices and {face_count:,} faces")
    color = 6 if "N" in keyword else 3
    columns = [0, 1, 2, *range(color, color + 3)] if "C" in keyword else [0, 1, 2]
    vertices = number_rows(itertools.islice(lines, vertex_count), columns)
    face_lines = list(itertools.islice(lines, face_count))
    if len(vertices) < vertex_count or len(face_lines) < face_count:
        declared = f"{vertex_count:,} vertices and {face_count:,} faces"
        raise truncated(declared, f"{len(vertices):,} and {len(face_lines):,}")
    return _mesh(vertices, counted_triangles(face_lines))


def read_stl(data: bytes) -> Table:
    """Three vertices for each triangle, as stored."""
    count = int.from_bytes(data[80:84], "little")
    # The title of a binary file may start with "solid" too.
    if len(data) != 84 + 50 * count and re.match(TEXT_STL, decode(data[:4096])):
        text = decode(data).lower()
        check_points(text.count("vertex"))
        vertices = number_rows((line for line in content_lines(text) if line.startswith("vertex")), (1, 2, 3))
        if "endsolid" not in text[-1024:] or len(vertices) % 3:
            raise ValueError("the last facet or the endsolid line is missing")
    else:
        check_length(84 + 50 * count, len(data), f"{count:,} triangles")
        check_points(3 * count)
        vertices = np.frombuffer(data, _STL_TRIANGLE, count, 84)["corners"].reshape(-1, 3)
    return _mesh(vertices, np.arange(len(vertices)).reshape(-1, 3))


def _mesh(vertices: Array, faces: Faces) -> Table:
    return Table(list(vertices.T), _NAMES[: vertices.shape[1]], faces=faces)
