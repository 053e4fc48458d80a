"""What an experiment shows, as plain data. `potcore.plots.experiments` draws it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from potcore.adaptation import Adapted
from potcore.arrays import Array
from potcore.solvers import Result


class Gaps(NamedTuple):
    results: Sequence[Result]
    optimum: float


class Violations(NamedTuple):
    results: Sequence[Result]


class Curve(NamedTuple):
    """A method's measurements or, with no method, a line to compare them with."""

    x: Sequence[float]
    y: Sequence[float]
    method: str | None = None
    label: str = ""


class Curves(NamedTuple):
    """Curves on two logarithmic axes."""

    title: str
    x_label: str
    curves: Sequence[Curve]


class Pictures(NamedTuple):
    """A grid of 8-bit RGB pictures, which may be unfinished."""

    title: str
    row_labels: Sequence[str]
    column_labels: Sequence[str]
    rows: Sequence[Sequence[np.ndarray]]


class Clouds(NamedTuple):
    title: str
    source: Array
    target: Array


class Boundary(NamedTuple):
    approach: str
    adapted: Adapted


Exhibit = Gaps | Violations | Curves | Pictures | Clouds | Boundary
