"""The jobs of the Registration page: the points, the search's poses, the algorithms round by round, and every alpha."""

import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from potcore.registration import Candidates, Registration, Settings, registration_steps, search_poses, sweep_alpha
from potcore.ui.cache import CACHE, cached
from potcore.ui.cloud import cloud_points
from potcore.ui.jobs import TURN_SECONDS, Frame, Frames, unhurried
from potcore.views.registration.inputs import Clouds
from potcore.views.registration.panels import pictures, plots, tables
from potcore.views.registration.panels.outcome import Outcome, format_notes, run_name

SKETCH_POINTS = 10_000
DETAILED_ROUNDS = 2  # Later rounds get one frame each, with the whole history of their solve.
STRIDE = 1.8  # In a detailed round, each frame is this many times as many iterations along as the last.
DRAG_ALPHAS = np.linspace(0.04, 1, 25).round(2).tolist()
ALPHAS_A_PLOT = 5  # The curve is drawn anew after this many more alphas. It divides their number.


def sketch_frames(cancel: threading.Event, clouds: Clouds) -> Frames:
    """A few points of each cloud, for the first picture and the small ones. Returns a sentence on the files."""
    yield Frame({"points": cloud_points(*clouds.drawn, most=SKETCH_POINTS), "clouds": pictures.start_view(clouds)})
    return tables.describe_files(clouds)


@unhurried
def point_frames(cancel: threading.Event, clouds: Clouds) -> Frames:
    source, target = clouds.drawn
    if max(len(source.points), len(target.points)) > SKETCH_POINTS:
        yield Frame({"points": cloud_points(source, target)})


def _search(clouds: Clouds, scale: bool) -> Candidates:
    return search_poses(clouds.scene, scale=scale)


def _searching(clouds: Clouds, searches: bool, scale: bool) -> Iterator[Frame]:
    """Fill the cache, a step in each turn."""
    _ = clouds.scene
    yield Frame(label="search" if searches else "start")
    if searches:
        cached(_search, clouds, scale)
        yield Frame(label="search")


def _steps(clouds: Clouds, settings: Settings, **options: Any) -> Iterator[Registration]:
    candidates = cached(_search, clouds, settings.scale) if settings.searches else None
    return registration_steps(clouds.scene, settings, candidates=candidates, **options)


@unhurried
def candidate_frames(cancel: threading.Event, clouds: Clouds, searches: bool, scale: bool) -> Frames:
    """Returns a small picture of each of the search's poses, if there is a choice."""
    yield from _searching(clouds, searches, scale)
    candidates = cached(_search, clouds, scale).listed if searches else ()
    return pictures.candidate_pictures(clouds, candidates) if len(candidates) > 1 else {}


class _Runner:
    """One algorithm's registration, advanced frame by frame."""

    def __init__(self, clouds: Clouds, settings: Settings, cancel: threading.Event) -> None:
        self.steps = _steps(clouds, settings, live=True, cancel=cancel)
        self.state = next(self.steps)
        self.longest = self.state  # The state whose solve has taken the most iterations.

    @property
    def solving(self) -> bool:
        return self.state.solve is not None and self.state.solve.status == "running"

    @property
    def plotted(self) -> Registration:
        """The last round is warm-started and has little to show, so a run that has ended shows its longest solve."""
        return self.state if self.state.status == "running" else self.longest

    def advance(self, goal: float) -> None:
        """Go on to iteration `goal` of this round, or to its end. Stop sooner if that takes a whole turn."""
        deadline = time.perf_counter() + TURN_SECONDS
        for state in self.steps:
            self.state = state
            self.longest = max(state, self.longest, key=lambda each: each.solve.iterations if each.solve else 0)
            if state.solve and (not self.solving or state.solve.iterations >= goal or time.perf_counter() > deadline):
                return


def _opening_frames(clouds: Clouds, settings: Settings) -> Iterator[Frame]:
    """The way to the loop's first pose. After a drag of alpha it is shorter, so that it does not end in a tumble."""
    is_short = settings.alpha is not None and CACHE.holds(_search, clouds, settings.scale)
    if settings.searches and not is_short:
        yield Frame({"clouds": pictures.start_view(clouds)}, "start")
    yield from _searching(clouds, settings.searches, settings.scale)
    steps = _steps(clouds, settings)
    start = next(steps)
    if not settings.searches:
        yield Frame({"clouds": pictures.start_view(clouds, start.transform)}, "start")
    else:
        found = next(steps)
        if not is_short:
            yield Frame({"clouds": pictures.search_view(clouds, found, start.transform)}, "search")
        title = f"Search: pose {settings.candidate + 1} of {len(found.candidates)}"
        yield Frame({"clouds": pictures.state_view(clouds, found, title)}, "search")


def race_frames(cancel: threading.Event, clouds: Clouds, runs: Sequence[Settings]) -> Frames:
    """The clouds follow the first of `runs`; the plots follow them all. Returns an `Outcome`."""
    yield from _opening_frames(clouds, runs[0])
    runners = [_Runner(clouds, settings, cancel) for settings in runs]
    drawn_rounds, goal = 0, 1.0
    while active := [runner for runner in runners if runner.state.status == "running"]:
        solving = [runner for runner in active if runner.solving]
        number = max(len(runner.state.rounds) for runner in solving or active) + 1
        goal = np.inf if number > DETAILED_ROUNDS else goal * STRIDE + 1 if solving else 1
        for runner in solving or active:
            runner.advance(goal)
        states = tuple(runner.state for runner in runners)
        lead = states[0]
        content = plots.solve_plots([runner.plotted for runner in runners])
        content |= {"pose": plots.pose_plot(states), "verdict": tables.standings(clouds, states)}
        if len(lead.rounds) > drawn_rounds:
            drawn_rounds = len(lead.rounds)
            content["clouds"] = pictures.state_view(clouds, lead, f"Round {drawn_rounds}: {run_name(lead.settings)}")
        label = f"round {number}"
        if all(state.status != "running" for state in states):
            content["clouds"], label = pictures.result_view(clouds, lead), "result"
        yield Frame(content, label, result=Outcome(clouds, states))
    details = tables.stage_tables(clouds, lead), pictures.end_pictures(clouds, states), format_notes(clouds, lead)
    return Outcome(clouds, states, *details)


def sweep_settings(settings: Settings) -> Settings:
    """What the sweep depends on. A searched pose does not depend on alpha, so one sweep then serves every drag."""
    return replace(settings, polish=False, alpha=None if settings.searches else settings.alpha)


@unhurried
def sweep_frames(cancel: threading.Event, clouds: Clouds, settings: Settings) -> Frames:
    """The pose that the transport loop ends in at each alpha, and the curves of its residual and error."""
    label = "the pose at each α"
    yield from _searching(clouds, settings.searches, settings.scale)
    for state in _steps(clouds, settings, cancel=cancel):
        base = state
        yield Frame(label=label, progress=0)
    measured = {}
    for state in sweep_alpha(base, DRAG_ALPHAS, cancel=cancel):
        measured[state.alpha] = plots.measures(clouds, state)
        progress = len(measured) / len(DRAG_ALPHAS)
        yield Frame({"clouds": pictures.result_view(clouds, state, quick=True)}, label, progress, alpha=state.alpha)
        if len(measured) % ALPHAS_A_PLOT == 0:
            yield Frame({"curve": plots.sweep_plot(measured, base.curve.suggested_alpha)}, label, progress)
