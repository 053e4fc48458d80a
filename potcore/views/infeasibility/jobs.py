"""One job for each part of the lesson."""

import threading
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from potcore import solve
from potcore.infeasibility import Leak, Setup, bakeries, measure_leak
from potcore.infeasibility.effects import COMPARED, align, horses, preview, recolor
from potcore.infeasibility.problems import SOURCE_PHOTO, TARGET_PHOTO
from potcore.infeasibility.setup import ALPHAS, DUMMY_COSTS, EPSILONS, GAMMAS
from potcore.infeasibility.steps import bad_guess, best_extended_plan, old_procedure, repair
from potcore.plots.lesson import excess_figure, price_figure, regime_figure
from potcore.ui.cache import cached
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import data_url, image
from potcore.views.infeasibility.inputs import INPUTS, PROBLEMS
from potcore.views.infeasibility.panels.basics import dummy_panels, problem_panels
from potcore.views.infeasibility.panels.effects import alignment_panels, comparison_panels, picture_panel
from potcore.views.infeasibility.panels.leak import step_label, step_panels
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
    for field, (symbol, values, title) in SWEEPS.items():
        leaks = {}
        for value in values:
            change: dict[str, Any] = {field: value}
            leaks[value] = leak_of(problem, replace(setup, **change))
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
    yield Frame(comparison_panels(results, pictures))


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
