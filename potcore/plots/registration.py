"""Point clouds as they are matched, the change of pose by round, and the residual against alpha."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.plots.mass_curve import alpha_figure
from potcore.plots.style import INK, PALE, SOURCE, TARGET, Figure
from potcore.registration.loop import Round
from potcore.registration.matching import Matching
from potcore.registration.overlap import ResidualCurve
from potcore.registration.sampling import some

ROOM = 4.0  # Half the width of the 3-D scene, in radii of the larger cloud. Fixed, so that the view never jumps.
FARTHEST = 1.8  # A source farther off than this is drawn at this distance.
SHORTEST_LINK = 0.04  # In radii. Links shorter than this hide under their points, so the legend leaves them out.
_LEGEND = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemsizing": "constant", "font": {"size": 11}}


def _trace(points: Array, name: str, **style: Any) -> dict[str, Any]:
    solid = points.shape[1] == 3
    places = dict(zip("xyz", points.T, strict=False))
    return {"type": "scatter3d" if solid else "scatter", "name": name, "hoverinfo": "skip", **places, **style}


def _dots(points: Array, name: str, opacity: float = 1, **marker: Any) -> dict[str, Any]:
    size = 2.2 if points.shape[1] == 3 else 3.5
    return _trace(points, name, mode="markers", marker={"size": size, "opacity": opacity, **marker})


def _thinnest_axis(points: Array) -> int:
    return int(np.argmin(points.std(axis=0)))


def _flat_layout() -> dict[str, Any]:
    return {"xaxis": {"visible": False}, "yaxis": {"visible": False, "scaleanchor": "x"}}


def _view(target: Array) -> dict[str, Any]:
    """A fixed view of the target's broad side."""
    middle = np.quantile(target, [0.01, 0.99], axis=0).mean(axis=0)
    sides = np.array([-1, 1])
    if target.shape[1] == 2:
        layout = _flat_layout()
        layout["xaxis"]["range"], layout["yaxis"]["range"] = middle[0] + 1.5 * sides, middle[1] + 1.2 * sides
        return layout
    thin = _thinnest_axis(target)
    eye, up = ([1, 0.25, 0.25], [0.25, -1, 0.25], [0.1, -0.2, 1])[thin], [0, thin == 2, thin != 2]
    camera = {
        "eye": dict(zip("xyz", 3.0 * np.array(eye, dtype=float), strict=True)),
        "up": dict(zip("xyz", map(int, up), strict=True)),
    }
    axes = {
        f"{axis}axis": {"visible": False, "range": at + ROOM * sides} for axis, at in zip("xyz", middle, strict=True)
    }
    shape = {"aspectmode": "manual", "aspectratio": dict.fromkeys("xyz", 2 * ROOM)}
    return {"scene": {**axes, **shape, "camera": camera, "dragmode": "orbit", "hovermode": False}}


def cloud_figure(
    matching: Matching, title: str, *, residual_up_to: float | None = None, links: bool = True, apart: bool = False
) -> Figure:
    """Both clouds, with unmatched points pale. With `residual_up_to`, the source is colored by its distance.

    `apart` draws the clouds side by side, so that the links between them can be seen.
    """
    center = np.median(matching.source, axis=0)
    pull = center * min(FARTHEST / max(float(np.linalg.norm(center)), 1e-9) - 1, 0)
    target_pull = np.zeros(len(center))
    if apart:
        target_pull[int(len(center) == 3 and _thinnest_axis(matching.target) == 0)] = 0.85
        pull = -center - target_pull
    target = matching.target + target_pull
    source, ours, theirs = matching.source + pull, matching.source_matched, matching.target_matched
    color: dict[str, Any] = {"color": SOURCE}
    if residual_up_to is not None:
        bar = {"title": {"text": "residual"}, "thickness": 10, "len": 0.6, "x": 1, "xanchor": "right"}
        color = {"color": matching.distances[ours], "colorscale": "Viridis", "colorbar": bar}
        color |= {"cmin": 0, "cmax": residual_up_to}
    starts, ends = matching.links
    lines = np.stack([starts + pull, ends + target_pull, np.full_like(ends, np.nan)], axis=1).reshape(
        -1, source.shape[1]
    )
    traces = [
        _dots(source[ours], "source", **color),
        _dots(target[theirs], "target", color=TARGET),
        _dots(source[~ours], "source, unmatched", PALE, color=SOURCE),
        _dots(target[~theirs], "target, unmatched", PALE, color=TARGET),
    ]
    if links:
        seen = bool((np.linalg.norm(lines[::3] - lines[1::3], axis=1) > SHORTEST_LINK).sum() > len(starts) / 2)
        traces.append(
            _trace(lines, "correspondences", mode="lines", line={"color": INK, "width": 1.5}, showlegend=seen)
        )
    layout = {
        "title": {"text": title + (" (the source is drawn closer than it is)" if pull.any() and not apart else "")},
        "uirevision": f"{matching.target[0].round(6)}",  # The camera stays until the target changes.
        "margin": {"l": 0, "r": 0, "t": 0, "b": 30},
        "showlegend": True,
        "legend": _LEGEND,
    }
    return {"data": traces, "layout": layout | _view(matching.target)}


def overlay_figure(moved_source: Array, target: Array, *, title: str = "") -> Figure:
    """A flat picture of both clouds, seen along the target's thinnest axis."""
    axes = [axis for axis in range(3) if axis != _thinnest_axis(target)] if target.shape[1] == 3 else [0, 1]
    traces = [
        _dots(points[some(len(points), 800)][:, axes], name, 0.7, color=color)
        for points, name, color in ((target, "target", TARGET), (moved_source, "source", SOURCE))
    ]
    return {"data": traces, "layout": {"title": {"text": title}, "showlegend": False, **_flat_layout()}}


def pose_change_figure(rounds: Mapping[str, Sequence[Round]], lines: Sequence[dict[str, Any]]) -> Figure:
    """The angle by which each round turned the source, for each named run with its Plotly line."""
    traces = [
        {
            "name": name,
            "x": np.array([each.number for each in history]),
            "y": np.maximum([each.turn for each in history], 1e-6),
            "customdata": np.array([each.shift for each in history]),
            "mode": "lines+markers" if len(history) < 12 else "lines",
            "line": line,
            "hovertemplate": "turned %{y:.3g}°, shifted %{customdata:.3g}",
        }
        for (name, history), line in zip(rounds.items(), lines, strict=True)
    ]
    least = min([0.1, *(max(each.turn, 1e-6) for history in rounds.values() for each in history)])
    most = max(4, *map(len, rounds.values()))
    layout = {
        "title": {"text": "Pose change, degrees"},
        "xaxis": {"title": {"text": "round"}, "range": [0.5, most + 0.5], "dtick": 1 if most < 9 else None},
        "yaxis": {"type": "log", "range": [np.log10(least) - 0.3, 2.3], "dtick": 1 if least > 1e-4 else 2},
        "showlegend": False,
    }
    return {"data": traces, "layout": layout}


def residual_figure(curve: ResidualCurve) -> Figure:
    curves = {"residual": curve.residuals}
    return alpha_figure(curve.alphas, curves, title="Residual against α", suggested=curve.suggested_alpha)
