"""The lesson's figures: the flows of a small plan, the excess against each setting, and the map of its regimes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.infeasibility import Leak
from potcore.infeasibility.setup import MOST_ITERATIONS
from potcore.plots.style import GRAY, INK, PALE, SOURCE, TARGET, Figure, algorithm_line
from potcore.problem import Problem

ROUNDING, ENTROPIC = "#e69f00", "#a879e0"
LINES: dict[str, dict[str, Any]] = {
    "excess": algorithm_line("sinkhorn-infeasible") | {"dash": "solid", "width": 2},
    "rounding leak": {"color": ROUNDING, "dash": "solid", "width": 8},
    "entropic leak": {"color": ENTROPIC, "dash": "dash", "width": 3},
    "upper bound": {"color": GRAY, "dash": "longdash", "width": 1.5},
    "lower bound": {"color": GRAY, "dash": "dot", "width": 1.5},
}
#: The map calls an excess below this share of the mass negligible.
NEGLIGIBLE = 1e-3

_FLOOR = 1e-7  # Smaller shares are drawn at the foot of the axis.
_SHARE_AXIS = {
    "type": "log",
    "range": [-7.4, 2.3],
    "tickvals": [_FLOOR, 1e-4, 1e-2, 1, 100],
    "ticktext": ["≈ 0", "0.01%", "1%", "100%", "10,000%"],
    "fixedrange": True,
}
_HIDDEN = {"visible": False, "fixedrange": True}


def percent(share: float) -> str:
    """Two significant digits."""
    value = 100 * share
    return f"{value:.0e}%" if 0 < abs(value) < 1e-4 else f"{float(f'{value:.2g}'):g}%"


def flow_figure(problem: Problem, plan: Array, rows: Sequence[str], columns: Sequence[str]) -> Figure:
    """Sources on the left and targets on the right, as pale bars. What moves is solid, and a ribbon as wide as it."""
    gap, bar = 0.07 * problem.total, 0.07
    traces: list[dict[str, Any]] = []

    def fill(x: Array, y: Array, color: str, opacity: float) -> None:
        traces.append({"x": x, "y": y, "fill": "toself", "fillcolor": color, "opacity": opacity, "mode": "none"})

    def side(weights: Array, moved: Array, names: Sequence[str], edge: float, out: int, color: str) -> Array:
        # Few traces and no annotations, so that the figure can follow a drag. NaN parts one bar from the next.
        tops = np.cumsum(weights + gap) - weights
        x = np.tile(edge + out * bar * np.array([0, 1, 1, 0, np.nan]), len(tops))
        for heights, opacity in ((weights, PALE), (moved, 1)):
            fill(x, (tops[:, None] + np.outer(heights, [0, 0, 1, 1, np.nan])).ravel(), color, opacity)
        text = [
            f"<b>{name}</b><br>{part:.3g} of {weight:g}"
            for name, part, weight in zip(names, moved, weights, strict=True)
        ]
        place = {"x": [edge + 1.3 * out * bar] * len(tops), "y": tops + weights / 2}
        position = "middle right" if out > 0 else "middle left"
        traces.append(place | {"text": text, "textposition": position, "mode": "text", "cliponaxis": False})
        return tops

    left = side(problem.r, plan.sum(axis=1), rows, 0, -1, SOURCE)
    right = side(problem.c, plan.sum(axis=0), columns, 1, 1, TARGET)
    x = np.linspace(0, 1, 17)
    for i, j in np.argwhere(plan > 1e-9 * problem.total):
        start, end = left[i] + plan[i, :j].sum(), right[j] + plan[:i, j].sum()
        y = start + (end - start) * x * x * (3 - 2 * x)
        fill(np.r_[x, x[::-1]], np.r_[y, y[::-1] + plan[i, j]], GRAY, 0.55)
    layout = {
        "title": {"text": "What moves (solid) and what stays behind (pale)"},
        "xaxis": _HIDDEN | {"range": [-0.42, 1.42]},
        "yaxis": _HIDDEN | {"range": [problem.total + gap * (max(problem.shape) + 0.5), 0]},
        "showlegend": False,
        "hovermode": False,
    }
    return {"data": traces, "layout": layout}


def shares_of(leak: Leak) -> dict[str, float]:
    """The value of each of `LINES`, as a share of the mass asked for."""
    masses = leak.excess, leak.rounding, leak.entropic, leak.upper_bound, 10**leak.log10_lower_bound
    return {name: leak.share(mass) for name, mass in zip(LINES, masses, strict=True)}


def excess_figure(symbol: str, leaks: Mapping[float, Leak], current: float, *, title: str) -> Figure:
    """The excess and its two causes against one setting. Against A, with the 1/A trend from the first point."""
    x, shares = list(leaks), [shares_of(leak) for leak in leaks.values()]
    traces = []
    for name in reversed(LINES):
        values = [share[name] for share in shares]
        trace = {"name": name, "x": x, "y": np.maximum(values, _FLOOR), "line": LINES[name], "mode": "lines"}
        traces.append(trace | {"hoverinfo": "skip", "opacity": 0.45 if name == "rounding leak" else 1})
    traces[-1] |= _clickable([percent(share["excess"]) for share in shares], symbol)
    layout = _sweep_layout(symbol, x, current, title) | {"yaxis": _SHARE_AXIS}
    if symbol == "A" and shares[0]["excess"] > _FLOOR:
        _add_trend(traces, layout, "1/A", x, shares[0]["excess"] * x[0] / np.array(x), at=len(x) // 2)
    return {"data": traces, "layout": layout}


def price_figure(leaks: Mapping[float, Leak], current: float) -> Figure:
    """Sinkhorn's iterations against A, beside the growth that the paper's worst case allows."""
    x, iterations = list(leaks), [leak.iterations for leak in leaks.values()]
    line = {"name": "iterations", "x": x, "y": iterations, "line": LINES["excess"] | {"color": SOURCE}}
    traces = [line | _clickable([f"{count:,} iterations" for count in iterations], "A")]
    title = f"The price of a large A: {iterations[0]:,} → {iterations[-1]:,} iterations"
    if max(iterations) >= MOST_ITERATIONS:
        title += " (the limit)"
    low, high = math.log10(min(iterations)) - 0.2, math.log10(max(iterations)) + 1.3
    layout = _sweep_layout("A", x, current, title)
    layout["yaxis"] = {"type": "log", "range": [low, high], "dtick": "D2", "fixedrange": True}
    layout["yaxis"] |= {"minorloglabels": "complete", "exponentformat": "none"}
    _add_trend(traces, layout, "worst case, A²", x, iterations[0] * (np.array(x) / x[0]) ** 2, at=2)
    return {"data": traces, "layout": layout}


def regime_figure(
    epsilons: Sequence[float],
    gammas: Sequence[float],
    leaks: Sequence[Sequence[Leak]],
    standard: Sequence[float],
    current: tuple[float, float],
) -> Figure:
    """`leaks[row of gamma][column of epsilon]`, colored by the larger cause; `standard` has the usual gammas.

    The cell nearest to `current` is framed. The axes count cells, so a click gives indices into the two grids.
    """

    def tone(leak: Leak) -> float:
        share = leak.share(leak.excess)
        strength = 0 if share < NEGLIGIBLE else min(0.35 + 0.22 * math.log10(share / NEGLIGIBLE), 1)
        return -strength if leak.entropic > leak.rounding else strength

    def label(leak: Leak) -> str:
        share = leak.share(leak.excess)
        return "≈ 0" if share < 1e-5 else percent(share)

    def place(value: float, grid: Sequence[float]) -> float:
        logs = np.log([grid[0] / 100, *grid])
        return float(np.interp(math.log(value), logs, [-4, *range(len(grid))]))

    cells = {
        "type": "heatmap",
        "z": [[tone(leak) for leak in row] for row in leaks],
        "text": [[label(leak) for leak in row] for row in leaks],
        "texttemplate": "%{text}",
        "textfont": {"color": INK, "size": 12},
        "colorscale": [[0, "rgba(168,121,224,0.85)"], [0.5, "rgba(150,150,150,0.08)"], [1, "rgba(230,159,0,0.95)"]],
        "zmin": -1,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "showscale": False,
        "hovertemplate": "%{text} too much. Click to set ε and γ.<extra></extra>",
    }
    rule = {"x": list(range(len(epsilons))), "y": [place(gamma, gammas) for gamma in standard], "mode": "lines"}
    rule |= {"name": "usual γ", "line": {"color": GRAY, "dash": "dot", "width": 1.5}, "hoverinfo": "skip"}
    keys = [
        {
            "x": [None],
            "y": [None],
            "name": name,
            "mode": "markers",
            "marker": {"symbol": "square", "color": color, "size": 11},
        }
        for name, color in (("entropic", ENTROPIC), ("rounding", ROUNDING))
    ]
    x, y = round(place(current[0], epsilons)), max(round(place(current[1], gammas)), 0)
    here = {"type": "rect", "x0": x - 0.47, "x1": x + 0.47, "y0": y - 0.47, "y1": y + 0.47}

    def axis(symbol: str, grid: Sequence[float]) -> dict[str, Any]:
        ticks = {"tickvals": list(range(len(grid))), "ticktext": [f"{value:g}" for value in grid]}
        plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
        return ticks | plain | {"title": {"text": symbol}, "range": [-0.5, len(grid) - 0.5]}

    layout = {
        "title": {"text": f"The larger cause (gray: under {percent(NEGLIGIBLE)}). Click a cell."},
        "xaxis": axis("ε", epsilons),
        "yaxis": axis("γ", gammas),
        "shapes": [here | {"line": {"color": INK, "width": 2}}],
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False},
    }
    return {"data": [cells, *keys, rule], "layout": layout}


def _clickable(labels: Sequence[str], symbol: str) -> dict[str, Any]:
    hover = f"%{{text}} at {symbol} = %{{x}}<br>Click to set it<extra></extra>"
    return {"mode": "lines+markers", "marker": {"size": 7}, "text": labels, "hovertemplate": hover, "hoverinfo": "all"}


def _sweep_layout(symbol: str, x: Sequence[float], current: float, title: str) -> dict[str, Any]:
    axis: dict[str, Any] = {"title": {"text": symbol}, "fixedrange": True}
    if symbol != "α":
        low, high = math.log10(min(x[0], current)), math.log10(x[-1])
        axis |= {"type": "log", "range": [low - 0.1, high + 0.1], "dtick": 1, "exponentformat": "none"}
    mark = {"type": "line", "x0": current, "x1": current, "yref": "paper", "y0": 0, "y1": 1}
    return {
        "title": {"text": title},
        "xaxis": axis,
        "shapes": [mark | {"line": {"color": INK, "width": 1}}],
        "showlegend": False,
        "hovermode": "x",
    }


def _add_trend(
    traces: list[dict[str, Any]], layout: dict[str, Any], name: str, x: Sequence[float], y: Array, *, at: int
) -> None:
    line = {"color": INK, "width": 1, "dash": "dash"}
    traces.append({"name": name, "x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"})
    place = {"x": math.log10(x[at]), "y": math.log10(y[at]), "xanchor": "left", "yanchor": "bottom", "xshift": 6}
    layout["annotations"] = [place | {"text": name, "showarrow": False}]
