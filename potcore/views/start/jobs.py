"""The start page's picture: two crowds of points, matched at every alpha."""

import threading

import numpy as np

from potcore import mass_curve
from potcore.arrays import Array
from potcore.plots.mass_curve import mass_curve_figure
from potcore.plots.style import GRAY, PALE, SOURCE, TARGET, Figure
from potcore.samples.problems import squared_distances
from potcore.samples.waves import POINTS, waves
from potcore.ui.jobs import Frame, Frames


def matchings(cancel: threading.Event) -> Frames:
    """The curve of cost against alpha, and one frame for each number of points moved."""
    source, target = waves()
    weights = np.full(POINTS, 1 / POINTS)
    curve = mass_curve(weights, weights, squared_distances(source, target), alphas=np.linspace(0, 1, POINTS + 1))
    yield Frame({"curve": mass_curve_figure(curve)})
    for alpha, result in zip(curve.alphas, curve.results, strict=True):
        rows, columns = np.nonzero(result.plan > 0.5 / POINTS)
        yield Frame({"matching": _figure(source, target, rows, columns)}, alpha=alpha)


def _figure(source: Array, target: Array, rows: np.ndarray, columns: np.ndarray) -> Figure:
    def dots(name: str, points: Array, color: str, symbol: str, opacity: float) -> dict[str, object]:
        marker = {"color": color, "symbol": symbol, "size": 10, "opacity": opacity}
        return {"name": name, "x": points[:, 0], "y": points[:, 1], "mode": "markers", "marker": marker}

    links = np.stack([source[rows], target[columns], np.full((len(rows), 2), np.nan)], axis=1).reshape(-1, 2)
    traces = [
        {"name": "moves", "x": links[:, 0], "y": links[:, 1], "mode": "lines", "line": {"color": GRAY, "width": 1.3}},
        dots("source", source[rows], SOURCE, "circle", 1),
        dots("target", target[columns], TARGET, "diamond", 1),
        dots("stays behind", np.delete(source, rows, axis=0), SOURCE, "circle", PALE),
        dots("left empty", np.delete(target, columns, axis=0), TARGET, "diamond", PALE),
    ]
    layout = {
        "title": {"text": f"The cheapest way to move {len(rows)} of the {POINTS} blue points onto orange ones"},
        "xaxis": {"visible": False, "range": [-4.2, 4.2], "fixedrange": True},
        "yaxis": {"visible": False, "range": [-2.9, 2.9], "fixedrange": True},
        "legend": {"orientation": "h", "y": 0},
        "hovermode": False,
    }
    return {"data": traces, "layout": layout}
