import numpy as np
import pytest
from PIL import Image
from pillow_lut import load_cube_file
from scipy.interpolate import RegularGridInterpolator

from potcore import transfer_colors
from potcore.color import ColorTable
from potcore.color.table import LEVELS, NODES


@pytest.mark.parametrize(("side", "dtype"), [(200, np.uint8), (1500, np.uint8), (200, np.uint16)])
def test_small_large_and_deep_images_all_interpolate_trilinearly(side, dtype):
    table, top = ColorTable(np.sin(3 * NODES[..., [1, 2, 0]] + NODES) ** 2), np.iinfo(dtype).max
    pixels = np.random.default_rng(0).integers(top + 1, size=(side, side, 3), dtype=dtype)[::-1]
    pixels[-1, -2:] = [[0] * 3, [top] * 3]
    rows = [0, side // 2, -1]
    expected = top * RegularGridInterpolator([LEVELS] * 3, table.values)(pixels[rows] / top)
    assert np.abs(table.apply(pixels)[rows] - expected).max() < 0.6


@pytest.mark.parametrize("options", [{}, {"space": "oklab", "keep_lightness": True}])
def test_an_independent_reader_of_the_cube_file_gives_the_image(source, target, tmp_path, options):
    transfer = transfer_colors(source, target, alpha=0.8, palette_size=64, **options)
    (tmp_path / "look.cube").write_bytes(transfer.table.cube())
    theirs = Image.fromarray(source).filter(load_cube_file(str(tmp_path / "look.cube")))
    assert np.abs(np.asarray(theirs).astype(int) - transfer.pixels).max() <= 1
