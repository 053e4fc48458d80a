"""LAS and LAZ scans, through laspy.

laspy and lazrs trust the counts in a file, and a failed allocation in lazrs ends the process. So every count that
they allocate or loop by is first held against the length of the file.
"""

import io
import struct
from typing import Any

import numpy as np

from potcore.errors import InputError
from potcore.io.bounds import check_length, check_points, truncated
from potcore.io.table import Table

_BATCH_BYTES = 2**24
_RECORD_HEADER = 54
_LAYERS = {10: 9, 11: 1, 12: 2, 13: 1}  # Of each LAZ 1.4 item: point, color, color with infrared, wave packet.
_EXTRA_BYTES_ITEM = 14  # Has a layer for each byte.


def read_las(data: bytes) -> Table:
    import laspy

    start, records = struct.unpack_from("<II", data, 96)
    check_length(max(start, records * _RECORD_HEADER), len(data), "a header")
    with laspy.open(io.BytesIO(data), laz_backend=laspy.LazBackend.Lazrs, read_evlrs=False) as reader:
        header = reader.header
        count, size = header.point_count, header.point_format.size
        check_points(count)
        if not count:
            raise InputError("it has no points; export the scan again.")
        if header.are_points_compressed:
            _check_chunks(data, header)
        else:
            check_length(count * size, len(data) - start, f"{count:,} points")
        names = ["x", "y", "z", "intensity"] + ["red", "green", "blue"] * ("red" in header.point_format.dimension_names)
        batches = [[np.array(points[name]) for name in names] for points in reader.chunk_iterator(_BATCH_BYTES // size)]
    columns = [np.concatenate(parts) for parts in zip(*batches, strict=True)]
    if len(columns[0]) < count:
        raise truncated(f"{count:,} points", f"{len(columns[0]):,}")
    if not any(column.any() for column in columns[4:]):  # The fields are there, but were never filled.
        del columns[4:], names[4:]
    return Table(columns, names)


def _check_chunks(data: bytes, header: Any) -> None:
    description = header.vlrs.get("LasZipVlr")[0].record_data
    compressor, chunk_size, item_count = struct.unpack_from("<H10xI16xH", description)
    items = [struct.unpack_from("<HH", description, 34 + 6 * index) for index in range(item_count)]
    point_size = header.point_format.size
    if sum(size for _, size in items) != point_size or point_size > 1024 or not chunk_size:
        raise ValueError("the description of the compression does not fit the points")
    if compressor == 1:  # The oldest kind has no chunks.
        return
    offset = header.offset_to_point_data + 8
    (table,) = struct.unpack_from("<q", data, offset - 8)
    if table == -1:  # A writer that could not seek puts it last.
        (table,) = struct.unpack_from("<q", data, len(data) - 8)
    if table < offset:
        raise ValueError("the table of chunks is missing")
    check_length(table + 8, len(data), f"{header.point_count:,} compressed points")
    (chunks,) = struct.unpack_from("<I", data, table + 4)
    check_length((chunks - 1) * point_size, table - offset, f"{chunks:,} chunks")
    if header.point_count > chunks * chunk_size:
        raise truncated(f"{header.point_count:,} points", f"at most {chunks * chunk_size:,}")

    layers = sum(size if kind == _EXTRA_BYTES_ITEM else _LAYERS.get(kind, 0) for kind, size in items)
    held = 0
    while layers and held < header.point_count:
        if offset >= table:
            raise truncated(f"{header.point_count:,} points", f"{held:,}")
        points, *sizes = struct.unpack_from(f"<{1 + layers}I", data, offset + point_size)
        offset += point_size + 4 * (1 + layers) + sum(sizes)
        check_length(offset, table, "a chunk")
        held += min(points, chunk_size)
