"""One job for each part of the lesson, and the quick answer to a dragged start."""

import threading
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np

from potcore import Result, iterate, solve
from potcore.duality import CLIMBERS, Hill, effort, follow, two_bakeries
from potcore.plots.duality import tunings_figure
from potcore.solvers import PAPER, Variant
from potcore.ui.cache import cached
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import Content
from potcore.views.solvers.inputs import Numbers, as_start
from potcore.views.solvers.panels.climb import climb_panels, hill_data
from potcore.views.solvers.panels.effort import SAMPLE, blur_panels, rate_panels
from potcore.views.solvers.panels.prices import prices_panel
from potcore.views.solvers.panels.steps import step_panels


def _hill(gamma: float) -> Hill:
    return Hill(two_bakeries(total=1), gamma)


def _hill_data(gamma: float) -> Content:
    return hill_data(_hill(gamma))


def ground(gamma: float, *, movable: bool) -> dict[str, Content]:
    """The data under a landscape."""
    return {"hill": cached(_hill_data, gamma) | {"movable": movable}}


def climb(question: Any, gamma: float, methods: Sequence[str]) -> dict[str, Content]:
    """The whole paths from the start `question`."""
    start, hill = as_start(question), _hill(gamma)
    return climb_panels(start, [follow(hill, method, start) for method in methods])


def price_frames(cancel: threading.Event) -> Frames:
    for alpha in np.linspace(0, 1, 101):
        yield Frame({"prices": prices_panel(solve(two_bakeries(alpha)))}, alpha=alpha)


def step_frames(cancel: threading.Event, start: Numbers, gamma: float, method: str) -> Frames:
    hill = _hill(gamma)
    for panels, label in step_panels(hill, start, follow(hill, method, start)):
        yield Frame(panels, label)


def blur_frames(cancel: threading.Event) -> Frames:
    problem = effort.two_mixtures()
    best, results = solve(problem), [effort.blurred(problem, gamma) for gamma in effort.GAMMAS]
    for index, gamma in enumerate(effort.GAMMAS):
        yield Frame(blur_panels(best, results, index), f"γ = {gamma:g}")


def rate_frames(cancel: threading.Event, variant: str) -> Frames:
    runs: dict[str, list[Result]] = {method: [] for method in CLIMBERS}
    for epsilon in effort.EPSILONS:
        for method, results in runs.items():
            results.append((yield from _watch(cancel, method, effort.RATED[variant], epsilon)))
        yield Frame(rate_panels(runs))


def tuning_frames(cancel: threading.Event) -> Frames:
    epsilon, rungs = effort.TUNING_EPSILON, []
    for method in CLIMBERS:
        for words, variant in effort.ladder(method):
            if variant == PAPER and (count := effort.printed_count(effort.two_mixtures(), method, epsilon)):
                rungs.append(effort.Rung(method, words, count, measured=False))
            else:
                result = yield from _watch(cancel, method, variant, epsilon)
                rungs.append(effort.Rung(method, words, result.iterations))
        yield Frame({"tunings": tunings_figure(rungs, f"Iterations for ε = {epsilon:g}, on {SAMPLE}")})


def _watch(cancel: threading.Event, method: str, variant: Variant, epsilon: float) -> Generator[Frame, None, Result]:
    for result in iterate(effort.two_mixtures(), method, variant=variant, epsilon=epsilon, cancel=cancel):
        yield Frame(label=f"ε = {epsilon:g}, iteration {result.iterations:,}")
    return result
