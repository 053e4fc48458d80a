"""Images and tables as the bytes of a file, and writing them safely."""

import contextlib
import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from potcore.errors import InputError
from potcore.io.source import quoted

IMAGE_OUTPUTS = {
    "png": "PNG",
    "jpg": "JPEG",
    "jpeg": "JPEG",
    "tif": "TIFF",
    "tiff": "TIFF",
    "webp": "WEBP",
    "bmp": "BMP",
}
CLOUD_FORMATS = ("ply", "csv", "npy", "las", "laz")
_LONGEST_SIDE = {"JPEG": 65_500, "WEBP": 16_383, "PNG": 1_000_000}
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def encode_image(pixels: NDArray, opacity: NDArray | None, format: str) -> bytes:
    """An sRGB image in `format`, which is a file extension such as "png" or ".JPG".

    PNG and TIFF keep 16 bits. They and WebP keep opacity; JPEG and BMP cannot, and show white through it.
    """
    import imagecodecs
    import tifffile
    from PIL import Image

    kind = IMAGE_OUTPUTS[known_format(format, IMAGE_OUTPUTS, "An image")]
    if pixels.ndim != 3 or pixels.shape[2] != 3 or not pixels.size or pixels.dtype not in (np.uint8, np.uint16):
        raise InputError(f"The pixels are {pixels.dtype} of shape {pixels.shape}; give (H, W, 3) uint8 or uint16.")
    if opacity is not None and (opacity.shape != pixels.shape[:2] or opacity.dtype not in (np.uint8, np.uint16)):
        raise InputError(f"The opacity is {opacity.dtype} of shape {opacity.shape}; give (H, W) uint8 or uint16.")
    if max(pixels.shape) > _LONGEST_SIDE.get(kind, np.inf):
        raise InputError(f"{kind} holds at most {_LONGEST_SIDE[kind]:,} pixels a side; save this image as TIFF.")
    depth = pixels.dtype if kind in ("PNG", "TIFF") else np.dtype(np.uint8)
    layers = [_at_depth(layer, depth) for layer in (pixels, opacity) if layer is not None]
    samples = np.ascontiguousarray(np.dstack(layers) if opacity is not None else layers[0])
    if kind == "PNG":  # On photographs this is several times faster than the default, and about as small.
        png = imagecodecs.PNG
        return bytes(imagecodecs.png_encode(samples, level=1, strategy=png.STRATEGY.RLE, filter=png.FILTER.PAETH))
    file = io.BytesIO()
    if kind == "TIFF":
        extra = None if opacity is None else ["unassalpha"]
        tifffile.imwrite(
            file, samples, photometric="rgb", extrasamples=extra, compression="zlib", predictor=True, metadata=None
        )
        return file.getvalue()
    image = Image.fromarray(samples)
    if opacity is not None and kind != "WEBP":
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    image.save(file, kind, quality=95, subsampling=0)
    return file.getvalue()


def _at_depth(samples: NDArray, depth: np.dtype) -> NDArray:
    if samples.dtype == depth:
        return samples
    return (
        samples.astype(depth) * 257 if depth == np.uint16 else ((samples.astype(np.uint32) + 128) // 257).astype(depth)
    )


def encode_table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """CSV in which no text can act as a spreadsheet formula. None is an empty cell."""
    file = io.StringIO()
    csv.writer(file).writerows([_inert(cell) for cell in row] for part in ([header], rows) for row in part)
    text = file.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")  # Excel needs the mark to see UTF-8.


def _inert(cell: object) -> object:
    if cell is None or isinstance(cell, int | float | np.number):
        return cell
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one, even within quotes.
    text = str(cell)
    return text if _PLAIN_NUMBER.fullmatch(text) else re.sub(r"(^|[;\t\r\n])(?=\s*[-=+@])", r"\1'", text)


def known_format(format: str, known: Iterable[str], what: str) -> str:
    extension = format.lower().removeprefix(".")
    if extension not in known:
        raise InputError(f"{what} cannot be saved as {quoted(format)}; choose one of {', '.join(known)}.")
    return extension


def write_output(path: str | os.PathLike[str], data: bytes) -> None:
    """Writes `data` whole or not at all: a failure leaves any earlier file as it was."""
    draft = None
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe must not be replaced.
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be written ({cause}); choose a file in a folder you can write to.") from None
    finally:
        if draft:
            with contextlib.suppress(OSError):
                draft.unlink()
