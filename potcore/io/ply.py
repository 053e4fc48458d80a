"""PLY files, as text or in either byte order.

plyfile is under the GPL, refuses face rows that are longer than declared, and spends seconds on the range grids of
the Stanford scans; trimesh splits vertices along texture seams. This reads vertices and faces and steps over the rest.
"""

import itertools
import re
import struct
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from potcore.errors import InputError
from potcore.io.bounds import check_length, check_points, truncated
from potcore.io.faces import Faces, counted_triangles, triangles
from potcore.io.npy import fields_table
from potcore.io.source import quoted
from potcore.io.table import Table
from potcore.io.text import content_lines, decode, number_rows

_TYPES = {
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint", "float", "double"), "bBhHiIfd", strict=True)),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"), "bBhHiIqQ", strict=True)),
    **dict(zip(("float16", "float32", "float64"), "efd", strict=True)),
}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CORNERS = ("vertex_indices", "vertex_index")


@dataclass(frozen=True)
class _Property:
    name: str
    type: str
    length_type: str | None  # Set for a list.


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[_Property] = field(default_factory=list)


def read_ply(data: bytes) -> Table:
    if b"\0" in data[:8]:
        data = decode(data).encode()
    # A binary body may begin with a byte that looks like a line end, so take the same line end as the first line has.
    line_end = rb"\r" if re.search(rb"(?i)ply\r[^\n]", data[:16]) else rb"\r?\n"
    end = re.search(rb"(?i)[\r\n][ \t]*end_header[ \t]*(?:" + line_end + rb"|\Z)", data[: 2**20])
    if not end:
        raise ValueError("the header has no end_header line")
    order, elements = _header(decode(data[: end.start()]))
    vertex = next((element for element in elements if element.name in ("vertex", "vertices", "point")), None)
    if vertex is None or not vertex.count or not vertex.properties:
        raise InputError("it has no vertices; export the points or the mesh again.")
    check_points(vertex.count, len(vertex.properties))
    if order:
        fields, faces = _binary(memoryview(data)[end.end() :], order, elements, vertex)
    else:
        fields, faces = _text(decode(data[end.end() :]), elements, vertex)
    table = fields_table(fields, [])
    table.faces = faces
    return table


def _header(text: str) -> tuple[str, list[_Element]]:
    order, elements = None, list[_Element]()
    for line in content_lines(text):
        try:
            match line.lower().split():
                case ["format", encoding, *_]:
                    order = _BYTE_ORDERS[encoding]
                case ["element", name, count] if count.isdecimal():
                    elements.append(_Element(name, int(count)))
                case ["property", "list", length_type, type, name, *_]:
                    elements[-1].properties.append(_Property(name, _TYPES[type], _TYPES[length_type]))
                case ["property", type, _, *_]:
                    elements[-1].properties.append(_Property(line.split(None, 2)[2], _TYPES[type], None))
                case ["element" | "property", *_]:
                    raise LookupError
        except LookupError:
            raise ValueError(f"the header line {quoted(line)} is not valid") from None
    if order is None:
        raise ValueError("the header has no format line")
    return order, elements


def _text(body: str, elements: list[_Element], vertex: _Element) -> tuple[dict[str, NDArray], Faces | None]:
    lines = content_lines(body)
    fields, faces = {}, None
    for element in (element for element in elements if element.properties):
        check_length(element.count, len(body), f"{element.count:,} rows of {quoted(element.name)}")
        rows = itertools.islice(lines, element.count)
        scalars = list(itertools.takewhile(lambda each: not each.length_type, element.properties))
        if element is vertex:
            values = number_rows(rows, range(len(scalars)))
            fields, held = {each.name: values[:, index] for index, each in enumerate(scalars)}, len(values)
        elif element.name == "face" and any(each.name in _CORNERS for each in element.properties[len(scalars) :][:1]):
            face_lines = list(rows)
            faces, held = counted_triangles(face_lines, len(scalars)), len(face_lines)
        else:
            held = sum(1 for _ in rows)
        if held < element.count:
            raise truncated(f"{element.count:,} rows of {quoted(element.name)}", f"{held:,}")
    return fields, faces


def _binary(
    body: memoryview, order: str, elements: list[_Element], vertex: _Element
) -> tuple[dict[str, NDArray], Faces | None]:
    fields, faces = {}, None
    for place, element in enumerate(elements):
        least = sum(struct.calcsize(order + (each.length_type or each.type)) for each in element.properties)
        check_length(element.count * least, len(body), f"{element.count:,} rows of {quoted(element.name)}")
        if not any(later is vertex or later.name == "face" for later in elements[place:]):
            break
        if not element.count or not least:
            continue
        values, size = _uniform_rows(body, order, element) or _varying_rows(body, order, element)
        body = body[size:]
        if element is vertex:
            fields = {each.name: np.asarray(values[each.name]) for each in element.properties if not each.length_type}
        elif element.name == "face":
            corners: list | NDArray = next((values[name] for name in _CORNERS if name in values), [])
            is_triangles = isinstance(corners, np.ndarray) and corners.shape[1] == 3
            faces = np.array(corners, dtype=np.int64) if is_triangles else triangles(corners)
    return fields, faces


def _uniform_rows(body: memoryview, order: str, element: _Element) -> tuple[dict, int] | None:
    """All rows at once and their size, if every list is as long as in the first row."""
    first, size = _varying_rows(body, order, _Element(element.name, 1, element.properties))
    if size * element.count > len(body):
        return None
    layout: list[tuple] = []
    for index, each in enumerate(element.properties):
        if each.length_type:
            layout.append((f"length {index}", order + each.length_type))
        layout.append((str(index), order + each.type, np.shape(first[each.name][0])))
    rows = np.frombuffer(body, np.dtype(layout), element.count)
    if any(np.ptp(rows[name]) for name, *_ in layout if name.startswith("length")):
        return None
    return {each.name: rows[str(index)] for index, each in enumerate(element.properties)}, rows.nbytes


def _varying_rows(body: memoryview, order: str, element: _Element) -> tuple[dict, int]:
    values: dict[str, list] = {each.name: [] for each in element.properties}
    offset = 0
    try:
        for _ in range(element.count):
            for each in element.properties:
                length = 1
                if each.length_type:
                    (length,) = struct.unpack_from(order + each.length_type, body, offset)
                    offset += struct.calcsize(order + each.length_type)
                items = struct.unpack_from(f"{order}{length}{each.type}", body, offset)
                offset += length * struct.calcsize(order + each.type)
                values[each.name].append(items if each.length_type else items[0])
    except struct.error:
        raise truncated(f"{element.count:,} rows of {quoted(element.name)}", "fewer") from None
    return values, offset
