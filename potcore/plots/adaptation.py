"""Decision boundaries on two moons, and accuracy over seeds."""

from typing import Any

import numpy as np

from potcore.adaptation import APPROACHES, LEAST_SENT, Adapted, Comparison
from potcore.arrays import Array
from potcore.plots.style import GRAY, INK, PALE, SOURCE, TARGET, Figure, algorithm_line

GRID = 50
#: The classes, with a shape for each color.
_CLASSES = ("Class 0", SOURCE, "circle"), ("Class 1", TARGET, "diamond")


def approach_line(approach: str) -> dict[str, Any]:
    method = APPROACHES[approach].method
    return algorithm_line(method) if method else {"color": GRAY, "dash": "solid", "width": 2.5}


def boundary_figure(approach: str, adapted: Adapted) -> Figure:
    """The classifier's two regions, the points that it was trained on, and the target that it is meant for."""
    domains = adapted.domains
    reach = 1.05 * max(np.abs(domains.source).max(), np.abs(domains.target).max())
    side = np.linspace(-reach, reach, GRID)
    decision = adapted.classifier.decision(np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2))
    regions = {
        "type": "contour",
        "name": "decision",
        "x": side,
        "y": side,
        "z": decision.reshape(GRID, GRID),
        "contours": {"start": 0, "end": 0, "size": 1},
        "autocontour": False,
        "colorscale": [[0, SOURCE], [1, TARGET]],
        "line": {"color": INK, "width": 4},
        "opacity": 0.2,
        "showscale": False,
        "hoverinfo": "skip",
    }
    traces = [regions, _points("Target, unlabeled", domains.target, {"color": INK, "size": 3, "opacity": 0.55})]
    for label, (name, color, symbol) in enumerate(_CLASSES):
        ours, marker = domains.labels == label, {"color": color, "symbol": symbol, "size": 5}
        stays = ours & (adapted.sent < 0.5)
        traces.append(_points(f"{name}, mostly left behind", domains.source[stays], marker | {"opacity": PALE}))
        moves = ours & (adapted.sent >= LEAST_SENT)
        opacity = np.minimum(adapted.sent[moves], 1)
        traces.append(_points(name, adapted.points[moves], marker | {"opacity": opacity, "line": {"width": 0}}))
    axis = {"visible": False, "range": [-reach, reach], "constrain": "domain"}
    outcome = f"{adapted.accuracy:.1%}" if adapted.classifier.trained else "too little moved to train"
    layout = {
        "title": {"text": f"{APPROACHES[approach].label}: {outcome}"},
        "xaxis": axis | {"constraintoward": "left"},
        "yaxis": axis | {"scaleanchor": "x", "constraintoward": "top"},
        "margin": {"l": 0, "r": 0, "t": 4, "b": 0},
        "showlegend": False,
        "uirevision": reach,
    }
    return {"data": traces, "layout": layout}


def accuracy_figure(comparison: Comparison) -> Figure:
    """A dot for each seed, in a row for each approach."""
    traces = []
    for name, approach in APPROACHES.items():
        accuracies = comparison.accuracies(name)
        traces.append(
            {
                "name": approach.label,
                "x": accuracies,
                "y": [approach.label] * len(accuracies),
                "customdata": comparison.setup.seed + np.arange(len(accuracies)),
                "mode": "markers",
                "marker": {"color": approach_line(name)["color"], "size": 10, "opacity": 0.6},
                "hovertemplate": "%{x:.1%} with seed %{customdata}<extra></extra>",
            }
        )
    labels = [approach.label for approach in APPROACHES.values()]
    layout = {
        "title": {"text": f"Test accuracy at α = {comparison.setup.alpha:g}, a dot for each seed"},
        "xaxis": {"tickformat": ".0%"},
        "yaxis": {"type": "category", "categoryarray": labels, "range": [len(labels) - 0.5, -0.5]},
        "showlegend": False,
    }
    return {"data": traces, "layout": layout}


def _points(name: str, points: Array, marker: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": name,
        "x": points[:, 0],
        "y": points[:, 1],
        "mode": "markers",
        "marker": marker,
        "hoverinfo": "name",
    }
