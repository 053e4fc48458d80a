"""The Playground's two jobs: the race at one alpha, and the best plans at all of them."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from potcore import Result
from potcore.curve import mass_curve_steps
from potcore.io import encode_table
from potcore.plots.mass_curve import mass_curve_figure
from potcore.plots.plan import plan_figure
from potcore.plots.style import Figure, algorithm_name
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import data_url, filmstrip
from potcore.ui.race import Race
from potcore.views.playground.scenes import Scene

FILMSTRIP = 11


def race_frames(
    cancel: threading.Event,
    scene: Scene,
    alpha: float,
    methods: Sequence[str],
    variants: Sequence[str],
    options: dict[str, Any],
    shown: int,
) -> Frames:
    """`shown` is the index of the racer whose plan is drawn."""
    race = Race(scene.problem(alpha), methods, variants, cancel=cancel, **options)
    drawn = None
    for results in race:
        yield race.frame(**({} if results[shown] is drawn else _pictures(scene, results[shown])))
        drawn = results[shown]
    return race


def alpha_frames(cancel: threading.Event, scene: Scene) -> Frames:
    whole = scene.problem(1)
    alphas = np.linspace(0, 1, 51 if whole.cost.size <= 200**2 else FILMSTRIP)
    strip = {}
    for index, curve in enumerate(mass_curve_steps(whole.r, whole.c, whole.cost, alphas=alphas, cancel=cancel)):
        alpha, result = curve.alphas[-1], curve.results[-1]
        yield Frame(_pictures(scene, result), "the best plan at each α", progress=alpha, alpha=alpha)
        if index % (len(alphas) // (FILMSTRIP - 1)) == 0:
            pixels = np.asarray(scene.thumbnail(result.problem, result.plan))
            strip[alpha] = data_url(pixels[..., :3], pixels[..., 3])
    film = filmstrip(list(strip), list(strip.values()), title="The best plan at each α")
    yield Frame({"curve": mass_curve_figure(curve), "filmstrip": film})


def plan_csv(result: Result) -> bytes:
    """A row for each source bin and a column for each target bin."""
    return encode_table([f"target {index + 1}" for index in range(result.problem.shape[1])], result.plan.tolist())


def _pictures(scene: Scene, result: Result) -> dict[str, Figure]:
    problem, plan = result.problem, result.plan
    moved = plan.sum()
    name = algorithm_name(result.method, result.variant)
    title = f"{name} moves {moved:.4g}; {max(round(problem.r.sum() - moved, 12), 0):.4g} stays behind"
    view = scene.figure(problem, plan)
    return {"plan": plan_figure(problem, plan, title=title)} | ({"view": view} if view else {})
