"""Small files of every format, made without potcore's own writers."""

import io
import struct

import imagecodecs
import laspy
import numpy as np
import openpyxl
import pillow_heif
import tifffile
from PIL import Image

POINTS = np.array([[0.5, -1.25, 2], [1234.5, 0, -0.125], [3, 4.75, 5.5], [-7.25, 8, 0.0625], [9.5, 10.5, 11]])
COLORS = np.array([[255, 0, 7], [1, 200, 3], [40, 50, 60], [0, 0, 0], [128, 255, 9]], np.uint8)
POLYGONS = [[0, 1, 2], [1, 2, 3, 4]]
TRIANGLES = [[0, 1, 2], [1, 2, 3], [1, 3, 4]]
COLORED = [[*point, *color] for point, color in zip(POINTS.tolist(), COLORS.tolist(), strict=True)]
PIXELS = (
    np.array([[[200, 30, 30], [30, 200, 30]], [[30, 30, 200], [220, 220, 40]]], np.uint8).repeat(16, 0).repeat(24, 1)
)
DEEP = np.random.default_rng(0).integers(1, 65536, (6, 9, 4), dtype=np.uint16)


def lines(rows, separator=" ", start=""):
    return "".join(start + separator.join(map(str, row)) + "\n" for row in rows)


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def image(pixels, format, **options):
    return saved((pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)).save, format, **options)


def heic(pixels, **options):
    mode = "RGBA"[: pixels.shape[2]] + ";16" * (pixels.dtype == np.uint16)
    file = pillow_heif.from_bytes(mode, pixels.shape[1::-1], pixels.tobytes())
    return saved(file.save, quality=95, enc_params={"preset": "ultrafast"}, **options)


def tiff(samples, **options):
    return saved(tifffile.imwrite, samples, **options)


def xlsx(*sheets):
    book = openpyxl.Workbook()
    for place, rows in enumerate(sheets):
        sheet = book.create_sheet() if place else book.active
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def ply(encoding="ascii", polygons=POLYGONS):
    header = (
        f"ply\nformat {encoding} 1.0\nelement camera 1\nproperty float focal\nelement vertex 5\n"
        + lines("xyz", start="property double ")
        + lines([["red"], ["green"], ["blue"]], start="property uchar ")
        + f"element face {len(polygons)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    if encoding == "ascii":
        return (header + "35\n" + lines(COLORED) + lines([len(each), *each] for each in polygons)).encode()
    order = "<" if "little" in encoding else ">"
    vertices = b"".join(struct.pack(order + "3d3B", *row) for row in COLORED)
    faces = b"".join(struct.pack(f"{order}B{len(each)}i", len(each), *each) for each in polygons)
    return header.encode() + struct.pack(order + "f", 35) + vertices + faces


def pcd(encoding, color_type="U"):
    header = f"# .PCD v0.7\nVERSION 0.7\nFIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F {color_type}\nCOUNT 1 1 1 1\n"
    header += f"WIDTH 5\nHEIGHT 1\nPOINTS 5\nDATA {encoding}\n"
    packed = (COLORS @ [65536, 256, 1]).astype("<u4")
    columns = [*POINTS.T.astype("<f4"), packed.view("<f4") if color_type == "F" else packed]
    if encoding == "ascii":
        return (header + lines(zip(*columns, strict=True))).encode()
    if encoding == "binary":
        return header.encode() + np.rec.fromarrays(columns).tobytes()
    content = b"".join(column.tobytes() for column in columns)
    body = imagecodecs.lzf_encode(content)
    return header.encode() + struct.pack("<II", len(body), len(content)) + body


def las(point_format, compressed, points=POINTS):
    header = laspy.LasHeader(point_format=point_format, version="1.4" if point_format > 5 else "1.2")
    header.scales, header.offsets = [1 / 16] * 3, [0, 0, 0]
    scan = laspy.LasData(header)
    scan.x, scan.y, scan.z = points.T
    scan.red, scan.green, scan.blue = np.resize(COLORS, points.shape).T.astype(np.uint16) * 257
    return saved(scan.write, do_compress=compressed)


def stl(binary):
    corners = POINTS[TRIANGLES]
    if binary:
        facets = b"".join(struct.pack("<12fH", 0, 0, 1, *each.ravel(), 0) for each in corners)
        return b"solid, though binary".ljust(80) + struct.pack("<I", len(corners)) + facets
    facets = "".join(
        f"facet normal 0 0 1\nouter loop\n{lines(c, start=' vertex ')}endloop\nendfacet\n" for c in corners
    )
    return f"solid part\n{facets}endsolid part\n".encode()


def clouds():
    """All hold POINTS and COLORS."""
    names = ["x", "y", "z", "red", "green", "blue"]
    return {
        "text.ply": ply(),
        "little.ply": ply("binary_little_endian"),
        "big.ply": ply("binary_big_endian", TRIANGLES),
        "text.pcd": pcd("ascii"),
        "float color.pcd": pcd("ascii", "F"),
        "binary.pcd": pcd("binary", "F"),
        "compressed.pcd": pcd("binary_compressed"),
        "a.xyz": lines(COLORED).encode(),
        "a.txt": lines([names, *COLORED]).encode(),
        "a.csv": lines([names, *COLORED], ",").encode(),
        "a.tsv": lines([names, *COLORED], "\t").encode(),
        "a.pts": ("5\n" + lines([*row[:3], -900, *row[3:]] for row in COLORED)).encode(),
        "a.asc": ("//X;Y;Z;R;G;B\n5\n" + lines(COLORED, ";").replace(".", ",")).encode(),
        "a.obj": (lines(COLORED, start="v ") + "vt 0 0\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1\nf -4 -3 -2 -1\n").encode(),
        "a.off": ("COFF\n5 2 0\n" + lines(COLORED) + lines([len(each), *each] for each in POLYGONS)).encode(),
        "a.las": las(3, False),
        "a.laz": las(3, True),
        "layered.laz": las(7, True),
        "a.npy": saved(np.save, np.array(COLORED)),
        "records.npy": saved(np.save, np.rec.fromarrays([*COLORS.T, *POINTS.T], names=names[3:] + names[:3])),
        "a.npz": saved(np.savez_compressed, colors=COLORS, points=POINTS),
        "a.xlsx": xlsx([names, *COLORED]),
    }


def images():
    """All show PIXELS."""
    files = {format: image(PIXELS, format, quality=95) for format in ("PNG", "JPEG", "WEBP", "BMP", "GIF", "AVIF")}
    deep = PIXELS.astype(np.uint16) * 257
    return files | {
        "HEIC": heic(PIXELS),
        "10-bit HEIC": heic(deep),
        "TIFF": image(PIXELS, "TIFF", compression="tiff_lzw"),
        "palette TIFF": image(Image.fromarray(PIXELS).quantize(4), "TIFF", compression="tiff_lzw"),
        "16-bit TIFF": tiff(deep, photometric="rgb", compression="lzw"),
        "16-bit PNG": bytes(imagecodecs.png_encode(deep)),
    }
