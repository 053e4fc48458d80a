"""A plan among two point sets. The plan may be dense or sparse."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageColor, ImageDraw
from scipy import sparse

from potcore.arrays import Array
from potcore.plan import AnyMatrix
from potcore.plots.marks import THUMBNAIL, links, moved_opacity, plain, spread_rows
from potcore.plots.style import GRAY, SOURCE, TARGET, Figure
from potcore.problem import Problem

CAPTION = "Blue moves to orange. Pale stays behind."
LINKS = 400
#: A route is drawn if it carries this share of the lighter of its ends.
HEAVY = 0.1
_AXES_FROM = 2000  # Points a side.


def projected(
    sets: Sequence[Array], axes: int, *, like: Sequence[Array] = (), standardize: bool = False
) -> tuple[Array, Array]:
    """Both sets with `axes` coordinates: their own, padded with zeros, or else along the main axes of both together.

    `like` gives other sets to take the axes from.
    """
    source, target = sets
    extra = source.shape[1] - axes
    if extra <= 0:
        return np.pad(source, [(0, 0), (0, -extra)]), np.pad(target, [(0, 0), (0, -extra)])
    both = np.vstack([points[spread_rows(len(points), _AXES_FROM)] for points in like or sets])
    units = np.where(np.ptp(both, axis=0) > 0, both.std(axis=0), 1) if standardize else np.ones(both.shape[1])
    main = np.linalg.svd((both - both.mean(axis=0)) / units, full_matrices=False).Vh[:axes]
    directions = np.pad(main / units, [(0, axes - len(main)), (0, 0)]).T
    return source @ directions, target @ directions


def moved_shares(problem: Problem, plan: AnyMatrix) -> list[Array]:
    """The share of its weight that each source point sends, and that each target point receives."""
    return [
        np.divide(plan.sum(axis=axis), weights, out=np.zeros(len(weights)), where=weights > 0)
        for axis, weights in ((1, problem.r), (0, problem.c))
    ]


def main_routes(problem: Problem, plan: AnyMatrix) -> tuple[np.ndarray, np.ndarray, Array]:
    """The source, the target and the share carried of the routes to draw. Too many are thinned evenly."""
    routes = sparse.coo_array(plan)
    lighter = np.minimum(problem.r[routes.row], problem.c[routes.col])
    heavy = np.flatnonzero((routes.data > HEAVY * lighter) & (lighter > 0))
    drawn = heavy[spread_rows(len(heavy), LINKS)]
    return routes.row[drawn], routes.col[drawn], np.minimum(routes.data[drawn] / lighter[drawn], 1)


def points_figure(
    source: Array, target: Array, problem: Problem, plan: AnyMatrix, *, labels: Sequence[Sequence[str]] = ()
) -> Figure:
    """Each point as solid as the share of it that moves, and a line for each main route. `labels` show on hover."""
    i, j, _ = main_routes(problem, plan)
    traces = [links(source[i], target[j]) | {"hoverinfo": "skip"}]
    sides = ("source", source, SOURCE, "circle"), ("target", target, TARGET, "diamond")
    for (name, points, color, symbol), shares in zip(sides, moved_shares(problem, plan), strict=True):
        marker = {"color": color, "symbol": symbol, "size": 8, "opacity": moved_opacity(shares), "line": {"width": 0}}
        traces.append({"name": name, "x": points[:, 0], "y": points[:, 1], "mode": "markers", "marker": marker})
    for trace, names in zip(traces[1:], labels, strict=False):
        trace |= {"hovertext": list(map(plain, names)), "hoverinfo": "text"}
    layout = {
        "title": {"text": CAPTION},
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "showlegend": False,
        "hovermode": "closest" if labels else False,
        "uirevision": str([source[0], target[0]]),
    }
    return {"data": traces, "layout": layout}


def points_thumbnail(source: Array, target: Array, problem: Problem, plan: AnyMatrix) -> Image.Image:
    both = np.vstack([source, target])
    center, size = (both.min(axis=0) + both.max(axis=0)) / 2, np.ptp(both, axis=0).max() or 1.0
    source, target = (THUMBNAIL * (0.5 + (points - center) / size * (0.94, -0.94)) for points in (source, target))
    picture = Image.new("RGBA", (THUMBNAIL, THUMBNAIL))
    draw = ImageDraw.Draw(picture)
    for i, j in zip(*main_routes(problem, plan)[:2], strict=True):
        draw.line([*source[i], *target[j]], GRAY)
    for points, shares, color in zip((source, target), moved_shares(problem, plan), (SOURCE, TARGET), strict=True):
        for point, opacity in zip(points, moved_opacity(shares), strict=True):
            draw.circle(tuple(point), 2, (*ImageColor.getrgb(color), round(255 * opacity)))
    return picture
