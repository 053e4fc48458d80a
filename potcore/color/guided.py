"""The guided rendering's spatial step: what the lookup table does, with the source's own detail.

A table sees colors and not places. Where it is steep it enlarges noise and JPEG blocks, and where one color moves and
the next does not it tears a sky. So its result on a thumbnail is split into one gentle linear map, which may act on
all detail, and a rest. The rest is diffused within the source's even areas, and is then fitted by an affine map of the
source's colors around each cell (the guided filter of He et al. 2013). Those maps recolor a picture of any size, so a
preview and a download look alike, and every edge of the result is an edge of the source.
"""

import numpy as np
from scipy.ndimage import uniform_filter

from potcore.arrays import Array
from potcore.color.diffusion import Links, diffuse, links_within
from potcore.color.local_maps import LocalMaps
from potcore.color.palette import Palette
from potcore.color.pixels import Pixels, from_unit
from potcore.color.table import ColorTable

_LEVEL = 1 / 255
_IDENTITY = np.eye(3, dtype=np.float32)
_WINDOW = 3  # cells a side, for each affine map
_NOISE = (4.5 * _LEVEL) ** 2  # a window with less variance than this follows the linear map, and not the table
_MIXED = (8 * _LEVEL) ** 2  # the variance within a cell at which it counts half
_MOST_GAIN = 1.3  # on faint detail
_FLAT = (2 * _LEVEL) ** 2  # a variance too small to stretch
_CONTRAST = (45 * _LEVEL) ** 2  # the variance of a window at which its gain may be twice that: an edge hides grain

# Lengths are shares of the picture's size. A step is the difference between neighbors at which diffusion fades.
_GRAIN_LENGTH, _GRAIN_STEP = 0.01, 10 * _LEVEL
_TEAR_LENGTH, _TEAR_STEP = 0.4, 3 * _LEVEL
_FAIR_ROUGHNESS, _MOST_EXCESS = 2, 8  # times the source's roughness that passes, and the multiples above it that count
_FAINTEST = (0.55 * _LEVEL) ** 2  # roughness that nobody sees
_WHOLE = 0.99  # of its mass, for a color that counts as moved
_SAMPLE = 1 << 13


class Guide:
    """The parts of the step that depend on the source alone. A cell is two by two pixels of its thumbnail."""

    def __init__(self, palette: Palette, thumbnail: Pixels) -> None:
        self._thumbnail, self._sample = thumbnail, from_unit(palette.sample[None, :_SAMPLE])
        self._pixels = _planes(thumbnail)
        self._cells = _pooled(self._pixels)
        self._size = self._cells[0].size ** 0.5
        self._labels = palette.nearest(np.moveaxis(self._cells, 0, -1))
        self._roughness = _roughness(self._cells)
        squares = _pooled(_outer(self._pixels, self._pixels))
        # A cell on an edge holds mixed colors, which the table may send anywhere. Fitting those would leave a fringe.
        self._trust = 1 / (1 + (np.trace(squares) - (self._cells**2).sum(axis=0)) / (3 * _MIXED))
        self._window_trust = _windowed(self._trust)
        self._means = self._averaged(self._cells)
        self._covariances = self._averaged(squares) - _outer(self._means, self._means)
        self._inverses = _inverse(self._covariances + _NOISE * _IDENTITY[..., None, None])

    def maps(self, table: ColorTable, moved: Array) -> LocalMaps:
        """The maps for `table`, whose plan sends the share `moved` of each palette color."""
        recolored, linear = _planes(table.apply(self._thumbnail)), self._linear_part(table)
        rest = recolored - np.tensordot(linear, self._pixels, (0, 0))
        coarse = _pooled(rest)
        even = diffuse(coarse, self._grain_links(_pooled(recolored)), *self._tear_links(moved))

        # Texture within a cell is too fine to diffuse, and counts for the fit as the table left it.
        products = _pooled(_outer(self._pixels, rest)) + _outer(self._cells, even - coarse)
        means = self._averaged(even)
        slopes = _product(self._inverses, self._averaged(products) - _outer(self._means, means))
        gains = self._limited(linear[..., None, None] + slopes)
        offsets = means + np.einsum("ihw,ijhw->jhw", self._means, linear[..., None, None] - gains)
        return LocalMaps(_windowed(gains), _windowed(offsets))

    def _averaged(self, planes: Array) -> Array:
        return _windowed(self._trust * planes) / self._window_trust

    def _linear_part(self, table: ColorTable) -> Array:
        """The matrix nearest to the table on the source's colors, held to `_MOST_GAIN` in every direction."""
        before, after = (_LEVEL * colors[0] for colors in (self._sample, table.apply(self._sample)))
        centered = before - before.mean(axis=0)
        spread = centered.T @ centered + len(before) * _NOISE * _IDENTITY
        left, gains, right = np.linalg.svd(_IDENTITY + np.linalg.solve(spread, centered.T @ (after - before)))
        return (left * np.minimum(gains, _MOST_GAIN) @ right).astype(np.float32)

    def _grain_links(self, recolored: Array) -> Links:
        """Short links, and only where the table has made the picture much rougher than it was."""
        excess = np.clip(_roughness(recolored) / self._roughness / _FAIR_ROUGHNESS - 1, 0, _MOST_EXCESS)
        return links_within(self._cells, _GRAIN_STEP, _GRAIN_LENGTH * self._size * np.sqrt(excess))

    def _tear_links(self, moved: Array) -> list[Links]:
        """Long links in each even area of which a part moves and a part stays, so that it moves part way as a whole."""
        if moved.min() > _WHOLE:
            return []
        length, shares = _TEAR_LENGTH * self._size, moved[self._labels]
        mean, square = diffuse(np.stack([shares, shares**2]), links_within(self._cells, _TEAR_STEP, length))
        torn = 2 * np.sqrt(np.maximum(square - mean**2, 0))  # 1 where half of the area moves
        return [links_within(self._cells, _TEAR_STEP, length * torn)]

    def _limited(self, gains: Array) -> Array:
        """`gains`, scaled down where they would stretch a window's detail by more than its contrast can hide."""
        before = np.maximum(np.trace(self._covariances) / 3, 0)
        after = np.maximum((gains * _product(self._covariances, gains)).sum(axis=(0, 1)) / 3, 0)
        stretch = np.sqrt((after + _FLAT) / (before + _FLAT))
        return gains * np.minimum(1, _MOST_GAIN * (1 + before / _CONTRAST) / stretch)


def _planes(pixels: Pixels) -> Pixels:
    return np.ascontiguousarray(np.moveaxis(pixels, 2, 0), np.float32) * _LEVEL


def _pooled(planes: Array) -> Array:
    pairs = planes[..., ::2, :] + planes[..., 1::2, :]
    return (pairs[..., ::2] + pairs[..., 1::2]) / 4


def _windowed(planes: Array, side: int = _WINDOW) -> Array:
    return uniform_filter(planes, side, mode="nearest", axes=(-2, -1))


def _roughness(cells: Array) -> Array:
    return _windowed(np.mean((cells - _windowed(cells)) ** 2, axis=0), _WINDOW + 2) + _FAINTEST


def _outer(first: Array, second: Array) -> Array:
    return first[:, None] * second


def _product(first: Array, second: Array) -> Array:
    return np.einsum("ikhw,kjhw->ijhw", first, second)


def _inverse(matrices: Array) -> Array:
    """Of (3, 3, h, w) matrices."""
    inverses = np.linalg.inv(np.moveaxis(matrices, (0, 1), (2, 3)))
    return np.ascontiguousarray(np.moveaxis(inverses, (2, 3), (0, 1)))
