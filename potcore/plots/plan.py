"""A plan with its marginals, and what it does to histograms, gray images and point sets. What stays behind is pale."""

import math
from typing import Any

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from potcore.arrays import Array
from potcore.plots.style import GRAY, INK, PALE, SOURCE, TARGET, Figure
from potcore.problem import Problem

PLAN = "#8b5fd6"
#: Larger plans are drawn with neighboring bins summed, and up to NUMBERED bins a side with their values.
CELLS, NUMBERED = 120, 8
LINKS = 400
THUMBNAIL = 120

_HIDDEN = {"visible": False, "fixedrange": True}


def plan_figure(problem: Problem, plan: Array, *, title: str) -> Figure:
    """The plan, with the source's marginal on its left and the target's above. The part that moves is solid."""
    rows, columns = (_block_starts(length) for length in problem.shape)
    cells = _summed(plan)
    heat: dict[str, Any] = {"type": "heatmap", "name": "plan", "z": _shades(cells), "zmin": 0, "zmax": 255}
    heat |= {"colorscale": _fading(PLAN), "showscale": False, "hoverinfo": "skip"}
    if max(cells.shape) <= NUMBERED:
        numbers = [[f"{mass:.3g}" if mass > 1e-4 * problem.total else "" for mass in row] for row in cells]
        heat |= {"text": numbers, "texttemplate": "%{text}", "textfont": {"color": INK, "size": 14}}
        heat["colorscale"] = _fading(PLAN, high=0.6)
    traces = [heat]
    for name, weights, moved, starts, color in (
        ("source", problem.r, plan.sum(axis=1), rows, SOURCE),
        ("target", problem.c, plan.sum(axis=0), columns, TARGET),
    ):
        for label, values, opacity in ((name, weights, PALE), (f"{name}, moved", moved, 1)):
            # Steps, not bars: Plotly draws one path in place of hundreds.
            edges = np.repeat(np.arange(len(starts) + 1) - 0.5, 2)
            heights = np.r_[0, np.repeat(np.add.reduceat(values, starts), 2), 0]
            along = (
                {"x": heights, "y": edges, "xaxis": "x2"}
                if name == "source"
                else {"x": edges, "y": heights, "yaxis": "y2"}
            )
            traces.append(_area(label, color, opacity) | along)
    frame = {"showline": True, "mirror": True, "showgrid": False, "zeroline": False, "tickvals": []}
    layout = {
        "title": {"text": title},
        "xaxis": frame | {"domain": [0.17, 1], "range": [-0.5, len(columns) - 0.5], "title": {"text": "target bins"}},
        "yaxis": frame
        | {"domain": [0, 0.83], "range": [len(rows) - 0.5, -0.5], "side": "right", "title": {"text": "source bins"}},
        "xaxis2": _HIDDEN | {"domain": [0, 0.16], "range": [1.05 * np.add.reduceat(problem.r, rows).max(), 0]},
        "yaxis2": _HIDDEN | {"domain": [0.84, 1], "range": [0, 1.05 * np.add.reduceat(problem.c, columns).max()]},
        "showlegend": False,
        "hovermode": False,
        "uirevision": str(problem.shape),
    }
    return {"data": traces, "layout": layout}


def histograms_figure(problem: Problem, plan: Array) -> Figure:
    """Two histograms on the line from 0 to 1, one above and one below, with a strand for each equal slice moved."""
    gap = 0.35 * max(problem.r.max(), problem.c.max())
    places = [np.linspace(0, 1, length) for length in problem.shape]
    traces = []
    for name, x, weights, moved, sign, color in (
        ("source", places[0], problem.r, plan.sum(axis=1), 1, SOURCE),
        ("target", places[1], problem.c, plan.sum(axis=0), -1, TARGET),
    ):
        for label, values, opacity in ((name, weights, PALE), (f"{name}, moved", moved, 1)):
            traces.append(_area(label, color, opacity) | {"x": np.r_[0, x, 1], "y": sign * (gap + np.r_[0, values, 0])})
    strands = round(60 * problem.alpha)
    slices = (np.arange(strands) + 0.5) / max(strands, 1) * plan.sum()
    i, j = np.unravel_index(np.searchsorted(plan.cumsum(), slices), plan.shape)
    starts, ends = (np.column_stack([x, np.full(strands, y)]) for x, y in ((places[0][i], gap), (places[1][j], -gap)))
    layout = {
        "title": {"text": "Source above, target below. Pale stays behind."},
        "xaxis": {"range": [0, 1], "showgrid": False, "zeroline": False, "fixedrange": True},
        "yaxis": _HIDDEN | {"range": [-gap - 1.05 * problem.c.max(), gap + 1.05 * problem.r.max()]},
        "showlegend": False,
        "hovermode": False,
    }
    return {"data": [*traces, _links(starts, ends)], "layout": layout}


def images_figure(problem: Problem, plan: Array) -> Figure:
    """Two square gray images, each split into the part that moves and the rest, all on one scale."""
    sent, received = plan.sum(axis=1), plan.sum(axis=0)
    images = {
        "source": problem.r,
        "= sent": sent,
        "+ stays behind": problem.r - sent,
        "target": problem.c,
        "= received": received,
        "+ unmet": problem.c - received,
    }
    side, brightest = math.isqrt(len(sent)), max(problem.r.max(), problem.c.max())
    traces, notes = [], []
    for index, (name, values) in enumerate(images.items()):
        left, top = index % 3 * (side + 1), index // 3 * (side + 3)
        trace = {"type": "heatmap", "name": name, "z": values.reshape(side, side), "x0": left, "y0": top}
        trace |= {"zmin": 0, "zmax": brightest, "showscale": False, "hovertemplate": "%{z:.3g}<extra></extra>"}
        stays = _fading(SOURCE if index < 3 else TARGET, low=0.08)
        traces.append(trace | {"colorscale": stays if index % 3 == 2 else [[0, "#000"], [1, "#fff"]]})
        notes.append(
            {"x": left + (side - 1) / 2, "y": top - 0.5, "yanchor": "bottom", "text": name, "showarrow": False}
        )
    layout = {
        "title": {"text": "Brightness is mass"},
        "xaxis": _HIDDEN | {"range": [-0.5, 3 * side + 1.5]},
        "yaxis": _HIDDEN | {"range": [2 * side + 2.5, -2.5], "scaleanchor": "x"},
        "annotations": notes,
    }
    return {"data": traces, "layout": layout}


def points_figure(source: Array, target: Array, problem: Problem, plan: Array) -> Figure:
    """Each point as solid as the share of it that moves, and a line for each main route."""
    i, j = _routes(problem, plan)
    traces = [_links(source[i], target[j])]
    for name, points, shares, color, symbol in (
        ("source", source, plan.sum(axis=1) / problem.r, SOURCE, "circle"),
        ("target", target, plan.sum(axis=0) / problem.c, TARGET, "diamond"),
    ):
        marker = {"color": color, "symbol": symbol, "size": 8, "opacity": _opacity(shares), "line": {"width": 0}}
        traces.append({"name": name, "x": points[:, 0], "y": points[:, 1], "mode": "markers", "marker": marker})
    layout = {
        "title": {"text": "Blue moves to orange. Pale stays behind."},
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "showlegend": False,
        "hovermode": False,
    }
    return {"data": traces, "layout": layout}


def plan_thumbnail(plan: Array) -> Image.Image:
    """Coarse, so that the thin line of an exact plan still shows."""
    picture = Image.new("RGB", (THUMBNAIL, THUMBNAIL), PLAN)
    shades = Image.fromarray(np.maximum(_shades(_summed(plan, 25)), 20))
    picture.putalpha(shades.resize(picture.size, Image.Resampling.NEAREST))
    return picture


def images_thumbnail(problem: Problem, plan: Array) -> Image.Image:
    """The part of the target that is received."""
    side = math.isqrt(len(problem.c))
    levels = np.minimum(255 * plan.sum(axis=0) / problem.c.max(), 255).astype(np.uint8).reshape(side, side)
    return Image.fromarray(levels).resize((THUMBNAIL, THUMBNAIL), Image.Resampling.NEAREST).convert("RGBA")


def points_thumbnail(source: Array, target: Array, problem: Problem, plan: Array) -> Image.Image:
    both = np.vstack([source, target])
    center, size = (both.min(axis=0) + both.max(axis=0)) / 2, np.ptp(both, axis=0).max()
    source, target = (THUMBNAIL * (0.5 + (points - center) / size * (0.94, -0.94)) for points in (source, target))
    picture = Image.new("RGBA", (THUMBNAIL, THUMBNAIL))
    draw = ImageDraw.Draw(picture)
    for i, j in zip(*_routes(problem, plan), strict=True):
        draw.line([*source[i], *target[j]], GRAY)
    for points, shares, color in (
        (source, plan.sum(axis=1) / problem.r, SOURCE),
        (target, plan.sum(axis=0) / problem.c, TARGET),
    ):
        for point, opacity in zip(points, _opacity(shares), strict=True):
            draw.circle(tuple(point), 2, (*ImageColor.getrgb(color), round(255 * opacity)))
    return picture


def _block_starts(length: int, most: int = CELLS) -> np.ndarray:
    return np.arange(0, length, math.ceil(length / most))


def _summed(plan: Array, most: int = CELLS) -> Array:
    rows, columns = (_block_starts(length, most) for length in plan.shape)
    return np.add.reduceat(np.add.reduceat(plan, rows, axis=0), columns, axis=1)


def _shades(cells: Array) -> np.ndarray:
    """By the square root, which keeps an entropic plan's blur in sight."""
    return np.rint(255 * np.sqrt(cells / (cells.max() or 1.0))).astype(np.uint8)


def _fading(color: str, *, low: float = 0.0, high: float = 1.0) -> list[list[Any]]:
    red, green, blue = ImageColor.getrgb(color)[:3]
    return [[end, f"rgba({red},{green},{blue},{opacity})"] for end, opacity in enumerate((low, high))]


def _opacity(shares: Array) -> Array:
    return PALE + (1 - PALE) * np.minimum(shares, 1)


def _routes(problem: Problem, plan: Array) -> tuple[np.ndarray, ...]:
    """The heaviest routes, of those that carry a tenth of their source or more."""
    heavy = np.flatnonzero(plan > 0.1 * problem.r[:, None])
    return np.unravel_index(heavy[np.argsort(-plan.flat[heavy])[:LINKS]], plan.shape)


def _area(name: str, color: str, opacity: float) -> dict[str, Any]:
    return {"name": name, "mode": "none", "fill": "toself", "fillcolor": color, "opacity": opacity}


def _links(starts: Array, ends: Array) -> dict[str, Any]:
    path = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)
    return {"name": "moves", "x": path[:, 0], "y": path[:, 1], "mode": "lines", "line": {"color": GRAY, "width": 1}}
