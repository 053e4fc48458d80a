"""The jobs of the Registration page: several algorithms round by round, and the matches at every alpha."""

import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from potcore import solve
from potcore.plots.registration import cloud_figure, pose_change_figure, residual_figure
from potcore.plots.style import Figure
from potcore.registration import Registration, Settings, registration_steps
from potcore.registration.matching import Matcher, Matching
from potcore.registration.search import Candidates, search_poses
from potcore.ui.cache import cached
from potcore.ui.jobs import TURN_SECONDS, Frame, Frames
from potcore.ui.panels import text
from potcore.ui.race import convergence_plots
from potcore.views.registration.inputs import Clouds
from potcore.views.registration.panels import Entry, Outcome, standings

DETAILED_ROUNDS = 3  # Later rounds get one frame each, with the whole history of their solve.
STRIDE = 1.6  # In a detailed round, each frame is this many times as many iterations along as the last.
DRAG_ALPHAS = np.linspace(0, 1, 26).tolist()


@dataclass(frozen=True)
class View:
    by_residual: bool
    links: bool
    apart: bool

    def figure(self, clouds: Clouds, matching: Matching, title: str, *, apart: bool = False) -> Figure:
        top = 1.5 * clouds.scene.voxel * clouds.scene.scale if self.by_residual else None
        return cloud_figure(matching, title, residual_up_to=top, links=self.links, apart=apart or self.apart)


def _search(clouds: Clouds) -> Candidates:
    return search_poses(clouds.scene)


def _steps(clouds: Clouds, settings: Settings, **options: Any) -> Iterator[Registration]:
    candidates = cached(_search, clouds) if settings.searches else None
    return registration_steps(clouds.scene, settings, candidates=candidates, **options)


class _Runner:
    """One algorithm's registration, advanced frame by frame, with the exact optimum of its current round."""

    def __init__(self, clouds: Clouds, settings: Settings, cancel: threading.Event) -> None:
        self.steps = _steps(clouds, settings, live=True, cancel=cancel)
        self.entry = Entry(settings, next(self.steps))

    @property
    def solving(self) -> bool:
        return self.entry.state.solve is not None and self.entry.state.solve.status == "running"

    def advance(self, goal: float) -> None:
        """Go on to iteration `goal` of this round, or to its end. Stop sooner if that takes a whole turn."""
        deadline, before = time.perf_counter() + TURN_SECONDS, self.entry.state.solve
        for state in self.steps:
            result = state.solve
            if state.status != "running" or (
                result and (result.status != "running" or result.iterations >= goal or time.perf_counter() > deadline)
            ):
                break
        optimum = self.entry.optimum
        if result and (before is None or result.problem is not before.problem):
            optimum = result.cost if result.method == "exact" else solve(result.problem, "exact").cost
        self.entry = Entry(self.entry.settings, state, optimum)


def _plots(entries: Sequence[Entry]) -> dict[str, Figure]:
    """Ordinary transport solves another problem, so it appears in the pose plot alone."""
    rounds = {entry.name: entry.state.rounds for entry in entries}
    plots = {"pose": pose_change_figure(rounds, [entry.line for entry in entries])}
    partial = [entry for entry in entries if not entry.settings.balanced]
    if results := [entry.state.solve for entry in partial if entry.state.solve]:
        plots |= convergence_plots(results, [entry.optimum for entry in partial])
    else:
        plots |= {"gap": text("No transport problem to plot.", title="Gap and violation"), "violation": text("")}
    return plots


def _search_frames(clouds: Clouds, given: Matcher, view: View) -> Iterator[Frame]:
    candidates = cached(_search, clouds)
    title = f"Search: {len(candidates.matches[0])} descriptor matches agree on one motion (clouds drawn apart)"
    yield Frame({"clouds": view.figure(clouds, given.unmatched(candidates.matches), title, apart=True)}, "search")
    figure = view.figure(clouds, Matcher(clouds.scene, candidates.poses[0]).unmatched(), "Search: the best pose")
    yield Frame({"clouds": figure}, "search")


def race_frames(cancel: threading.Event, clouds: Clouds, runs: Sequence[Settings], view: View) -> Frames:
    """The clouds follow the first of `runs`; the plots follow them all. Returns an `Outcome`."""
    scene = clouds.scene
    given = Matcher(scene, next(registration_steps(scene, runs[0])).pose)
    yield Frame({"clouds": view.figure(clouds, given.unmatched(), "The clouds at the start")}, "start")
    if runs[0].searches:
        yield from _search_frames(clouds, given, view)

    runners = [_Runner(clouds, settings, cancel) for settings in runs]
    drawn: tuple[int, str] | None = None
    goal = 1.0
    while active := [runner for runner in runners if runner.entry.state.status == "running"]:
        solving = [runner for runner in active if runner.solving]
        number = max(len(runner.entry.state.rounds) for runner in active) + 1
        number = len(solving[0].entry.state.rounds) + 1 if solving else number
        goal = np.inf if number > DETAILED_ROUNDS else goal * STRIDE + 1 if solving else 1
        for runner in solving or active:
            runner.advance(goal)
        entries = [runner.entry for runner in runners]
        panels = _plots(entries) | {"verdict": standings(clouds, entries)}
        lead, stage = entries[0].state, entries[0].state.stages[-1].name
        if drawn != (len(lead.rounds), stage) and stage == "transport" and lead.loop and lead.rounds:
            title = f"Transport, round {len(lead.rounds)}: {entries[0].name}"
            panels["clouds"] = view.figure(clouds, Matcher(scene, lead.pose).by_plan(lead.loop), title)
            drawn = len(lead.rounds), stage
        label = f"round {number}" if any(entry.state.status == "running" for entry in entries) else "result"
        if label == "result":
            (matching,) = Matcher(scene, lead.pose).by_distance([lead.alpha])
            title = f"Result{', polished' if stage == 'polish' else ''}: {lead.alpha:.0%} of the smaller cloud matched"
            panels["clouds"] = view.figure(clouds, matching, title)
        outcome = Outcome(clouds, tuple(entries))
        yield Frame(panels, label, result=outcome)
    return outcome


def alpha_frames(cancel: threading.Event, clouds: Clouds, settings: Settings, view: View) -> Frames:
    """The residual curve, and the matched points at each alpha, at the pose that `settings` lead to."""
    for state in _steps(clouds, settings, cancel=cancel):
        yield Frame(label=state.stages[-1].name)
    yield Frame({"curve": residual_figure(state.curve)})
    for alpha, matching in zip(DRAG_ALPHAS, Matcher(clouds.scene, state.pose).by_distance(DRAG_ALPHAS), strict=True):
        yield Frame({"clouds": view.figure(clouds, matching, f"The points matched at α = {alpha:.2f}")}, alpha=alpha)
