"""Labels for a target table of any dimension and any number of classes, from a labeled source table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from potcore.adaptation.classifier import LEAST_SENT, Classifier, barycenters
from potcore.arrays import Array, finite_array
from potcore.errors import InputError
from potcore.limits import Limit
from potcore.problem import Problem
from potcore.solvers import Result, solve

#: The time to train a support vector machine grows with the square of its points, so longer tables are sampled.
TRAINING_ROWS = Limit("POT_EXPLORER_ADAPTATION_ROWS", 2000)
#: It also trains one machine for each pair of classes.
MOST_CLASSES = 100


@dataclass(frozen=True, eq=False)
class LabelTransfer:
    """A classifier for the target, and how it came about."""

    #: The rows that took part in transport and training: all of them, unless a table is too long.
    source_rows: np.ndarray
    target_rows: np.ndarray
    #: The share of its mass that each of those source rows sent, and the mean of that for each class.
    sent: Array
    sent_by_class: dict[Any, float]
    #: The transport solve, or None for no adaptation.
    result: Result | None
    #: What each column was divided by.
    units: Array
    classifier: Classifier

    def predict(self, points: ArrayLike) -> np.ndarray:
        """A label for each of the target's rows, or of any others like them."""
        return self.classifier.predict(_features(points, "points", len(self.units)) / self.units)


def transfer_labels(
    source: ArrayLike,
    labels: ArrayLike,
    target: ArrayLike,
    *,
    alpha: float | None,
    standardize: bool = False,
    method: str = "exact",
    **options: Any,
) -> LabelTransfer:
    """Move the share `alpha` of `source` (m, d) onto `target` (n, d), and train on the moved points' `labels` (m,).

    Each table has a mass of 1, so `alpha=1` is full transport. `alpha=None` trains on the source where it is.
    `standardize` divides each column by its standard deviation over both tables. `options` go to `solve`.
    """
    ours = finite_array(source, "source", ndim=2)
    theirs = _features(target, "target", ours.shape[1])
    classes = _classes(labels, len(ours))
    source_rows, target_rows = _sample(classes), _sample(np.zeros(len(theirs)))
    ours, classes, theirs = ours[source_rows], classes[source_rows], theirs[target_rows]
    units = _deviations(np.vstack([ours, theirs])) if standardize else np.ones(ours.shape[1])
    ours, theirs = ours / units, theirs / units

    sent, result = np.ones(len(ours)), None
    if alpha is not None:
        result = solve(Problem.from_points(ours, theirs, alpha=alpha), method, **options)
        ours, sent = barycenters(result, ours, theirs)
        if sent.max() < LEAST_SENT:
            raise InputError(f"At α = {alpha:g} no point moves, so there is nothing to train on; raise α.")
    by_class = {label: float(sent[classes == label].mean()) for label in np.unique(classes).tolist()}
    classifier = Classifier(ours, classes, sent, gamma="scale")
    return LabelTransfer(source_rows, target_rows, sent, by_class, result, units, classifier)


def _features(points: ArrayLike, name: str, columns: int) -> Array:
    points = finite_array(points, name, ndim=2)
    if points.shape[1] != columns:
        raise InputError(f"{name} has {points.shape[1]} columns and the source has {columns}; give the same ones.")
    return points


def _classes(labels: ArrayLike, rows: int) -> np.ndarray:
    labels = np.asarray(labels)
    if labels.shape != (rows,):
        raise InputError(f"labels has shape {labels.shape}; give one label for each of the source's {rows} rows.")
    if labels.dtype.kind == "f" and not (np.isfinite(labels).all() and (labels == labels.round()).all()):
        raise InputError("labels holds fractions or gaps; give words or whole numbers that name classes.")
    classes = len(np.unique(labels))
    if classes < 2:
        raise InputError("Every source row has the same label; give two classes or more, or choose another column.")
    if classes > MOST_CLASSES:
        raise InputError(
            f"The source has {classes:,} different labels in {rows:,} rows; choose a column that names classes, "
            f"{MOST_CLASSES} at most."
        )
    return labels


def _sample(labels: np.ndarray) -> np.ndarray:
    """Random rows, always the same ones, among which is one of each class."""
    order = np.random.default_rng(0).permutation(len(labels))
    _, firsts = np.unique(labels[order], return_index=True)
    order = np.concatenate([order[firsts], np.delete(order, firsts)])
    return np.sort(order[: max(int(TRAINING_ROWS.value), len(firsts))])


def _deviations(points: Array) -> Array:
    """Each column's, or 1 for a constant column."""
    return np.where(np.ptp(points, axis=0) > 0, points.std(axis=0), 1.0)
