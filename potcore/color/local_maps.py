"""A coarse grid of affine color maps that is stretched over a picture of any size."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from potcore.arrays import Array
from potcore.color.pixels import Pixels
from potcore.color.spaces import LUMA, with_lightness_of

_BLOCK = 1 << 15  # pixels whose maps are worked out at a time, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class LocalMaps:
    """At each place, channel j of the result is `offsets[j] + sum_i color[i] * gains[i, j]`, for colors from 0 to 1."""

    gains: Array  # (3, 3, h, w)
    offsets: Array  # (3, h, w)

    def apply(self, pixels: Pixels, *, keep_lightness: bool = False) -> Pixels:
        """A recolored copy of (H, W, 3) pixels, at their own depth. Little else is held in memory."""
        height, width = pixels.shape[:2]
        whole_numbers = pixels.dtype.kind == "u"
        white = np.iinfo(pixels.dtype).max if whole_numbers else 1
        lines = self._stretched_across(width, white)
        places = np.clip((np.arange(height) + 0.5) * len(lines) / height - 0.5, 0, len(lines) - 1)
        result, step = np.empty(pixels.shape, pixels.dtype), max(_BLOCK // width, 1)
        for start in range(0, height, step):
            rows = slice(start, start + step)
            maps = _between(lines, places[rows]).reshape(-1, 4, 3, width)
            before = np.ascontiguousarray(pixels[rows].swapaxes(1, 2), np.float32)
            after = maps[:, 3] + sum(before[:, channel, None] * maps[:, channel] for channel in range(3))
            if keep_lightness:
                _restore_lightness(after.swapaxes(1, 2), before.swapaxes(1, 2), white)
            np.clip(np.rint(after) if whole_numbers else after, 0, white, out=after)
            for channel in range(3):  # Several times as fast as one copy of all three.
                result[rows, :, channel] = after[:, channel]
        return result

    def _stretched_across(self, width: int, white: int) -> Array:
        """Each row of the grid at the picture's width, as (h, 4 * 3 * width), with the offsets after the gains."""
        maps = np.concatenate([self.gains, white * self.offsets[None]], dtype=np.float32)
        lines = Image.fromarray(np.moveaxis(maps, 2, 0).reshape(-1, maps.shape[3]))
        return np.asarray(lines.resize((width, lines.height), Image.Resampling.BILINEAR)).reshape(maps.shape[2], -1)


def _between(lines: Array, places: Array) -> Array:
    """`lines`, interpolated at increasing fractional indices."""
    first, last = int(places[0]), int(np.ceil(places[-1]))
    hats = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(first, last + 1)))
    return hats.astype(np.float32) @ lines[first : last + 1]


def _restore_lightness(colors: Pixels, originals: Pixels, white: int) -> None:
    """As `with_lightness_of`, in place, which is left only the few colors that fall outside sRGB."""
    colors += ((originals - colors) @ LUMA.astype(np.float32))[..., None]
    outside = ((colors < 0) | (colors > white)).any(axis=-1)
    colors[outside] = white * with_lightness_of(colors[outside] / white, originals[outside] / white)
