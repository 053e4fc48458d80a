"""One job for each part of the lesson."""

import threading
from collections.abc import Generator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from potcore import Problem, Result, iterate, solve
from potcore.infeasibility import Leak, Setup, bakeries, measure_leak, palettes
from potcore.infeasibility.effects import COMPARED, align, horses, preview, recolor
from potcore.infeasibility.leak import leak_in
from potcore.infeasibility.own import Bins
from potcore.infeasibility.problems import SOURCE_PHOTO, TARGET_PHOTO
from potcore.infeasibility.setup import ALPHAS, DUMMY_COSTS, EPSILONS, GAMMAS, USUAL_EPSILON
from potcore.infeasibility.steps import bad_guess, best_extended_plan, old_procedure, repair
from potcore.plots.lesson import excess_figure, price_figure, regime_figure
from potcore.ui.cache import cached
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import Content, data_url, image
from potcore.views.infeasibility.inputs import INPUTS, PROBLEMS, OwnData
from potcore.views.infeasibility.panels.basics import dummy_panels, problem_panels, score
from potcore.views.infeasibility.panels.effects import alignment_panels, comparison_panels, picture_panel, usual_words
from potcore.views.infeasibility.panels.leak import step_label, step_panels
from potcore.views.infeasibility.panels.own import verdict_panels
from potcore.views.infeasibility.panels.regimes import key_table
from potcore.views.infeasibility.panels.repair import line_label, line_panels

DRAGGED_ALPHAS = np.linspace(0, 1, 101)
ROUNDS_A_FRAME = 5
# For each field of Setup, which is also its panel's name: the symbol, the values and the title.
SWEEPS = {
    "dummy_cost": ("A", DUMMY_COSTS, "Excess against the corner cost A"),
    "epsilon": ("ε", EPSILONS, "… against the accuracy ε"),
    "gamma": ("γ", GAMMAS, "… against the blur γ"),
    "alpha": ("α", ALPHAS, "… against the share moved, α"),
}


def leak_of(problem: str, setup: Setup) -> Leak:
    """Each point is solved once, for all curves and visitors."""
    return cached(_measure, problem, setup)


def _measure(problem: str, setup: Setup) -> Leak:
    return measure_leak(PROBLEMS[problem](setup.alpha), setup)


def score_frames(cancel: threading.Event, setup: Setup) -> Frames:
    """For a saved page, where no rerun brings the score up to date after a drag of alpha."""
    for alpha in DRAGGED_ALPHAS.tolist():
        yield Frame({"score": score(leak_of("Bakeries", replace(setup, alpha=alpha)), "kg")}, alpha=alpha)


def problem_frames(cancel: threading.Event) -> Frames:
    for alpha in DRAGGED_ALPHAS:
        yield Frame(problem_panels(solve(bakeries(alpha))), alpha=alpha)


def dummy_frames(cancel: threading.Event, dummy_cost: float, corner: float) -> Frames:
    for alpha in DRAGGED_ALPHAS:
        problem = bakeries(alpha)
        yield Frame(dummy_panels(problem, dummy_cost, best_extended_plan(problem, corner)), alpha=alpha)


def leak_frames(cancel: threading.Event, setup: Setup) -> Frames:
    problem = bakeries(setup.alpha)
    steps = old_procedure(problem, setup)
    for index, step in enumerate(steps):
        yield Frame(step_panels(problem, setup, steps, index), step_label(step))


def regime_frames(cancel: threading.Event, problem: str, setup: Setup) -> Frames:
    here = leak_of(problem, setup)
    current = vars(setup) | {"gamma": here.gamma}
    yield Frame({"key": key_table(here)})
    for field, (symbol, _, title) in SWEEPS.items():
        leaks = {}
        for value, varied in _varied(setup, field).items():
            leaks[value] = leak_of(problem, varied)
            yield Frame(label=f"{symbol} = {value:g}")
        panels = {field: excess_figure(symbol, leaks, current[field], title=title)}
        if field == "dummy_cost":
            panels["price"] = price_figure(leaks, setup.dummy_cost)
        yield Frame(panels)
    grid = []
    for gamma in GAMMAS:
        grid.append([leak_of(problem, replace(setup, epsilon=epsilon, gamma=gamma)) for epsilon in EPSILONS])
        yield Frame(label="the map", progress=len(grid) / len(GAMMAS))
    standard = [Setup(epsilon=epsilon).gamma_for(PROBLEMS[problem](setup.alpha)) for epsilon in EPSILONS]
    yield Frame({"map": regime_figure(EPSILONS, GAMMAS, grid, standard, (setup.epsilon, here.gamma))})


def _varied(setup: Setup, field: str) -> dict[float, Setup]:
    """`setup` at each value of one sweep."""
    changes: list[dict[str, Any]] = [{field: value} for value in SWEEPS[field][1]]
    return {change[field]: replace(setup, **change) for change in changes}


def repair_frames(cancel: threading.Event, setup: Setup, source: str) -> Frames:
    problem = bakeries(setup.alpha)
    if source == INPUTS[2]:
        plan = bad_guess(problem)
    else:
        plan = setup.solve(problem, max_iter=1 if source == INPUTS[1] else None).unrounded
    steps = repair(problem, plan)
    for index, step in enumerate(steps):
        yield Frame(line_panels(problem, steps, index), line_label(step))


def color_frames(cancel: threading.Event, setup: Setup) -> Frames:
    photos = {"source": SOURCE_PHOTO, "target": TARGET_PHOTO}
    yield Frame({side: image(data_url(preview(name)), title=side.title()) for side, name in photos.items()})
    results, pictures = [], []
    for method in COMPARED:
        result, pixels = recolor(setup, method)
        results.append(result)
        pictures.append(pixels)
        yield Frame(picture_panel(method, pixels))
    yield Frame(comparison_panels(results, pictures, setup.sealed().solve(palettes(setup.alpha), "sinkhorn")))
    yield Frame({"usual": cached(_usual_effect, Setup(setup.alpha, USUAL_EPSILON))})


def _usual_effect(setup: Setup) -> Content:
    results, pictures = zip(*(recolor(setup, method) for method in COMPARED[:2]), strict=True)
    return usual_words(setup, results, pictures)


def registration_frames(cancel: threading.Event, setup: Setup, seed: int) -> Frames:
    pair = horses(seed)
    runs = zip_longest(*(align(pair, setup, method, cancel) for method in COMPARED))
    states = next(runs)
    for number, newest in enumerate(runs):
        states = tuple(new or old for new, old in zip(newest, states, strict=True))
        if number % ROUNDS_A_FRAME and any(state.status == "running" for state in states):
            yield Frame(label=f"round {number}")
        else:
            yield Frame(alignment_panels(pair, states), f"round {max(len(state.rounds) for state in states)}")


def own_frames(cancel: threading.Event, data: OwnData, setup: Setup) -> Frames:
    """The verdict first, and then what each setting would do to it."""
    bins = cached(_bins, data)
    problem = bins.problem(setup.alpha)
    result = yield from _watch(cancel, problem, setup, "these settings")
    sealed = yield from _watch(cancel, problem, setup.sealed(), "no leak", "sinkhorn")
    here = leak_in(result, setup)
    current = vars(setup) | {"gamma": here.gamma}
    yield Frame(verdict_panels(data, bins, here, result, sealed))
    for field in ("dummy_cost", "epsilon", "gamma"):
        symbol, _, title = SWEEPS[field]
        leaks = {}
        for value, varied in _varied(setup, field).items():
            leaks[value] = leak_in((yield from _watch(cancel, problem, varied, f"{symbol} = {value:g}")), varied)
        yield Frame({field: excess_figure(symbol, leaks, current[field], title=title)})


def _bins(data: OwnData) -> Bins:
    return data.bins()


def _watch(
    cancel: threading.Event, problem: Problem, setup: Setup, label: str, method: str = "sinkhorn-infeasible"
) -> Generator[Frame, None, Result]:
    """One run, which may be long on a problem that we have not seen."""
    for result in iterate(problem, method, **(setup.options(problem) | {"cancel": cancel})):
        yield Frame(label=f"{label}, iteration {result.iterations:,}")
    return result
