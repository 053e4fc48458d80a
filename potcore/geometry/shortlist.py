"""The pairs of points that can matter to a kernel, kept from one kernel to the next."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from potcore.arrays import Array
from potcore.geometry.base import Bordered, Geometry, Gibbs, KernelSource, rows_of

#: In units of gamma: how deep a kernel goes, how deep a search goes, and how deep a list must still be true.
KERNEL_DEPTH, SEARCH_DEPTH, TRUE_DEPTH = 12.0, 20.0, 3.0
#: A list with at most this many pairs a row is cheap, and the next search reaches as far, whatever gamma is by then.
SHORT_ROWS = 16
#: For so many kernels, a list may be stale for this share of the points. After that it must be true for all.
LENIENT_USES, STALE_SHARE = 10, 0.002
#: A row is cut to this many pairs, or to its share of ALL_PAIRS if that is more.
ROW_PAIRS, ALL_PAIRS = 128, 8_000_000


class Found(NamedTuple):
    """What one search at `z` found: each pair's excess over its row's minimum, up to `reach`."""

    pairs: sparse.csr_array
    minima: Array
    z: Array
    reach: float


class Shortlist:
    """A search costs as much as dozens of steps, so it reaches deeper than a kernel needs, and serves several.

    A pair that the list wrongly lacks can slow a solver, but no more: the certificate asks the geometry itself.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._found: Found | None = None
        self._uses = 0

    def bordered(self, corner: float) -> KernelSource:
        return Bordered(self, corner)

    def kernel(self, z: Array, gamma: float, *, truncate: bool) -> Gibbs:
        if not truncate:
            return self.geometry.kernel(z, gamma, truncate=False)
        m, reach = self.geometry.shape[0], SEARCH_DEPTH * gamma
        if self._found:
            pairs, change = self._found.pairs, z - self._found.z
            excess = pairs.data + change.take(pairs.indices)
            rises = np.minimum.reduceat(excess, pairs.indptr[:-1])
            if self._still_serves(rises, change, self._found.reach - TRUE_DEPTH * gamma):
                self._uses += 1
                excess -= np.repeat(rises, np.diff(pairs.indptr))
                return Gibbs(_exponential(pairs, excess, gamma), self._found.minima + rises, z, KERNEL_DEPTH)
            if pairs.nnz <= SHORT_ROWS * m:
                reach = max(reach, self._found.reach)
        pairs, minima = self.geometry.near(z, reach, max(ROW_PAIRS, ALL_PAIRS // m))
        self._found, self._uses = Found(pairs, minima, z, reach), 0
        return Gibbs(_exponential(pairs, pairs.data, gamma), minima, z, KERNEL_DEPTH)

    def _still_serves(self, rises: Array, change: Array, leeway: float) -> bool:
        """A pair that is not listed comes within reach when its row's best pair rises, or its column's z falls."""
        if rises.max() - change.min() <= leeway:
            return True
        usual = np.median(change)
        stale = max((rises - usual > leeway).mean(), (usual - change > leeway).mean())
        return self._uses < LENIENT_USES and stale <= STALE_SHARE


def _exponential(pairs: sparse.csr_array, excess: Array, gamma: float) -> sparse.csr_array:
    kept = np.flatnonzero(excess <= KERNEL_DEPTH * gamma)
    counts = np.diff(kept.searchsorted(pairs.indptr))
    return rows_of(np.exp(excess.take(kept) * (-1 / gamma)), pairs.indices.take(kept), counts, pairs.shape)
