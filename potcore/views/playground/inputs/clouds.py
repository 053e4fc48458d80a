"""Two point tables or clouds, of any size and dimension. Their costs are never a matrix."""

from dataclasses import dataclass, replace

import numpy as np

from potcore import InputError, Problem
from potcore.io import Points
from potcore.samples.images import PHOTOS
from potcore.samples.pixels import pixel_points
from potcore.ui.cache import cached
from potcore.ui.uploads import Input
from potcore.views.playground.inputs.scene import Scene

PIXEL_SAMPLES = {name: f"{PHOTOS[name].label}: 1,000 pixels" for name in ("coffee", "chelsea", "astronaut", "rocket")}
#: Beyond this many points a side, the best plans at all alphas are those of a sample.
PREVIEW_POINTS = 400


def pixel_sample(photo: str) -> Points:
    points, colors = pixel_points(photo), ("red", "green", "blue")
    return Points(points, columns=colors, available=colors, all_columns=colors, rows=np.arange(len(points)))


@dataclass(frozen=True)
class Clouds(Scene):
    source: Input
    target: Input
    #: Whether each set stands for itself by a sample.
    sampled: bool = False

    def sets(self) -> tuple[Points, Points]:
        return cached(_sets, self)

    def build(self) -> Problem:
        source, target = self.sets()
        return Problem.from_points(source.points, target.points, source.weights, target.weights, alpha=1)

    def preview(self) -> "Clouds":
        return replace(self, sampled=max(len(side.points) for side in self.sets()) > PREVIEW_POINTS)

    def code(self, alpha: float) -> str:
        lines = ["from potcore import Problem"]
        if self.source.uploaded or self.target.uploaded:
            lines.append("from potcore.io import read_points")
        if not (self.source.uploaded and self.target.uploaded):
            lines.append("from potcore.samples.pixels import pixel_points")
        lines.append("")
        for side, table, points, weights in (("source", self.source, "x", "r"), ("target", self.target, "y", "c")):
            if table.uploaded:
                arguments = ", ".join([repr(table.name), *(f"{name}={value!r}" for name, value in table.options)])
                lines += [f"{side} = read_points({arguments})", f"{points}, {weights} = {side}.points, {side}.weights"]
            else:
                lines.append(f"{points}, {weights} = pixel_points({table.name!r}), None")
        return "\n".join([*lines, f"problem = Problem.from_points(x, y, r, c, alpha={alpha:g})"])


def _sets(scene: Clouds) -> tuple[Points, Points]:
    source, target = scene.source.value, scene.target.value
    if len(source.columns) != len(target.columns):
        raise InputError(
            f"The source has {len(source.columns)} coordinates a point and the target has {len(target.columns)}; "
            "upload both sets, or choose as many of each under Columns."
        )
    if source.columns != target.columns and sorted(source.columns) == sorted(target.columns):
        raise InputError("The two sets have the same columns in another order; choose them alike under Columns.")
    return (_sample(source), _sample(target)) if scene.sampled else (source, target)


def _sample(table: Points) -> Points:
    """Points of equal weight that total the same as the table's, drawn in proportion to its weights."""
    count = len(table.points)
    if count <= PREVIEW_POINTS:
        return table
    random = np.random.default_rng(0)
    if table.weights is None:
        chosen, weights = random.choice(count, PREVIEW_POINTS, replace=False), None
    else:
        total = table.weights.sum()
        chosen = random.choice(count, PREVIEW_POINTS, p=table.weights / total)
        weights = np.full(PREVIEW_POINTS, total / PREVIEW_POINTS)
    return replace(table, points=table.points[chosen], weights=weights, labels=None, rows=table.rows[chosen])
