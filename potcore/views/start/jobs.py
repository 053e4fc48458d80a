"""The start page's picture: two crowds of points, matched at every alpha."""

import threading

import numpy as np

from potcore import mass_curve
from potcore.plots.mass_curve import mass_curve_figure
from potcore.samples.problems import squared_distances
from potcore.samples.waves import POINTS, waves
from potcore.ui.jobs import Frame, Frames
from potcore.views.start.panels import matching_figure


def matchings(cancel: threading.Event) -> Frames:
    """The curve of cost against alpha, and one frame for each number of points moved."""
    source, target = waves()
    weights = np.full(POINTS, 1 / POINTS)
    curve = mass_curve(weights, weights, squared_distances(source, target), alphas=np.linspace(0, 1, POINTS + 1))
    yield Frame({"curve": mass_curve_figure(curve)})
    for alpha, result in zip(curve.alphas, curve.results, strict=True):
        rows, columns = np.nonzero(result.plan > 0.5 / POINTS)
        yield Frame({"matching": matching_figure(source, target, rows, columns)}, alpha=alpha)
