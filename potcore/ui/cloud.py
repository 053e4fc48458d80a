"""The cloud panel: a source and a target as small shaded points, drawn by static/panels/cloud.js.

The points go to the browser once, as the board's data `points`. Each view of them is then a pose, and a value for
each of a few thousand probes, which the points around a probe share.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from potcore.arrays import Array
from potcore.plots.style import SOURCE, TARGET
from potcore.ui.panels import Content

MOST_POINTS = 250_000
PROBES = 3000
MOST_LINKS = 150
FARTHEST = 30  # In radii of the cloud. A stray beyond it is drawn there, or it would take the others' precision.
SPARSE = 500, 35_000  # Points.
NEIGHBORS = 16
TILTED = 0.8  # The cosine to the nearest axis, below which a cloud counts as lying askew.
LEVELS = 2**16 - 1

UNMATCHED, MATCHED, EXCESS = range(3)


@dataclass(frozen=True)
class DrawnCloud:
    """The points to draw. Those of a large cloud are in random order, so that the first few stand for all."""

    points: Array
    colors: NDArray[np.uint8] | None

    @property
    def probes(self) -> Array:
        """The points at which a view gives its values: all of a small cloud, in their own order."""
        return self.points[:PROBES]

    @property
    def needs_normals(self) -> bool:
        """Shading by depth alone is lumpy where points are few, and colors show the shape by themselves."""
        return self.colors is None and self.points.shape[1] == 3 and SPARSE[0] < len(self.points) < SPARSE[1]


def drawn_cloud(points: Array, colors: NDArray[np.uint8] | None = None) -> DrawnCloud:
    """At most MOST_POINTS of `points`, (n, 3) or (n, 2), with their RGB `colors`."""
    if len(points) <= PROBES:
        return DrawnCloud(points, colors)
    chosen = np.random.default_rng(0).choice(len(points), min(len(points), MOST_POINTS), replace=False)
    return DrawnCloud(points[chosen], None if colors is None else colors[chosen])


def cloud_points(source: DrawnCloud, target: DrawnCloud, *, most: int = MOST_POINTS) -> Content:
    """The board's data `points`, with the first `most` points of each cloud."""
    clouds = [_packed(source, most) | {"tint": SOURCE}, _packed(target, most) | {"tint": TARGET}]
    return {"key": _key(source, target), "flat": source.points.shape[1] == 2, "clouds": clouds}


def cloud_view(
    source: DrawnCloud,
    target: DrawnCloud,
    transform: Array | None = None,
    *,
    title: str = "",
    matches: tuple[np.ndarray, np.ndarray] | None = None,
    residuals: Array | None = None,
    largest_residual: float = 1.0,
    links: tuple[Array, Array] | None = None,
    tools: bool = True,
) -> Content:
    """Both clouds, with the source moved by `transform`, which may hold a scale.

    The points are the board's data `points`, or else the view's own: `cloud_view(...) | {"points": cloud_points(...)}`.

    matches: for each probe of the source and of the target, UNMATCHED (or False), MATCHED (or True) or EXCESS.
    residuals: for each probe of the source, a distance, colored from 0 to `largest_residual`.
    links: points of the unmoved source and of the target, to be joined by lines.
    tools: whether the panel has its buttons and its legend. A small picture does better without.
    """
    view: Content = {"kind": "cloud", "key": _key(source, target), "title": title, "tools": tools}
    view["transform"] = _in_space(np.eye(4) if transform is None else transform).tolist()
    if matches is not None:
        view["matches"] = [np.asarray(side, dtype=np.uint8) for side in matches]
    if residuals is not None:
        view["residuals"] = np.rint(255 * np.minimum(residuals / largest_residual, 1)).astype(np.uint8)
        view["largestResidual"] = f"{largest_residual:.2g}"
    if links is not None:
        chosen = np.random.default_rng(0).permutation(len(links[0]))[:MOST_LINKS]
        view["links"] = [_solid(ends[chosen]).tolist() for ends in links]
    return view


def _key(source: DrawnCloud, target: DrawnCloud) -> int:
    """Points and views arrive apart. This tells the browser which belong together."""
    return zlib.crc32(source.probes.tobytes() + target.probes.tobytes())


def _solid(points: Array) -> Array:
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])])


def _in_space(transform: Array) -> Array:
    """The first three rows of the transform as a 4 x 4 matrix."""
    dimension = len(transform) - 1
    rows = np.eye(4)[:3]
    rows[:dimension, [*range(dimension), 3]] = transform[:-1]
    return rows


def _packed(cloud: DrawnCloud, most: int) -> dict[str, Any]:
    """Each point as three 16-bit coordinates in the cloud's own box, its color or normal, and its nearest probe."""
    points, probes = _solid(cloud.points[:most]), _solid(cloud.probes)
    center = np.median(probes, axis=0)
    radius = float(np.quantile(np.linalg.norm(probes - center, axis=1), 0.9)) or float(np.ptp(probes)) or 1.0
    points = points.clip(center - FARTHEST * radius, center + FARTHEST * radius)
    origin = points.min(axis=0)
    step = float(np.ptp(points, axis=0).max() or radius) / LEVELS
    tree = KDTree(probes)
    nearest = np.arange(len(points)) if len(points) <= PROBES else tree.query(points, eps=1)[1]
    gaps = tree.query(probes, k=[2])[0]
    gaps = gaps[(gaps > 0) & np.isfinite(gaps)]
    # Scans are surfaces, or outlines in the plane: the gaps narrow accordingly as points are added.
    thinning = (len(probes) / len(points)) ** (1 / (cloud.points.shape[1] - 1))
    return {
        "origin": origin,
        "step": step,
        "spacing": float(np.median(gaps)) * thinning if len(gaps) else radius,
        "positions": np.rint((points - origin) / step).astype(np.uint16),
        "colors": None if cloud.colors is None else cloud.colors[:most],
        "normals": _normals(points) if cloud.needs_normals else None,
        "probes": nearest.astype(np.uint16),
    } | _outlook(probes)


def _normals(points: Array) -> NDArray[np.int8]:
    """For each point, the direction in which its neighbors spread least, of either sign."""
    around = points[KDTree(points).query(points, NEIGHBORS, eps=0.5)[1]]
    around -= around.mean(axis=1, keepdims=True)
    return np.rint(127 * np.linalg.eigh(around.mT @ around)[1][:, :, 0]).astype(np.int8)


def _outlook(points: Array) -> dict[str, Sequence[float]]:
    """Where the camera stands at first, and which way is up. Files do not say, so it goes by their makers' habits."""
    spread = np.subtract(*np.quantile(points, [0.95, 0.05], axis=0))
    if not spread[2]:
        return {"eye": (0, 0, 1), "up": (0, 1, 0)}
    # A depth camera at the origin mostly looks along z. Unlike a statue's pedestal, it keeps clear of what it sees.
    for ahead, up, clearance in ((2, (0, -1, 0), 0.15), (1, (0, 0, 1), 0.5)):
        near, usual = np.quantile(points[:, ahead], [0.01, 0.5])
        in_sight = np.mean(np.abs(points).argmax(axis=1) == ahead) > 0.7 and 0 < clearance * usual < near
        edge_on = spread.min() < 0.4 * spread[ahead]
        if in_sight and not edge_on and usual < 5 * spread.max():
            return {"eye": (0.1 * np.array(up) - np.eye(3)[ahead]).tolist(), "up": up}
    if spread[2] < 0.3 * spread[:2].min():
        return {"eye": (0.2, -1, 1), "up": (0, 0, 1)}  # Terrain or a street.
    radii = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    inner = points[radii <= np.quantile(radii, 0.98)]
    thinnest = np.linalg.eigh(np.cov(inner.T, bias=True))[1][:, 0]
    if np.abs(thinnest).max() < TILTED:  # Its broad side, whichever way it lies.
        up = (0, 1, 0) if abs(thinnest[1]) < abs(thinnest[2]) else (0, 0, 1)
        return {"eye": (thinnest if thinnest[2] > 0 else -thinnest).tolist(), "up": up}
    if spread.argmin() == 2:
        return {"eye": (0, 0.1, 1), "up": (0, 1, 0)}  # An object before a scanner.
    return {"eye": (0.1, -1, 0.15) if spread.argmin() == 1 else (1, 0.25, 0.25), "up": (0, 0, 1)}
