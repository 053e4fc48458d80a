import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps, PngImagePlugin
from skimage.color import rgb2lab

from potcore import InputError
from potcore.io import read_image
from tests.io import files
from tests.io.files import DEEP, PIXELS, image, tiff

IMAGES = files.images()
D65 = (0.3127, 0.3290)
PRIMARIES = {
    "sRGB": [(0.64, 0.33), (0.30, 0.60), (0.15, 0.06)],
    "Display P3": [(0.68, 0.32), (0.265, 0.69), (0.15, 0.06)],
    "Adobe RGB": [(0.64, 0.33), (0.21, 0.71), (0.15, 0.06)],
    "Rec. 2020": [(0.708, 0.292), (0.17, 0.797), (0.131, 0.046)],
}


def levels(picture):
    return picture.pixels * (255 / np.iinfo(picture.pixels.dtype).max)


def assert_shows(picture, pixels):
    """Up to what lossy compression does at the edges."""
    assert picture.pixels.shape == pixels.shape
    assert np.median(np.abs(levels(picture) - pixels).max(axis=2)) < 4
    assert np.abs(levels(picture) - pixels).mean() < 8


@pytest.mark.parametrize("format", IMAGES)
def test_every_format_whatever_its_name(format):
    picture = read_image(IMAGES[format], name="misleading.csv")
    assert_shows(picture, PIXELS)
    assert picture.opacity is None
    assert picture.pixels.dtype == (np.uint16 if "bit" in format else np.uint8)


@pytest.mark.parametrize("format", IMAGES)
def test_truncated(format):
    with pytest.raises(InputError, match=r"^photo: .*truncated"):
        read_image(IMAGES[format][: len(IMAGES[format]) * 3 // 4], name="photo")


@pytest.mark.parametrize("orientation", range(1, 9))
def test_upright(orientation):
    stored = Image.fromarray(PIXELS)
    stored.getexif()[274] = orientation
    exif = stored.getexif().tobytes()
    upright = np.asarray(ImageOps.exif_transpose(stored))
    for format in ("JPEG", "PNG", "WEBP", "TIFF", "AVIF"):
        assert_shows(read_image(image(PIXELS, format, exif=exif, quality=95, speed=10)), upright)
    assert_shows(read_image(tiff(PIXELS.astype(np.uint16) * 257, extratags=[(274, "H", 1, orientation)])), upright)
    if orientation in (5, 6):
        assert_shows(read_image(files.heic(PIXELS, exif=exif)), upright)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_sixteen_bits_are_kept(channels):
    samples = np.ascontiguousarray(DEEP[..., :channels])
    options = {"photometric": "rgb" if channels > 2 else "minisblack", "extrasamples": [2] * (1 - channels % 2)}
    stored = [imagecodecs.png_encode(samples), tiff(samples.squeeze(), byteorder=">", tile=(16, 16), **options)]
    if channels > 1:
        stored.append(tiff(np.moveaxis(samples, 2, 0), planarconfig="separate", **options))
    for data in stored:
        picture = read_image(data)
        np.testing.assert_array_equal(picture.pixels, DEEP[..., [0, 1, 2] if channels > 2 else [0, 0, 0]])
        np.testing.assert_array_equal(picture.opacity, None if channels % 2 else samples[..., -1])


def test_other_depths_of_tiff():
    assert_shows(read_image(tiff((PIXELS / 255).astype(np.float32), photometric="rgb")), PIXELS)
    assert_shows(read_image(tiff(PIXELS.astype(np.uint16) * 16, photometric="rgb", bitspersample=12)), PIXELS)
    picture = read_image(tiff(np.array([[-100, 0, 300]], np.int16)))
    assert picture.pixels[0, :, 0].tolist() == [0, 16384, 65535]
    assert "-100 to 300" in picture.notes[0]


def test_a_smooth_ramp_keeps_every_level():
    ramp = np.arange(0, 65536, 16, dtype=np.uint16)[None]
    np.testing.assert_array_equal(read_image(image(ramp, "PNG")).pixels[..., 1], ramp)


def to_xyz(space):
    columns = np.array([[x / y, 1, (1 - x - y) / y] for x, y in [*PRIMARIES[space], D65]]).T
    return columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3])


def in_srgb(linear, space):
    light = (linear @ np.linalg.solve(to_xyz("sRGB"), to_xyz(space)).T).clip(0, 1)
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


@pytest.mark.parametrize("space", ["Display P3", "Adobe RGB", "Rec. 2020"])
def test_profiles_are_converted_to_srgb(space):
    primaries = [value for x, y in PRIMARIES[space] for value in (x, y, 1)]
    profile = imagecodecs.cms_profile("rgb", whitepoint=(*D65, 1), primaries=primaries, gamma=2.2)
    picture = read_image(image(PIXELS, "PNG", icc_profile=profile))
    np.testing.assert_allclose(picture.pixels, in_srgb((PIXELS / 255) ** 2.2, space), atol=1.5)
    assert "to sRGB" in picture.notes[0]
    picture = read_image(tiff(DEEP[..., :3], photometric="rgb", iccprofile=profile))
    assert picture.pixels.dtype == np.uint16
    np.testing.assert_allclose(levels(picture), in_srgb((DEEP[..., :3] / 65535) ** 2.2, space), atol=0.3)


def test_primaries_given_by_code():
    data = files.heic(PIXELS // 2 + 60, color_primaries=12, transfer_characteristics=13)
    assert_shows(read_image(data), in_srgb((((PIXELS // 2 + 60) / 255 + 0.055) / 1.055) ** 2.4, "Display P3"))


def test_gray_profile():
    profile = imagecodecs.cms_profile("gray", gamma=1.0)
    picture = read_image(image(np.full((2, 3), 55, np.uint8), "PNG", icc_profile=profile))
    np.testing.assert_allclose(picture.pixels, np.full((2, 3, 3), 128), atol=1)


@pytest.mark.parametrize(
    ("profile", "notes"), [(imagecodecs.cms_profile("srgb"), 0), (b"damaged" * 40, 1)], ids=["", ""]
)
def test_srgb_and_damaged_profiles_change_nothing(profile, notes):
    picture = read_image(image(PIXELS, "PNG", icc_profile=profile))
    np.testing.assert_array_equal(picture.pixels, PIXELS)
    assert len(picture.notes) == notes


@pytest.mark.parametrize("format", ["JPEG", "TIFF"])
def test_cmyk(format):
    picture = read_image(image(Image.fromarray(PIXELS).convert("CMYK"), format))
    assert_shows(picture, PIXELS)
    assert "CMYK" in picture.notes[0]


def test_lab():
    lab = np.rint(rgb2lab(PIXELS // 4 + 90) * [2.55, 1, 1]).astype(int).astype(np.uint8)
    assert_shows(read_image(tiff(lab, photometric="cielab")), PIXELS // 4 + 90)


@pytest.mark.parametrize("format", ["PNG", "WEBP", "TIFF", "AVIF", "HEIC"])
def test_opacity(format):
    samples = np.dstack([PIXELS, PIXELS[..., 0]])
    picture = read_image(files.heic(samples) if format == "HEIC" else image(samples, format, quality=95))
    assert_shows(picture, PIXELS)
    np.testing.assert_allclose(picture.opacity, PIXELS[..., 0], atol=3)


def test_transparent_palette_entry_or_color():
    indexed = Image.fromarray(PIXELS).quantize(4)
    stored = [image(indexed, format, transparency=indexed.getpixel((0, 0))) for format in ("PNG", "GIF")]
    stored += [image(PIXELS, "PNG", transparency=(200, 30, 30)), image(PIXELS[..., 0], "PNG", transparency=200)]
    for data in stored:
        np.testing.assert_array_equal(read_image(data).opacity, 255 * (PIXELS[..., 0] != 200))


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA", "LA"])
@pytest.mark.parametrize("format", ["PNG", "TIFF"])
def test_one_pixel_in_any_mode(mode, format):
    picture = read_image(image(Image.new("RGB", (1, 1), "white").convert(mode), format))
    assert picture.pixels.tolist() == [[[255, 255, 255]]]
    assert picture.opacity is None


@pytest.mark.parametrize("format", ["GIF", "PNG", "TIFF"])
def test_first_frame(format):
    picture = read_image(image(PIXELS, format, save_all=True, append_images=[Image.fromarray(255 - PIXELS)]))
    assert_shows(picture, PIXELS)
    assert picture.notes == ("Only the first frame was read.",)


def test_a_jpeg_that_ends_early_is_told_from_a_gray_one():
    pixels = np.random.default_rng(0).integers(0, 256, (64, 64, 3), dtype=np.uint8)
    pixels[32:] = 128
    data = image(pixels, "JPEG")
    assert read_image(data).pixels[-1, -1].tolist() == [128, 128, 128]
    with pytest.raises(InputError, match="truncated"):
        read_image(data[: len(data) // 2] + b"\xff\xd9")


def test_text_in_a_png_is_never_unpacked():
    text = PngImagePlugin.PngInfo()
    text.add_text("history", " " * 3_000_000, zip=True)
    assert_shows(read_image(image(PIXELS, "PNG", pnginfo=text)), PIXELS)


def test_damaged_metadata_does_not_matter():
    assert_shows(read_image(image(PIXELS, "JPEG", quality=95, exif=b"Exif\0\0II*\0\x08\0\0\0\xff\xffjunk")), PIXELS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(image(np.zeros((2, 2, 4), np.uint8), "PNG"), "every pixel is transparent"), (b"hello", "not an image")],
    ids=["transparent", "text"],
)
def test_unusable(data, cause):
    with pytest.raises(InputError, match=cause):
        read_image(data)
