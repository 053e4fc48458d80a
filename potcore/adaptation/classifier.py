"""Where a plan puts the labeled points, and the classifier that is trained on them there."""

import numpy as np

from potcore.arrays import Array
from potcore.imports import IMPORTING
from potcore.solvers import Result

#: The paper's radial basis kernel, exp(-d^2 / (2 sigma^2)) with sigma^2 = 1.
KERNEL_GAMMA = 0.5
#: A source point that sends less than this share of its mass has no meaningful place to go.
LEAST_SENT = 1e-3


def barycenters(result: Result, source: Array, places: Array) -> tuple[Array, Array]:
    """Each source point at the mean of the `places` that it is sent to (Courty et al. 2017), and its share sent."""
    plan = result.sparse_plan
    mass = plan.sum(axis=1)
    sent = mass / result.problem.r
    return np.divide(plan @ places, mass[:, None], out=source.copy(), where=sent[:, None] >= LEAST_SENT), sent


class Classifier:
    """A support vector machine on weighted points. Given one class or none, it always answers the same.

    `gamma` is the kernel's, or "scale" to take it from the spread of the points.
    """

    def __init__(self, points: Array, labels: np.ndarray, weights: Array, *, gamma: float | str = KERNEL_GAMMA) -> None:
        with IMPORTING:
            from sklearn.svm import SVC

        used = weights >= LEAST_SENT
        classes = np.unique(labels[used])
        self.trained = len(classes) > 1
        self._constant = classes[0] if len(classes) else np.unique(labels)[0]
        if self.trained:
            self._machine = SVC(gamma=gamma).fit(points[used], labels[used], sample_weight=weights[used])

    def predict(self, points: Array) -> np.ndarray:
        return self._machine.predict(points) if self.trained else np.full(len(points), self._constant)

    def decision(self, points: Array) -> Array:
        """For the classes 0 and 1: positive where it answers 1."""
        with IMPORTING:
            from sklearn.metrics.pairwise import rbf_kernel

        if not self.trained:
            return np.full(len(points), 1.0 if self._constant else -1.0)
        machine = self._machine
        if isinstance(machine.gamma, str):
            return machine.decision_function(points)
        # The same sum as a matrix product, which is several times faster.
        kernel = rbf_kernel(points, machine.support_vectors_, gamma=machine.gamma)
        return kernel @ machine.dual_coef_[0] + machine.intercept_[0]
