"""A file that declares too much is refused from its header: little memory is allocated on the way."""

import struct
import tracemalloc
import zlib
from types import SimpleNamespace

import numpy as np
import pytest

from potcore import InputError
from potcore.io import read_cloud, read_cost, read_image, read_marginal, read_problem
from tests.io import files
from tests.io.files import zipped

CLOUDS, IMAGES = files.clouds(), files.images()


def patched(data, offset, layout, *values):
    return data[:offset] + struct.pack(layout, *values) + data[offset + struct.calcsize(layout) :]


def png(side):
    data = patched(IMAGES["PNG"], 16, ">II", side, side)
    return patched(data, 29, ">I", zlib.crc32(data[12:29]))


def jpeg(side):
    return patched(IMAGES["JPEG"], IMAGES["JPEG"].index(b"\xff\xc0") + 5, ">HH", side, side)


def tiff(side):
    return patched(patched(IMAGES["16-bit TIFF"], 18, "<I", side), 30, "<I", side)


def npy(*shape):
    return files.saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape})


def workbook(old, new):
    members = files.unzipped(CLOUDS["a.xlsx"])
    return zipped({name: data.replace(old, new) if "sheet1" in name else data for name, data in members.items()})


def laz_with_huge(part):
    data = CLOUDS["layered.laz"]
    (start,) = struct.unpack_from("<I", data, 96)
    offset = struct.unpack_from("<q", data, start)[0] + 4 if part == "table" else start + 8 + 36 + 4
    return patched(data, offset, "<I", 2**32 - 9)


def clouds_declaring(count):
    text = str(count).encode()
    return {
        "text PLY": CLOUDS["text.ply"].replace(b"vertex 5", b"vertex " + text),
        "binary PLY": CLOUDS["big.ply"].replace(b"vertex 5", b"vertex " + text),
        "text PCD": CLOUDS["text.pcd"].replace(b"POINTS 5", b"POINTS " + text),
        "binary PCD": CLOUDS["binary.pcd"].replace(b"POINTS 5", b"POINTS " + text),
        "compressed PCD": CLOUDS["compressed.pcd"]
        .replace(b"POINTS 5", b"POINTS " + text)
        .replace(struct.pack("<I", 80), struct.pack("<I", 16 * count)),
        "OFF": CLOUDS["a.off"].replace(b"\n5 2", b"\n" + text + b" 2"),
        "LAS": patched(CLOUDS["a.las"], 107, "<I", count),
        "LAZ": patched(CLOUDS["a.laz"], 107, "<I", count),
        "GLB": files.glb(accessors=[{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": count}]),
        "NPY": npy(count, 3),
        "NPZ": zipped({"points.npy": npy(count, 3)}),
    }


CASES = {
    **{
        f"{name} over the limit": (read_cloud, data, "MAX_POINTS")
        for name, data in clouds_declaring(20_000_001).items()
    },
    **{
        f"{name} over its length": (read_cloud, data, "truncated")
        for name, data in clouds_declaring(19_000_000).items()
    },
    **{f"{make.__name__} over the limit": (read_image, make(15_000), "MAX_MEGAPIXELS") for make in (png, jpeg, tiff)},
    **{f"{make.__name__} over its length": (read_image, make(10_000), "truncated") for make in (png, jpeg, tiff)},
    "JPEG XL": (
        read_image,
        b"\xff\x0a" + (0b110 | 59_999 << 3 | 1 << 33 | 1 << 36).to_bytes(9, "little"),
        "60,000 x 60,000",
    ),
    "GIF": (read_image, patched(IMAGES["GIF"], 6, "<HH", 60_000, 60_000), "MAX_MEGAPIXELS"),
    "BMP": (read_image, patched(IMAGES["BMP"], 18, "<ii", 10_000, 10_000), "truncated"),
    "STL": (read_cloud, patched(files.stl(True), 80, "<I", 4_000_000), "truncated"),
    "PLY faces": (read_cloud, CLOUDS["big.ply"].replace(b"face 3", b"face 4000000000"), "truncated"),
    "LAS records": (read_cloud, patched(CLOUDS["a.las"], 100, "<I", 2**31), "truncated"),
    "LAZ table": (read_cloud, laz_with_huge("table"), "truncated"),
    "LAZ layer": (read_cloud, laz_with_huge("layer"), "truncated"),
    "cost": (read_cost, npy(10_100, 10_100), "MAX_BINS"),
    "problem": (read_problem, zipped({f"{key}.npy": npy(10_001, 10_001) for key in ("r", "c", "cost")}), "MAX_BINS"),
    "long row": (read_marginal, b"1," * 500_000, "MAX_BINS"),
    "XLSX bomb": (read_cloud, workbook(b"<sheetData>", b"<sheetData>" + b" " * 2**23), "times its size"),
    "XLSX entities": (
        read_cloud,
        workbook(b"<worksheet", b" " * 5000 + b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
        "entities",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_refused_before_allocating(case):
    read, data, cause = CASES[case]
    with pytest.raises(InputError, match=cause):
        read(data)  # Also loads the format's library, which is not to be counted.
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("variable", "value", "read", "examples"),
    [
        ("POT_EXPLORER_MAX_MEGAPIXELS", "0.001", read_image, IMAGES.values()),
        ("POT_EXPLORER_MAX_POINTS", "4", read_cloud, [*CLOUDS.values(), files.stl(True), files.stl(False)]),
        ("POT_EXPLORER_MAX_BINS", "4", read_cost, [CLOUDS["a.csv"], CLOUDS["a.npy"], CLOUDS["a.xlsx"]]),
    ],
    ids=["pixels", "points", "bins"],
)
def test_the_host_can_change_each_limit(monkeypatch, variable, value, read, examples):
    monkeypatch.setenv(variable, value)
    for data in examples:
        with pytest.raises(InputError, match=variable):
            read(data)


def test_a_local_file_is_no_upload_but_a_pipe_must_end(monkeypatch, tmp_path):
    monkeypatch.setenv("POT_EXPLORER_MAX_UPLOAD_MB", "0.00005")
    path = tmp_path / "scan.csv"
    path.write_bytes(CLOUDS["a.csv"])
    assert len(read_cloud(path).points) == 5
    with pytest.raises(InputError, match="MAX_UPLOAD_MB"):
        read_cloud(SimpleNamespace(read=lambda size: b"1 2 3\n"))
