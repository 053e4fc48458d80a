"""The optimality gap and the constraint violation of one or more results, along their histories."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.plots.style import GRAY, Figure, algorithm_line, algorithm_name, level
from potcore.solvers import Result

MACHINE_ZERO = 1e-14  # As a share of the total mass: what summing a plan in double precision can leave.

_KEY = {"x": 1, "xanchor": "right", "y": 1.04, "orientation": "h", "font": {"size": 11}}
_NAMES = {"x": 0, "y": 1, "yanchor": "bottom", "orientation": "h", "font": {"size": 11}}  # Above the curves.
_MARGIN = {"l": 44, "r": 16, "t": 4, "b": 34}  # The same for both plots, so that their iterations line up.
_ITERATIONS = {"type": "log", "title": {"text": "iteration"}, "exponentformat": "none"}


def gap_figure(results: Sequence[Result], optimum: float | Sequence[float] | None = None) -> Figure:
    """Cost minus `optimum`, or minus each result's own lower bound where the optimum is not known.

    Results of different problems take one optimum each.
    The axis is logarithmic on both sides of zero, because an infeasible plan can cost less than the optimum.
    """
    epsilon = results[0].epsilon
    unit = 10.0 ** math.floor(math.log10(epsilon) - 2)  # Gaps below this are drawn on a linear scale.
    traces, low, high = [], 0.0, epsilon
    for index, result in enumerate(results):
        reference = _column(result, "lower_bound")
        if optimum is not None:
            reference[:] = optimum[index] if isinstance(optimum, Sequence) else optimum
        gaps = _column(result, "cost") - reference
        relative = np.divide(gaps, np.abs(reference), out=np.full_like(gaps, np.nan), where=reference != 0)
        hover = "%{customdata[0]:.2e}, or %{customdata[1]:.2%} of the " + ("bound" if optimum is None else "optimum")
        trace = _trace(result, np.arcsinh(gaps / unit), hover)
        traces.append(trace | {"customdata": np.column_stack([gaps, relative])})
        finite = gaps[np.isfinite(gaps)]
        low, high = finite.min(initial=low), finite.max(initial=high)

    bottom, top = math.asinh(low / unit) - 0.8, math.asinh(high / unit) + 1.5
    stride = math.ceil((top - bottom) / math.log(10) / 7)
    powers = range(round(math.log10(unit)) + 1, math.ceil(math.log10(max(high, -low))) + 1, stride)
    ticks = {0.0: "0"} | {
        math.asinh(sign * 10.0**power / unit): f"{minus}10<sup>{power}</sup>".replace("-", "−")
        for power in powers
        for sign, minus in ((1, ""), (-1, "-"))
    }
    title = "Certified gap: cost − lower bound" if optimum is None else "Optimality gap: cost − optimum"
    accuracy = math.asinh(epsilon / unit)
    layout = {
        "title": {"text": f"{title}, ε = {epsilon:g}"},
        "xaxis": _iteration_axis(results),
        "yaxis": {"range": [bottom, top], "tickvals": list(ticks), "ticktext": list(ticks.values())},
        "shapes": [level(accuracy, "")],
        "annotations": [{"text": "ε", "xref": "paper", "x": 1, "xanchor": "left", "y": accuracy, "showarrow": False}],
        "margin": _MARGIN,
        "showlegend": True,
        "legend": _NAMES,
    }
    return {"data": traces, "layout": layout}


def violation_figure(results: Sequence[Result]) -> Figure:
    """How far each iterate is from the constraints (lines), and how far the plan rounded from it is (dots)."""
    zero = MACHINE_ZERO * (results[0].problem.total or 1.0)
    floor = zero / 1000  # A logarithmic axis has no place for an exact 0.
    traces, high = [], zero
    for result in results:
        before, after = _column(result, "residual"), _column(result, "violation")
        for values, when in ((before, "before"), (after, "after")):
            trace = _trace(result, np.maximum(values, floor), f"%{{customdata:.1e}} {when} rounding")
            traces.append(trace | {"customdata": values, "showlegend": False})
            high = values[np.isfinite(values)].max(initial=high)
        traces[-1] |= {"mode": "markers", "marker": {"color": traces[-1]["line"]["color"], "size": 5}}
    key = {"x": [None], "y": [None], "line": {"color": GRAY}, "marker": {"color": GRAY, "size": 5}}
    traces += [key | {"name": "before rounding", "mode": "lines"}, key | {"name": "after", "mode": "markers"}]
    layout = {
        "title": {"text": "Constraint violation"},
        "xaxis": _iteration_axis(results),
        "yaxis": {
            "type": "log",
            "range": [math.log10(floor) - 1, math.log10(high) + 4.5],
            "exponentformat": "power",
            "tickfont": {"size": 10},
        },
        "margin": _MARGIN,
        "shapes": [level(zero, "machine zero")],
        "legend": _KEY | {"itemclick": False, "itemdoubleclick": False},
    }
    return {"data": traces, "layout": layout}


def _column(result: Result, name: str) -> Array:
    return np.array([getattr(record, name) for record in result.history], dtype=np.float64)


def _iteration_axis(results: Sequence[Result]) -> dict[str, Any]:
    last = max(3, *(result.iterations for result in results))
    ticks = {"dtick": "D2", "minorloglabels": "complete"} if last < 100 else {"dtick": 1}
    return _ITERATIONS | ticks | {"range": [-0.03, 1.02 * math.log10(last) + 0.02]}


def _trace(result: Result, values: Array, hover: str) -> dict[str, Any]:
    return {
        "name": algorithm_name(result.method, result.variant),
        "x": np.maximum(_column(result, "iteration"), 1),
        "y": values,
        "meta": {"seconds": _column(result, "seconds")},  # The board's time axis.
        "mode": "lines" if len(values) > 1 else "markers",
        "line": algorithm_line(result.method, result.variant),
        "marker": {"symbol": "diamond", "size": 9},
        "hovertemplate": hover,
    }
