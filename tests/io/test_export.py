import csv
import io
import os

import numpy as np
import pytest
from PIL import Image

from potcore import InputError
from potcore.io import encode_cloud, encode_image, encode_table, read_cloud, read_image, write_output
from tests.io.files import COLORS, DEEP, PIXELS, POINTS


@pytest.mark.parametrize("format", ["png", ".TIF"])
@pytest.mark.parametrize("samples", [DEEP, (DEEP >> 8).astype(np.uint8)], ids=["16 bits", "8 bits"])
def test_lossless_images_keep_depth_and_opacity(format, samples):
    for opacity in (samples[..., 3], None):
        picture = read_image(encode_image(samples[..., :3], opacity, format))
        np.testing.assert_array_equal(picture.pixels, samples[..., :3], strict=True)
        np.testing.assert_array_equal(picture.opacity, opacity)


def test_webp_keeps_opacity_and_jpeg_shows_white():
    opacity = np.where(PIXELS[..., 0] == 200, 0, 65535).astype(np.uint16)
    webp, jpeg = (
        np.asarray(Image.open(io.BytesIO(encode_image(PIXELS.astype(np.uint16) * 257, opacity, format))))
        for format in ("webp", "jpg")
    )
    np.testing.assert_array_equal(webp[..., 3], opacity // 257)
    np.testing.assert_allclose(jpeg[[0, -1], [0, -1]], [[255, 255, 255], PIXELS[-1, -1]], atol=2)


@pytest.mark.parametrize("format", ["ply", "csv", "npy"])
@pytest.mark.parametrize("colors", [COLORS, None], ids=["colored", "plain"])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_clouds_keep_every_bit(format, colors, dimensions):
    points = POINTS[:, :dimensions] / 3 + 1e7
    cloud = read_cloud(encode_cloud(points, colors, format))
    np.testing.assert_array_equal(cloud.points[:, :dimensions], points)
    assert not cloud.points[:, dimensions:].any()
    np.testing.assert_array_equal(cloud.colors, colors)


def test_unknown_formats():
    with pytest.raises(InputError, match="choose one of png"):
        encode_image(PIXELS, None, "psd")
    with pytest.raises(InputError, match="choose one of ply"):
        encode_cloud(POINTS, None, "e57")


def test_text_never_becomes_a_formula():
    data = encode_table(["=1+1", "ε"], [["@a", -1.5], ["-2e3", None], [" +b", np.float64(0.1)], ["a;=b", "x,y"]])
    assert list(csv.reader(io.StringIO(data.decode("utf-8-sig")))) == [
        ["'=1+1", "ε"],
        ["'@a", "-1.5"],
        ["-2e3", ""],
        ["' +b", "0.1"],
        ["a;'=b", "x,y"],
    ]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out"
    write_output(path, b"first")
    write_output(path, b"second")

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(InputError, match="No space left"):
        write_output(path, b"third")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"second"]


def test_unwritable_paths(tmp_path):
    for path in (tmp_path, tmp_path / "absent" / "out"):
        with pytest.raises(InputError, match="cannot be written"):
            write_output(path, b"data")
