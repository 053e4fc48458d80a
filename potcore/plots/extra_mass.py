"""Where the extra mass went: what each target gets from a plan that leaks (`old`), beside one that does not."""

from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.color.pixels import from_unit
from potcore.plots.style import GRAY, TARGET, Figure

EXTRA = "#e5484d"

_LARGEST_MARKER = 22  # pixels across
_LEGEND = {"orientation": "h", "y": 1, "yanchor": "bottom"}


def extra_by_bin(names: np.ndarray, old: Array, sealed: Array) -> Figure:
    return _bars(names, TARGET, old, sealed, {"title": {"text": "target bin"}, "type": "category"})


def extra_by_color(colors: Array, old: Array, sealed: Array) -> Figure:
    """Each bar has the color that it stands for."""
    order = colors.sum(axis=1).argsort()
    fills = ["#" + color.tobytes().hex() for color in from_unit(colors[order])]
    axis = {"title": {"text": "the target's colors, dark to light"}, "showticklabels": False}
    return _bars(np.arange(len(order)), fills, old[order], sealed[order], axis)


def extra_by_place(points: Array, old: Array, sealed: Array) -> Figure:
    """A disk's area is the mass that arrives, so the extra is a ring. The first two coordinates are drawn."""
    x, y = points[:, 0], points[:, 1] if points.shape[1] > 1 else np.zeros(len(points))
    most = max(old.max(), sealed.max()) or 1.0

    def disks(name: str, size: Any, color: str) -> dict[str, Any]:
        marker = {"size": size, "color": color, "opacity": 1, "line": {"width": 0}}
        return {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker}

    traces = [
        disks("target", 3, GRAY),
        disks("extra", _LARGEST_MARKER * np.sqrt(np.where(old > sealed, old, 0) / most), EXTRA),
        disks("same blur, no leak", _LARGEST_MARKER * np.sqrt(sealed / most), TARGET),
    ]
    layout = {
        "title": {"text": "Where the extra mass went; area is mass"},
        "yaxis": {"scaleanchor": "x"},
        "legend": _LEGEND | {"itemsizing": "constant"},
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
        "legend": _LEGEND,
        "hovermode": "x",
    }
    return {"data": [trace | {"type": "bar", "x": x} for trace in traces], "layout": layout}
