"""Sample point clouds, and pairs cut from them whose true pose is known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from potcore.arrays import Array, finite_number, fraction
from potcore.errors import InputError
from potcore.registration.rigid import invert, make_pose, move, rotation_by

# Center, half-axes and rotation vector (degrees) of each ellipsoid. The rabbit faces +x, and z is up.
_RABBIT_PARTS = (
    ((0.0, 0.0, 0.50), (0.62, 0.42, 0.44), (0, -20, 0)),  # body
    ((0.36, 0.0, 0.62), (0.30, 0.30, 0.38), (0, 10, 0)),  # chest
    ((0.58, 0.10, 1.06), (0.31, 0.22, 0.23), (0, 15, 30)),  # head, turned to its left
    ((0.80, 0.23, 0.98), (0.13, 0.11, 0.10), (0, 15, 30)),  # muzzle
    ((0.36, 0.14, 1.54), (0.05, 0.11, 0.38), (-12, -16, 20)),  # upright ear
    ((0.42, -0.26, 1.36), (0.05, 0.11, 0.36), (52, -14, 10)),  # drooping ear
    ((-0.20, 0.30, 0.32), (0.35, 0.20, 0.31), (0, 0, 0)),  # haunches
    ((-0.20, -0.30, 0.32), (0.35, 0.20, 0.31), (0, 0, 0)),
    ((0.10, 0.40, 0.07), (0.34, 0.10, 0.08), (0, 0, 12)),  # hind feet
    ((0.10, -0.40, 0.07), (0.34, 0.10, 0.08), (0, 0, -20)),
    ((0.54, -0.14, 0.24), (0.09, 0.09, 0.28), (0, -10, 0)),  # standing foreleg
    ((0.72, 0.20, 0.55), (0.25, 0.08, 0.08), (0, 20, 15)),  # raised foreleg
    ((-0.68, 0.04, 0.34), (0.16, 0.16, 0.16), (0, 0, 0)),  # tail
)


def _rabbit() -> Array:
    """Points spread evenly over the outside of a union of ellipsoids."""
    rng = np.random.default_rng(0)
    parts = [
        (make_pose(rotation_by(np.radians(turn)), np.array(center)), np.array(axes))
        for center, axes, turn in _RABBIT_PARTS
    ]
    surfaces = []
    for pose, axes in parts:
        most_stretch = axes.prod() / axes.min()
        sphere = rng.normal(size=(int(90_000 * most_stretch), 3))
        sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
        stretch = axes.prod() * np.linalg.norm(sphere / axes, axis=1)
        surfaces.append(move(pose, sphere[rng.random(len(sphere)) * most_stretch < stretch] * axes))
    points = np.vstack(surfaces)
    for pose, axes in parts:
        points = points[np.linalg.norm(move(invert(pose), points) / axes, axis=1) > 1 - 1e-9]
    return points


def _motorcycle() -> Array:
    """A Middlebury 2014 stereo scan without floor and background, in meters by its documented calibration."""
    from skimage.data import stereo_motorcycle

    focal_length, center_column, center_row, offset, baseline = 994.978, 311.193, 254.877, 31.086, 0.193001
    disparity = stereo_motorcycle()[2]
    rows, columns = np.nonzero(np.isfinite(disparity))
    depth = focal_length * baseline / (disparity[rows, columns].astype(float) + offset)
    points = np.column_stack([columns - center_column, np.full(len(rows), focal_length), center_row - rows])
    points *= (depth / focal_length)[:, None]
    floor = points[rows >= len(disparity) - 20]
    plane = np.linalg.lstsq(floor, np.ones(len(floor)))[0]
    return points[(depth < 3.0) & (np.abs(points @ plane - 1) > 0.02 * np.linalg.norm(plane))]


def _horse() -> Array:
    """The outline of scikit-image's horse silhouette."""
    from skimage.data import horse
    from skimage.filters import gaussian
    from skimage.measure import find_contours

    outline = max(find_contours(gaussian(horse(), sigma=1.5), 0.5), key=len)
    steps = np.linspace(0, len(outline) - 1, 30_000)
    rows, columns = (np.interp(steps, np.arange(len(outline)), values) for values in outline.T)
    return np.column_stack([columns, -rows]) / 400


@dataclass(frozen=True)
class Shape:
    label: str
    credit: str
    build: Callable[[], Array]


SHAPES = {
    "rabbit": Shape("Rabbit", "Modeled in code from ellipsoids.", _rabbit),
    "motorcycle": Shape(
        "Motorcycle scan", "Middlebury 2014 stereo data (Scharstein et al.), from scikit-image.", _motorcycle
    ),
    "horse": Shape("Horse (2-D)", "Silhouette by Andreas Preuss (CC0), from scikit-image.", _horse),
}


@cache
def shape_points(name: str) -> Array:
    """All points of one of `SHAPES`, read-only."""
    if name not in SHAPES:
        raise InputError(f"There is no sample cloud {name!r}; choose one of {', '.join(SHAPES)}.")
    points = SHAPES[name].build()
    points.flags.writeable = False
    return points


@dataclass(frozen=True)
class CloudPair:
    """Two clouds and the `transform` that truly takes the source onto the target."""

    source: Array
    target: Array
    transform: Array


def cloud_pair(
    shape: str | Array = "rabbit",
    *,
    points: int = 4000,
    keep: float = 0.45,
    keep_target: float = 1.0,
    rotation: float = 30.0,
    shift: float = 0.25,
    noise: float = 0.0,
    outliers: float = 0.0,
    seed: int = 0,
) -> CloudPair:
    """Two disjoint samples of `points` points of a shape, each cropped by a plane, with the source moved away.

    `keep` and `keep_target` are the shares that the crops leave; the defaults are the paper's experiment. `rotation`
    is in degrees about a random axis. `shift` and `noise` are shares of the shape's diagonal. `outliers` adds that
    share of points, spread evenly over each cloud's bounding box.
    """
    whole = shape_points(shape) if isinstance(shape, str) else shape
    dimension = whole.shape[1]
    diagonal = np.linalg.norm(np.ptp(whole, axis=0))
    rng = np.random.default_rng(seed)

    def direction(size: int) -> Array:
        vector = rng.normal(size=size)
        return vector / np.linalg.norm(vector)

    def scan(sample: Array, share: float, normal: Array) -> Array:
        height = sample @ normal
        part = sample[height >= np.quantile(height, 1 - share)]
        part = part + rng.normal(size=part.shape) * fraction(noise, "noise") * diagonal
        strays = round(fraction(outliers, "outliers") * len(part))
        return np.vstack([part, rng.uniform(part.min(axis=0), part.max(axis=0), size=(strays, dimension))])

    turn = rotation_by(direction(3 if dimension == 3 else 1) * np.radians(finite_number(rotation, "rotation")))
    center = whole.mean(axis=0)
    away = make_pose(turn, center - turn @ center + direction(dimension) * finite_number(shift, "shift") * diagonal)
    source_normal, target_normal = direction(dimension), direction(dimension)
    chosen = whole[rng.choice(len(whole), min(2 * points, len(whole)), replace=False)]
    source = scan(chosen[::2], fraction(keep, "keep"), source_normal)
    target = scan(chosen[1::2], fraction(keep_target, "keep_target"), target_normal)
    return CloudPair(move(away, source), target, invert(away))
