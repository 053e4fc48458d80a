"""The exhibits of the experiments."""

import base64

import numpy as np

from potcore.experiments.exhibits import Boundary, Clouds, Curves, Exhibit, Gaps, Pictures, Violations
from potcore.io import encode_image
from potcore.plots.adaptation import boundary_figure
from potcore.plots.convergence import gap_figure, violation_figure
from potcore.plots.registration import overlay_figure
from potcore.plots.style import GRAY, Figure, algorithm_line, algorithm_name


def exhibit_figure(exhibit: Exhibit) -> Figure:
    match exhibit:
        case Gaps():
            return gap_figure(exhibit.results, exhibit.optimum)
        case Violations():
            return violation_figure(exhibit.results)
        case Curves():
            return _curves_figure(exhibit)
        case Pictures():
            return _pictures_figure(exhibit)
        case Clouds():
            return overlay_figure(exhibit.source, exhibit.target, title=exhibit.title)
        case Boundary():
            return boundary_figure(exhibit.approach, exhibit.adapted)


def _curves_figure(exhibit: Curves) -> Figure:
    traces = [
        {
            "name": algorithm_name(method, "paper") if method else label,
            "x": x,
            "y": y,
            "mode": "lines+markers" if method else "lines",
            "line": algorithm_line(method) if method else {"color": GRAY, "width": 1, "dash": "dash"},
            "hovertemplate": "%{y:.3g} at %{x}",
        }
        for x, y, method, label in exhibit.curves
    ]
    ticks, tiny = exhibit.curves[0].x, min(exhibit.curves[0].y) < 1e-4
    layout = {
        "title": {"text": exhibit.title},
        "xaxis": {"type": "log", "title": {"text": exhibit.x_label}, "tickvals": ticks, "tickformat": ",~g"},
        "yaxis": {"type": "log", "minorloglabels": "complete", "tickformat": ".0e" if tiny else ",~g"},
        "showlegend": True,
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
    }
    return {"data": traces, "layout": layout}


def _pictures_figure(exhibit: Pictures) -> Figure:
    height, width = exhibit.rows[0][0].shape[:2]
    step = height / width + 0.03
    images = [
        {
            "source": "data:image/jpeg;base64," + base64.b64encode(encode_image(pixels, None, "jpg")).decode(),
            "xref": "x",
            "x": column,
            "sizex": 0.97,
            "xanchor": "center",
            "yref": "y",
            "y": row * step,
            "sizey": step - 0.03,
            "yanchor": "middle",
        }
        for row, pictures in enumerate(exhibit.rows)
        for column, pixels in enumerate(pictures)
    ]
    rows, columns = len(exhibit.rows), max(len(exhibit.column_labels), 1)
    axis = {"showgrid": False, "zeroline": False, "constrain": "domain"}
    across = {"range": [-0.5, columns - 0.5], "tickvals": np.arange(columns), "ticktext": exhibit.column_labels or [""]}
    down = {
        "range": [(rows - 0.5) * step, -step / 2],
        "tickvals": np.arange(rows) * step,
        "ticktext": exhibit.row_labels,
    }
    layout = {
        "title": {"text": exhibit.title},
        "images": images,
        "xaxis": axis | across | {"side": "top", "constraintoward": "left"},
        "yaxis": axis | down | {"scaleanchor": "x", "constraintoward": "top"},
    }
    return {"data": [], "layout": layout}
