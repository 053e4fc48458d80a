"""The paper's comparison on two moons: no adaptation, OT, and partial transport by two solvers."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from potcore.adaptation.classifier import Classifier, barycenters
from potcore.arrays import Array
from potcore.errors import InputError
from potcore.imports import IMPORTING
from potcore.problem import Problem
from potcore.samples.moons import Domains, two_moons
from potcore.samples.problems import squared_distances
from potcore.solvers import Result, Status, iterate


class Approach(NamedTuple):
    label: str
    method: str | None
    partial: bool


APPROACHES = {
    "none": Approach("No adaptation", None, partial=False),
    "ot": Approach("OT", "sinkhorn", partial=False),
    "infeasible": Approach("Partial, infeasible Sinkhorn", "sinkhorn-infeasible", partial=True),
    "apdagd": Approach("Partial, APDAGD", "apdagd", partial=True),
}


@dataclass(frozen=True)
class Setup:
    """A comparison on two moons over `seeds` consecutive seeds from `seed`. The paper gives rotation and alpha."""

    rotation: float = 60
    noise: float = 0.05
    outliers: float = 0
    alpha: float = 0.999
    epsilon: float = 1e-2
    variant: str = "paper"
    seed: int = 0
    seeds: int = 5


@dataclass(frozen=True, eq=False)
class Adapted:
    """One approach on one draw of the data."""

    domains: Domains
    #: Where each source point went, and the share of its mass that it sent, which is its weight in training.
    points: Array
    sent: Array
    classifier: Classifier
    #: The share of the test points that the classifier gets right.
    accuracy: float
    #: The transport solve, or None for no adaptation.
    result: Result | None


class Score(NamedTuple):
    """What is kept of each seed. `excess` is the mass moved beyond what was asked, as a share of it."""

    accuracy: float
    excess: float
    feasible: bool
    finished: bool


@dataclass
class Comparison:
    """For each approach, the first seed in full and the scores of all seeds so far."""

    setup: Setup
    first: dict[str, Adapted]
    scores: dict[str, list[Score]]

    def accuracies(self, approach: str) -> Array:
        return np.array([score.accuracy for score in self.scores[approach]])

    @property
    def label(self) -> str:
        finished = min(map(len, self.scores.values()))
        return f"seed {min(finished + 1, self.setup.seeds)} of {self.setup.seeds}"

    @property
    def progress(self) -> float:
        return sum(map(len, self.scores.values())) / (len(self.scores) * self.setup.seeds)


def adapt(domains: Domains, approach: str = "apdagd", *, alpha: float = 0.999, **options: Any) -> Adapted:
    """Move the source by one of `APPROACHES`, train on it and score on the test points. `options` go to `solve`."""
    *_, adapted = _adapt(domains, approach, alpha, options)
    assert adapted is not None
    return adapted


def compare(
    setup: Setup, cancel: Event | None = None, *, approaches: Collection[str] = tuple(APPROACHES)
) -> Iterator[Comparison]:
    """Run each approach on every seed, yielding the same growing comparison often. A cancelled solve is left out."""
    if setup.seeds < 1 or setup.seed < 0:
        raise InputError(f"seeds is {setup.seeds} and seed is {setup.seed}; give at least 1 and at least 0.")
    comparison = Comparison(setup, {}, {approach: [] for approach in approaches})
    options = {"epsilon": setup.epsilon, "variant": setup.variant, "cancel": cancel}
    for seed in range(setup.seed, setup.seed + setup.seeds):
        domains = two_moons(rotation=setup.rotation, noise=setup.noise, outliers=setup.outliers, seed=seed)
        for approach in approaches:
            for adapted in _adapt(domains, approach, setup.alpha, options):
                if cancel is not None and cancel.is_set():
                    return
                if adapted is not None:
                    comparison.first.setdefault(approach, adapted)
                    comparison.scores[approach].append(_score(adapted))
                yield comparison


def transport_problem(domains: Domains, *, partial: bool, alpha: float) -> tuple[Problem, Array]:
    """The paper's problem, and the places that its columns stand for.

    Ordinary OT scales both sets to a mass of 1 and moves it all. In partial OT every point weighs the same, and the
    target is clustered into as many bins as the source has points.
    """
    source, target = domains.source, domains.target
    m, n = len(source), len(target)
    if not partial:
        return Problem(np.full(m, 1 / m), np.full(n, 1 / n), squared_distances(source, target), alpha=1), target
    counts = np.ones(n)
    if n > m:
        with IMPORTING:
            from sklearn.cluster import KMeans

        clusters = KMeans(m, n_init=1, random_state=0).fit(target)
        target, counts = clusters.cluster_centers_, np.bincount(clusters.labels_, minlength=m).astype(np.float64)
    weight = 1 / max(m, n)
    return Problem(np.full(m, weight), counts * weight, squared_distances(source, target), alpha=alpha), target


def _adapt(domains: Domains, approach: str, alpha: float, options: dict[str, Any]) -> Iterator[Adapted | None]:
    """None while the solver runs, and last the outcome."""
    if approach not in APPROACHES:
        raise InputError(f"There is no approach {approach!r}; choose one of {', '.join(APPROACHES)}.")
    _, method, partial = APPROACHES[approach]
    points, sent, result = domains.source, np.ones(len(domains.source)), None
    if method is not None:
        problem, places = transport_problem(domains, partial=partial, alpha=alpha)
        for result in iterate(problem, method, **options):  # noqa: B007
            yield None
        assert result is not None
        points, sent = barycenters(result, points, places)
    classifier = Classifier(points, domains.labels, sent)
    accuracy = float(np.mean((classifier.decision(domains.test) > 0) == domains.test_labels))
    yield Adapted(domains, points, sent, classifier, accuracy, result)


def _score(adapted: Adapted) -> Score:
    result = adapted.result
    if result is None:
        return Score(adapted.accuracy, 0.0, feasible=True, finished=True)
    finished = result.status in (Status.CERTIFIED, Status.CONVERGED)
    return Score(adapted.accuracy, result.excess / (result.problem.mass or 1.0), result.feasible, finished)
