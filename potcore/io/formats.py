"""Telling a file's format from its content."""

import io
import re
import zipfile

from potcore.errors import InputError
from potcore.io.text import decode

IMAGE_EXTENSIONS = ("png", "jpg", "jpeg", "jfif", "webp", "tif", "tiff", "bmp", "gif", "avif", "heic", "heif")
TABLE_EXTENSIONS = ("csv", "tsv", "txt", "dat", "xlsx", "npy", "npz")
CLOUD_EXTENSIONS = ("ply", "pcd", "xyz", "pts", "asc", "obj", "off", "stl", "las", "laz", *TABLE_EXTENSIONS)
IMAGE_FORMATS = ("PNG", "JPEG", "WebP", "TIFF", "BMP", "GIF", "AVIF", "HEIC")

TEXT_STL = r"(?i)\A\s*solid\b.*+\s++(?:facet|endsolid)"
_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "WebP": rb"RIFF....WEBP",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "AVIF": rb"....ftyp(?:avi[fs]|m[is]f1(?:....){1,6}avi[fs])",
    "HEIC": rb"....ftyp(?:he[iv][cxms]|m[is]f1)",
    "LAS": rb"LASF",
    "NPY": rb"\x93NUMPY",
    "PLY": rb"(?i)(?:\xef\xbb\xbf)?\s*ply[ \t]*[\r\n]",
    "PCD": rb"(?i)(?:\xef\xbb\xbf)?(?:\s|#[^\n]*\n|VERSION[^\n]*\n)*+(?:FIELDS|COLUMNS)[ \t][^\n]*\n\s*SIZE",
}
_UNSUPPORTED = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Office file; save it as XLSX or CSV, without a password",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!": "a compressed archive; unpack it and choose the file inside",
    rb"%PDF": "a PDF document; export the picture or the table from it",
    rb"ASTM-E57": "an E57 scan; export it as PLY or LAZ",
    rb"glTF": "a glTF scene; export it as PLY or OBJ",
    rb"\x89HDF|MATLAB \d": "an HDF5 or MATLAB file; save the array as NPY or CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code and is never opened; save the array with numpy.save",
    rb"(?i)\s*<(?:!doctype|html|\?xml|svg)": "a web page or XML, not the data itself; download or export the raw file",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
}
_TEXT_SIGNATURES = {
    "PLY": r"(?i)\A\s*ply[ \t]*\n",
    "PCD": r"(?im)^FIELDS[ \t].*\n\s*SIZE[ \t]",
    "OFF": r"\A(?:\s|#.*\n)*+(?:ST)?C?N?OFF[ \t]*(?:[\n#\d]|BINARY)",
    "STL": TEXT_STL,
    "OBJ": r"(?m)^[ \t]*+v[nt]?[ \t]+[-+.\d]\S*[ \t]+[-+.\d]",
}
_HEAD = 2**16


def detect(data: bytes) -> str:
    """The name of the format, "text" for a table of any dialect, or "unknown"."""
    head = data[:_HEAD]
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return format
    if head.startswith(b"PK") and head[2:4] in (b"\3\4", b"\5\6"):
        return _zip_format(data)
    if len(data) > 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return "STL"
    for unsupported, advice in _UNSUPPORTED.items():
        if re.match(unsupported, head):
            raise InputError(f"it is {advice}.")
    text = decode(head)
    if text.startswith("#") and (content := re.search(rb"\n[^#\r\n\0]", data)):  # Comments may fill the head.
        text = decode(data[content.start() : content.start() + _HEAD])
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text)) > len(text) / 50:
        # Binary STL has no signature. One of the wrong length shows by its title, or by attribute bytes that are zero.
        zero_attributes = len(head) > 284 and not any(head[132:284:50] + head[133:284:50]) and any(head[80:83])
        return "STL" if re.search(rb"(?i)\Asolid|stl", head[:80]) or (zero_attributes and not head[83]) else "unknown"
    for format, pattern in _TEXT_SIGNATURES.items():
        # A table may well have a row labeled v, but not several.
        if len(re.findall(pattern, text)) >= (2 if format == "OBJ" else 1):
            return format
    return "text"


def wrong_kind(format: str, wanted: str, extensions: tuple[str, ...]) -> InputError:
    found = {"unknown": "of no known format", "text": "plain text"}.get(format, f"in {format} format")
    return InputError(f"it is not {wanted}, but {found}; choose one of {', '.join(extensions).upper()}.")


def _zip_format(data: bytes) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile:
        raise InputError("it is a damaged or truncated NPZ, XLSX or ZIP file; copy or export it again.") from None
    if any(name.startswith("xl/") for name in names):
        return "XLSX"
    if any(name.endswith(".npy") for name in names):
        return "NPZ"
    raise InputError("it is a ZIP archive but neither NPZ nor XLSX; unpack it, or save the table as XLSX or CSV.")
