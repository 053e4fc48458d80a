"""Where the extra mass went: what each target gets from a plan that leaks (`old`), beside one that does not."""

from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.color.pixels import from_unit
from potcore.plots.style import GRAY, TARGET, Figure

EXTRA = "#e5484d"

_LARGEST_MARKER = 18  # pixels across
_NOTHING = 1e-6  # An extra of this share of the mass is the solver's noise, and stays gray.


def extra_by_bin(names: np.ndarray, old: Array, sealed: Array) -> Figure:
    return _bars(names, TARGET, old, sealed, {"title": {"text": "target bin"}, "type": "category"})


def extra_by_color(colors: Array, old: Array, sealed: Array) -> Figure:
    """Each bar has the color that it stands for."""
    order = colors.sum(axis=1).argsort()
    fills = ["#" + color.tobytes().hex() for color in from_unit(colors[order])]
    axis = {"title": {"text": "the target's colors, dark to light"}, "showticklabels": False}
    return _bars(np.arange(len(order)), fills, old[order], sealed[order], axis)


def extra_by_place(points: Array, old: Array, sealed: Array) -> Figure:
    """A disk for each target, by its first two coordinates. Its area is the mass that arrives, and red the extra."""
    extra = np.maximum(old - sealed, 0)
    marker = {
        "size": 3 + _LARGEST_MARKER * np.sqrt(old / (old.max() or 1.0)),
        "color": extra,
        "colorscale": [[0, GRAY], [1, EXTRA]],
        "cmin": 0,
        "cmax": max(extra.max(), _NOTHING * old.sum()),
        "colorbar": {"title": {"text": "extra"}, "thickness": 10, "outlinewidth": 0, "exponentformat": "power"},
    }
    y = points[:, 1] if points.shape[1] > 1 else np.zeros(len(points))
    traces = [{"x": points[:, 0], "y": y, "mode": "markers", "marker": marker}]
    layout = {
        "title": {"text": "Where the extra mass went; area is what a target gets"},
        "yaxis": {"scaleanchor": "x"},
        "hovermode": False,
        "uirevision": points.sum(),
    }
    return {"data": traces, "layout": layout}


def _bars(x: np.ndarray, fill: Any, old: Array, sealed: Array, axis: dict[str, Any]) -> Figure:
    marker = {"color": fill, "line": {"color": GRAY, "width": 0.3}}
    extra = {"name": "extra", "y": old - sealed, "marker": {"color": EXTRA}}
    traces = [{"name": "same blur, no leak", "y": sealed, "marker": marker}, extra]
    layout = {
        "title": {"text": "Where the extra mass went"},
        "barmode": "relative",
        "bargap": 0.1,
        "xaxis": axis,
        "yaxis": {"title": {"text": "mass"}, "fixedrange": True},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "hovermode": "x",
    }
    return {"data": [trace | {"type": "bar", "x": x} for trace in traces], "layout": layout}
