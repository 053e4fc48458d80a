"""Image files to their stored samples. Pillow does most; other libraries step in where it would drop to 8 bits."""

import contextlib
import importlib
import io
import math
import struct
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from potcore.errors import InputError
from potcore.io.bounds import check_length, check_pixels, too_large, truncated
from potcore.limits import MEGAPIXELS

_ORIENTATION, _ICC_PROFILE = 274, 34675  # TIFF and EXIF tags.
_FIRST_FRAME = "Only the first frame was read."
_PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
_PLUGINS = {"JPEG": "Jpeg", "WebP": "WebP", "TIFF": "Tiff", "BMP": "Bmp", "GIF": "Gif", "AVIF": "Avif"}
# No valid file packs more pixels into a byte. The decoders of JPEG and GIF would fill what is missing without a word.
_MOST_PIXELS_PER_BYTE = {"JPEG": 512, "GIF": 4096, "PNG": 8 * 1032, "BMP": 4096}
_TIFF_COMPRESSIONS = (1, 5, 8, 32946, 32773, 34925, 50000)  # None, LZW, Deflate twice, PackBits, LZMA, Zstandard.


@dataclass
class Decoded:
    samples: NDArray  # (H, W, channels), uint8 or uint16: gray, RGB or CMYK, and then opacity if there is any.
    has_opacity: bool
    profile: bytes | None = None
    orientation: int = 1
    notes: list[str] = field(default_factory=list)
    color_codes: tuple[int, ...] | None = None  # Of the primaries and the transfer function, by ITU-T H.273.


def decode_image(data: bytes, format: str) -> Decoded:
    own_decoder = {"PNG": _png, "HEIC": _heic, "TIFF": _tiff}.get(format)
    decoded = (own_decoder(data) if own_decoder else None) or _pillow(data, format)
    if format in ("AVIF", "HEIC") and (at := data.find(b"colrnclx", 0, 2**16)) > 0:
        decoded.color_codes = struct.unpack_from(">HH", data, at + 8)
    return decoded


def _check_size(width: int, height: int, data: bytes, format: str) -> None:
    check_pixels(width, height)
    if width * height > max(10**6, len(data) * _MOST_PIXELS_PER_BYTE.get(format, math.inf)):
        raise _too_few_pixels(width, height)


def _too_few_pixels(width: int, height: int) -> InputError:
    return truncated(f"{width:,} x {height:,} pixels", "fewer")


def _open(data: bytes, format: str) -> Any:
    """The one plugin for the format. Unlike Image.open, it says what is wrong with a header."""
    from PIL import Image

    if Image.MAX_IMAGE_PIXELS is not None:  # Pillow's own limit must not undercut ours.
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, int(MEGAPIXELS.value * 1e6))
    plugin = importlib.import_module(f"PIL.{_PLUGINS[format]}ImagePlugin")
    if format == "WebP" and data[12:16] == b"VP8X":  # Opening it allocates the canvas.
        check_pixels(1 + int.from_bytes(data[24:27], "little"), 1 + int.from_bytes(data[27:30], "little"))
    try:
        return getattr(plugin, f"{_PLUGINS[format]}ImageFile")(io.BytesIO(data))
    except Image.DecompressionBombError:
        raise too_large("it has too many megapixels", MEGAPIXELS) from None


def _is_animated(image: Any) -> bool:
    try:
        return bool(getattr(image, "is_animated", False))
    except Exception:  # A damaged second frame does no harm to the first.
        return True


def _orientation(image: Any) -> int:
    try:
        return int(image.getexif().get(_ORIENTATION, 1))
    except Exception:  # Nor does damaged metadata; viewers show such an image as stored.
        return 1


def _pillow(data: bytes, format: str) -> Decoded:
    with _open(data, format) as image:
        _check_size(image.width, image.height, data, format)
        image.load()  # This turns a TIFF upright and removes its orientation tag.
        has_opacity = image.has_transparency_data
        colors = {"CMYK": "CMYK", "1": "L", "L": "L", "LA": "L"}.get(image.mode, "RGB")
        mode = colors + "A" * has_opacity
        samples = np.atleast_3d(np.array(image if image.mode == mode else image.convert(mode)))
        if format == "JPEG" and samples[-1, -1, 0] in (127, 128) and _jpeg_ends_early(data):
            raise _too_few_pixels(*image.size)
        profile = None if image.mode == "LAB" else image.info.get("icc_profile")
        decoded = Decoded(samples, has_opacity, profile, _orientation(image))
        decoded.notes += [_FIRST_FRAME] * (format != "JPEG" and _is_animated(image))
        return decoded


def _jpeg_ends_early(data: bytes) -> bool:
    """libjpeg fills missing pixels with mid-gray. It has done so if bytes put before the end marker change them."""
    with _open(data, "JPEG") as image:
        end = data.find(b"\xff\xd9", image.fp.tell())
        with _open(data[:end] + bytes(range(255)) + data[end:], "JPEG") as extended:
            for each in (image, extended):
                each.draft(None, (1, 1))
            return bool(image.tobytes() != extended.tobytes())


def _png(data: bytes) -> Decoded:
    """libpng keeps 16 bits, and notices when the pixels end early. It is not given the text, which may be huge."""
    import imagecodecs
    from PIL import Image

    width, height = struct.unpack_from(">II", data, 16)
    _check_size(width, height, data, "PNG")
    essential, others, start = [data[:8]], {}, 8
    while start + 8 <= len(data) and b"IEND" not in others:
        length, kind = struct.unpack_from(">I4s", data, start)
        if not kind.isalpha():
            break
        if kind in (b"IHDR", b"PLTE", b"tRNS", b"IDAT"):
            check_length(length + 12, len(data) - start, "a chunk of pixels")
            essential.append(data[start : start + length + 12])
        else:
            others[kind] = data[start + 8 : start + 8 + length]
        start += length + 12
    samples = np.atleast_3d(imagecodecs.png_decode(b"".join([*essential, _PNG_END])))
    carrier = Image.new("L", (1, 1))
    carrier.info["exif"] = others.get(b"eXIf", b"")
    orientation = _orientation(carrier)
    decoded = Decoded(samples, samples.shape[2] in (2, 4), None, orientation, [_FIRST_FRAME] * (b"acTL" in others))
    if b"iCCP" in others:
        decoded.profile = others[b"iCCP"]  # Stays, to be reported as damaged, if it does not unpack.
        with contextlib.suppress(zlib.error):
            decoded.profile = zlib.decompressobj().decompress(decoded.profile.partition(b"\0")[2][1:], 2**23)
    if b"cICP" in others:
        decoded.color_codes = struct.unpack_from("BB", others[b"cICP"])
    return decoded


def _heic(data: bytes) -> Decoded:
    import pillow_heif

    file = pillow_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False)
    check_pixels(*file.size)
    samples = np.atleast_3d(np.array(file))  # libheif has applied the container's rotation and mirroring.
    if file.premultiplied_alpha:
        samples = _unmultiplied(samples)
    notes = ["Only the main image was read."] if len(file) > 1 else []
    return Decoded(samples, file.has_alpha, file.info.get("icc_profile"), notes=notes)


def _tiff(data: bytes) -> Decoded | None:
    """The first page, or None for the kinds left to Pillow: palette, Lab, JPEG and fax."""
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data), is_ome=False, is_lsm=False, is_ndpi=False, is_scanimage=False) as file:
        page = file.pages.first
        check_pixels(page.imagewidth, page.imagelength)
        check_pixels(page.tilewidth or 1, page.tilelength or 1)
        ends = [offset + count for offset, count in zip(page.dataoffsets, page.databytecounts, strict=False)]
        check_length(max(ends, default=0), len(data), "pixels")
        if len(ends) < math.prod(page.chunked) or not all(page.dataoffsets):
            raise _too_few_pixels(page.imagewidth, page.imagelength)
        colors = {0: 1, 1: 1, 2: 3, 5: 4}.get(page.photometric, 0)  # Gray of either polarity, RGB and CMYK.
        plain = page.imagedepth == page.tiledepth == 1 and page.dtype is not None and page.dtype.kind in "uif"
        plain = plain and 0 < colors <= page.samplesperpixel <= 5 and page.compression in _TIFF_COMPRESSIONS
        if np.max(page.bitspersample) < 8 or (page.bitspersample == 8 and not plain):
            return None
        if not plain:
            raise InputError("it is a kind of TIFF that cannot be read; save it as RGB, with LZW or no compression.")
        if not all(page.databytecounts):
            raise _too_few_pixels(page.imagewidth, page.imagelength)
        samples = page.asarray(maxworkers=1)
        samples = np.moveaxis(samples, 0, 2) if page.axes == "SYX" else np.atleast_3d(samples)
        opacity_kind = (*page.extrasamples, tifffile.EXTRASAMPLE.UNASSALPHA)[0] if samples.shape[2] > colors else 0
        samples, notes = _full_range(samples[..., : colors + bool(opacity_kind)], page.bitspersample)
        if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE:
            samples[..., 0] = ~samples[..., 0]
        if opacity_kind == tifffile.EXTRASAMPLE.ASSOCALPHA:
            samples = _unmultiplied(samples)
        if file.pages.is_multipage:
            notes.append(_FIRST_FRAME)
        profile, orientation = page.tags.valueof(_ICC_PROFILE), page.tags.valueof(_ORIENTATION, 1)
        return Decoded(samples, bool(opacity_kind), profile, orientation, notes)


def _full_range(samples: NDArray, bits: int) -> tuple[NDArray, list[str]]:
    if samples.dtype.kind == "u" and bits in (8, 16):
        return samples, []
    values, notes = np.nan_to_num(samples.astype(np.float32), posinf=1, neginf=0), []
    if samples.dtype.kind == "u" and bits < 32:
        low, high = 0.0, 2.0**bits - 1
    elif samples.dtype.kind == "f" and values.min() >= -0.5 and values.max() <= 1.5:
        low, high = 0.0, 1.0
        notes.append("Floating-point values from 0 to 1 were read as black to white.")
    else:
        low, high = min(float(values.min()), 0.0), max(float(values.max()), 1.0)
        notes.append(f"Values from {low:g} to {high:g} were read as black to white.")
    levels = values / (high / 2 - low / 2) / 2 - low / (high - low)  # Halved, so that the range cannot overflow.
    return np.rint(levels.clip(0, 1) * 65535).astype(np.uint16), notes


def _unmultiplied(samples: NDArray) -> NDArray:
    """Colors that were stored multiplied by their opacity, restored."""
    top = np.iinfo(samples.dtype).max
    gain = top / np.maximum(samples[..., -1:], 1).astype(np.float32)
    samples[..., :-1] = np.rint(np.minimum(samples[..., :-1] * gain, top))
    return samples
