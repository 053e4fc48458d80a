"""Part 4 of the lesson: the excess against each setting. Every point is solved once, for all curves and visitors."""

import math
import threading
from dataclasses import replace
from typing import Any

from potcore.infeasibility import Leak, Setup, bakeries, measure_leak, palettes
from potcore.infeasibility.setup import ALPHAS, DUMMY_COSTS, EPSILONS, GAMMAS
from potcore.plots.lesson import LINES, excess_figure, percent, price_figure, regime_figure, shares_of
from potcore.ui.cache import cached
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import Content, table

PROBLEMS = {"Bakeries": bakeries, "Photo palettes": palettes}
# For each field of Setup, which is also its panel's name: the symbol, the values and the title.
SWEEPS = {
    "dummy_cost": ("A", DUMMY_COSTS, "Excess against the corner cost A"),
    "epsilon": ("ε", EPSILONS, "… against the accuracy ε"),
    "gamma": ("γ", GAMMAS, "… against the blur γ"),
    "alpha": ("α", ALPHAS, "… against the share moved, α"),
}


def leak_of(problem: str, setup: Setup) -> Leak:
    return cached(_measure, problem, setup)


def _measure(problem: str, setup: Setup) -> Leak:
    return measure_leak(PROBLEMS[problem](setup.alpha), setup)


def regime_frames(cancel: threading.Event, problem: str, setup: Setup) -> Frames:
    here = leak_of(problem, setup)
    current = vars(setup) | {"gamma": here.gamma}
    yield Frame({"key": _key(here)})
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


def _key(leak: Leak) -> Content:
    """The legend of all four curves, with each line's value at the current settings."""
    values = {name: percent(share) if share > 1e-13 else "≈ 0" for name, share in shares_of(leak).items()}
    if leak.asked and math.isfinite(leak.log10_lower_bound):
        values["lower bound"] = f"1e{math.floor(leak.log10_lower_bound - math.log10(leak.asked)) + 2}%"
    return table(
        ["", "of the mass asked"],
        list(values.items()),
        title="At these settings",
        lines=list(LINES.values()),
        note="The bounds are the paper's. A click on a curve sets its control.",
    )
