"""The start page's picture."""

import numpy as np

from potcore.arrays import Array
from potcore.plots.style import GRAY, PALE, SOURCE, TARGET, Figure


def matching_figure(source: Array, target: Array, rows: np.ndarray, columns: np.ndarray) -> Figure:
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
        "title": {"text": f"The cheapest way to move {len(rows)} of the {len(source)} blue points onto orange ones"},
        "xaxis": {"visible": False, "range": [-4.2, 4.2], "fixedrange": True},
        "yaxis": {"visible": False, "range": [-2.9, 2.9], "fixedrange": True},
        "legend": {"orientation": "h", "y": 0},
        "hovermode": False,
    }
    return {"data": traces, "layout": layout}
