"""The pairs of points that can matter to a kernel, kept from one kernel to the next."""

import numpy as np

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


class Shortlist:
    """A search costs as much as dozens of steps, so it reaches deeper than a kernel needs, and serves several.

    A pair that the list wrongly lacks can slow a solver, but no more: the certificate asks the geometry itself.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._reach, self._uses = 0.0, 0

    def bordered(self, corner: float) -> KernelSource:
        return Bordered(self, corner)

    def kernel(self, z: Array, gamma: float, *, truncate: bool) -> Gibbs:
        if not truncate:
            return self.geometry.kernel(z, gamma, truncate=False)
        if self._reach:
            change = z - self._z
            excess = self._pairs.data + change.take(self._pairs.indices)
            rises = np.minimum.reduceat(excess, self._pairs.indptr[:-1])
            if self._still_serves(rises, change, gamma):
                self._uses += 1
                excess -= np.repeat(rises, np.diff(self._pairs.indptr))
                return self._gibbs(excess, self._minima + rises, z, gamma)
        m = self.geometry.shape[0]
        is_short = self._reach and self._pairs.nnz <= SHORT_ROWS * m
        self._reach, self._z = max(SEARCH_DEPTH * gamma, self._reach if is_short else 0.0), z
        self._uses = 0
        self._pairs, self._minima = self.geometry.near(z, self._reach, max(ROW_PAIRS, ALL_PAIRS // m))
        return self._gibbs(self._pairs.data, self._minima, z, gamma)

    def _still_serves(self, rises: Array, change: Array, gamma: float) -> bool:
        """A pair that is not listed comes within reach when its row's best pair rises, or its column's z falls."""
        leeway = self._reach - TRUE_DEPTH * gamma
        if rises.max() - change.min() <= leeway:
            return True
        usual = np.median(change)
        stale = max((rises - usual > leeway).mean(), (usual - change > leeway).mean())
        return self._uses < LENIENT_USES and stale <= STALE_SHARE

    def _gibbs(self, excess: Array, minima: Array, z: Array, gamma: float) -> Gibbs:
        kept = np.flatnonzero(excess <= KERNEL_DEPTH * gamma)
        counts = np.diff(kept.searchsorted(self._pairs.indptr))
        values = np.exp(excess.take(kept) * (-1 / gamma))
        return Gibbs(
            rows_of(values, self._pairs.indices.take(kept), counts, self.geometry.shape), minima, z, KERNEL_DEPTH
        )
