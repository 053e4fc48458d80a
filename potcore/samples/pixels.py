"""The pixels of the bundled photos, as points in the cube of colors."""

import numpy as np

from potcore.arrays import Array
from potcore.samples.images import load_photo


def pixel_points(photo: str, count: int = 1000) -> Array:
    """The red, green and blue, from 0 to 1, of `count` random pixels of one of `PHOTOS`."""
    pixels = load_photo(photo).pixels.reshape(-1, 3)
    return np.random.default_rng(0).choice(pixels, count) / 255
