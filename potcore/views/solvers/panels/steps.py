"""Part 3 of the lesson: each method's first iterations, one line of its algorithm at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from potcore import METHODS
from potcore.arrays import Array
from potcore.duality.hill import Hill, project
from potcore.duality.paths import Leap, Path, Trial
from potcore.duality.prices import TOTAL
from potcore.plots.style import algorithm_line
from potcore.ui.lesson import Line, Tile, listing, readout, tile
from potcore.ui.panels import Content, text
from potcore.views.solvers.inputs import Numbers
from potcore.views.solvers.panels.climb import Shape, landscape, line, mark, whole_paths

#: The iterations that are stepped through.
STEPPED = 8

# The numbers are those of the lines in the paper's boxes. It has no box for Sinkhorn's two scalings.
LINES = {
    "sinkhorn": {
        "start": Line("", "Start from any prices", "y, z, t"),
        "rows": Line("1", "Scale the rows to their sums", "u ← r / Kv"),
        "columns": Line("2", "Scale the columns to their sums", "v ← c / Kᵀu"),
        "end": Line("", "Repeat, then Round-POT", ""),
    },
    "apdagd": {
        "start": Line("", "Start from any prices", "η = ζ = λ"),
        "guess": Line("3–4", "Guess the curvature M", "Mα² = β + α, τ = α / (β + α)"),
        "mix": Line("5", "Momentum", "λ = τζ + (1 − τ)η"),
        "long": Line("6", "A long step", "ζ′ = ζ − α∇φ(λ)"),
        "short": Line("7", "A short step", "η′ = τζ′ + (1 − τ)η"),
        "test": Line("2", "Line search", "φ(η′) ≤ φ(λ) − ‖∇φ‖² / 2M ?"),
        "end": Line("9", "Average the plans; repeat", "x̂ ← τx(λ) + (1 − τ)x̂"),
    },
    "dual-extrapolation": {
        "start": Line("1–2", "Start from any prices", "s = 0"),
        "here": Line("4–6", "Where the state points", "z = prox(s)"),
        "ahead": Line("7–9", "Extrapolate", "w = prox(s + g(z) / κ)"),
        "state": Line("10–11", "Step with the slope at w", "s ← s + g(w) / 2κ"),
        "average": Line("", "Average", "w̄ = Σw / T"),
        "end": Line("", "Repeat, then Round-POT", ""),
    },
}

_SMALLEST_WINDOW, _LARGEST_WINDOW, _PADDING = 0.2, 4.0, 1.6
_GOOD, _BAD, _AHEAD = "#2e9e5b", "#e5484d", "#9a63dd"
_HOLDS = 1e-9  # In kg.


class Moment(NamedTuple):
    """What one line did. `walked` counts the points of the path so far."""

    line: str
    iteration: int
    story: str
    tiles: Sequence[Tile]
    walked: int = 0
    marks: Sequence[Shape] = ()
    arrows: Sequence[Shape] = ()


def step_panels(hill: Hill, start: Numbers, path: Path) -> Iterator[tuple[dict[str, Content], str]]:
    """The panels and the label of each frame: the start, the lines of the first iterations, and the end."""
    method, iterations = path.method, len(path.violations)
    tell = {"sinkhorn": _sinkhorn, "apdagd": _apdagd, "dual-extrapolation": _dual_extrapolation}[method]
    opening = "This is the whole path. Drag the start if you like, then step through the first iterations."
    closing = f"And so on, for {iterations} iterations. Round-POT then makes the plan feasible."
    ending = [tile("Off the rules by", f"{TOTAL * path.violations[-1]:.2g} kg", f"after {iterations} iterations")]
    moments = [Moment("start", 0, opening, []), *tell(hill, path), Moment("end", iterations, closing, ending)]
    for index, moment in enumerate(moments):
        is_whole = moment.line in ("start", "end")
        panels = {
            "story": text(moment.story),
            "landscape": whole_paths(start, [path]) if is_whole else _close_up(start, path, moments, moment),
            "listing": listing(METHODS[method].label, LINES[method], moment.line, _nearest_frames(moments, index)),
            "readout": readout(*moment.tiles),
        }
        yield panels, f"iteration {moment.iteration}" if moment.iteration else "start"


def _nearest_frames(moments: Sequence[Moment], index: int) -> dict[str, int]:
    """For each line, its frame nearest to frame `index`, in the same iteration if there is one."""
    here = moments[index].iteration
    order = sorted(range(len(moments)), key=lambda other: (moments[other].iteration != here, abs(other - index)))
    return {moments[other].line: other for other in reversed(order)}


def _close_up(start: Numbers, path: Path, moments: Sequence[Moment], moment: Moment) -> Content:
    """The view holds still during an iteration, around all of its marks."""
    points = np.array([mark["point"] for one in moments if one.iteration == moment.iteration for mark in one.marks])
    low, high = points.min(axis=0), points.max(axis=0)
    half = np.clip(_PADDING * (high - low).max(), _SMALLEST_WINDOW, _LARGEST_WINDOW) / 2
    x, y = (low + high) / 2
    return landscape(
        start,
        f"Iteration {moment.iteration}, close up; the path to come is faint",
        window=[x - half, x + half, y - half, y + half],
        paths=[
            line(path.method, path.trail, name="to come", faint=True),
            line(path.method, path.trail[: moment.walked]),
        ],
        marks=moment.marks,
        arrows=moment.arrows,
    )


def _arrow(tail: Array, head: Array, color: str = "currentColor", *, dashed: bool = False) -> Shape:
    return {"from": project(tail), "to": project(head), "color": color, "dashed": dashed}


def _depth_tile(hill: Hill, prices: Array) -> Tile:
    """The true depth beside the contour's, which shows what the picture hides."""
    true, drawn = TOTAL * hill.depth(prices), TOTAL * hill.depth(hill.lift(project(prices)))
    return tile("Below the top by", f"{true:.2f}", f"the contour here says {drawn:.2f}")


def _sinkhorn(hill: Hill, path: Path) -> Iterator[Moment]:
    stories = {
        "rows": "Each bakery's fee is set so that its bread adds up exactly. The point moves sideways, and the "
        "cafés' sums break.",
        "columns": "Each café's fee is set so that its order adds up exactly. The point moves up or down, and the "
        "bakeries' sums break again.",
    }
    color = algorithm_line(path.method)["color"]
    for walked, step in enumerate(path.steps[: 2 * STEPPED], 1):
        plan, p, q = hill.primal(step.after)
        sides = {"Rows": plan.sum(axis=1) + p - hill.problem.r, "Columns": plan.sum(axis=0) + q - hill.problem.c}
        errors = {side: TOTAL * float(np.abs(error).sum()) for side, error in sides.items()}
        tiles = [
            tile(side, "✓ add up", good=True) if error < _HOLDS else tile(side, f"✗ {error:.2g} kg off", good=False)
            for side, error in errors.items()
        ]
        yield Moment(
            step.side,
            step.iteration,
            stories[step.side],
            [*tiles, _depth_tile(hill, step.after)],
            walked,
            [mark(step.before, "", (0, 0)), mark(step.after, f"{step.side} fit", (1, -0.7), color=color)],
            [_arrow(step.before, step.after, color)],
        )


def _apdagd(hill: Hill, path: Path) -> Iterator[Moment]:
    failed = False
    for step in path.steps:
        if step.iteration <= STEPPED:
            yield from _trial(hill, step, after_failure=failed)
        failed = not step.accepted


def _trial(hill: Hill, step: Trial, *, after_failure: bool) -> Iterator[Moment]:
    """One pass of the line search. The hill is minus phi, so a step that lowers phi climbs."""
    color = algorithm_line("apdagd")["color"]
    rise, needed = (TOTAL * value for value in step.rises(hill))
    tiles = [
        tile("Curvature, M", f"{step.M:g}", "a larger M is a shorter step"),
        tile("Mix, τ", f"{step.tau:.2f}", "of the way from η to ζ"),
        _depth_tile(hill, step.eta),
    ]

    def moment(name: str, story: str, marks: list[Shape], arrows: list[Shape]) -> Moment:
        return Moment(name, step.iteration, story, tiles, step.iteration, marks, arrows)

    marks = [mark(step.eta, "η", (-1, 0), color=color), mark(step.zeta, "ζ", (0, 1), color=_AHEAD)]
    arrows = [_arrow(step.eta, step.zeta, _AHEAD, dashed=True)]
    if after_failure:
        guess = f"The step was too long, so double M to {step.M:g} and try again from the same η and ζ."
    else:
        guess = f"η is where we are, and ζ is a scout that runs ahead. Halve M to {step.M:g}, hoping for a longer step."
    yield moment("guess", guess, marks, arrows)

    marks = [*marks, mark(step.lam, "λ", (-0.5, -1))]
    if np.allclose(step.eta, step.zeta):
        mix = "η and ζ are still one point, so there is no momentum yet: the slope is measured right here, at λ."
    else:
        mix = f"This is the momentum: the slope is measured at λ, {step.tau:.0%} of the way from η to the scout ζ."
    yield moment("mix", mix, marks, arrows)

    marks = [*marks, mark(step.new_zeta, "ζ′", (0, 1), color=_AHEAD)]
    arrows = [*arrows, _arrow(step.zeta, step.new_zeta, _AHEAD)]
    yield moment("long", "The scout takes a long step along that slope. It adds up every slope so far.", marks, arrows)

    def stepped(tone: str) -> tuple[list[Shape], list[Shape]]:
        return [*marks, mark(step.new_eta, "η′", (0.5, -1), color=tone)], [
            *arrows,
            _arrow(step.lam, step.new_eta, tone),
        ]

    yield moment("short", f"From λ, take a step along the same slope, {step.tau:.0%} as long.", *stepped(color))
    change = f"rises by {rise:.3g}" if rise >= 0 else f"falls by {-rise:.3g}"
    outcome = "Keep η′ and ζ′." if step.accepted else "Throw the step away."
    drawn_rise = np.diff(hill.height(hill.lift(project(np.array([step.lam, step.new_eta])))))[0]
    if rise < 0 < drawn_rise:
        outcome += " It looks uphill, but it overshot in the prices that the picture hides."
    test = f"From λ to η′ the bound {change}, and M promised a rise of {needed:.3g}. {outcome}"
    yield moment("test", test, *stepped(_GOOD if step.accepted else _BAD))


def _dual_extrapolation(hill: Hill, path: Path) -> Iterator[Moment]:
    for step, following in zip(path.steps[:STEPPED], path.steps[1:], strict=False):
        yield from _leap(step, following.z, hill.best)


def _leap(step: Leap, next_z: Array, best: Array) -> Iterator[Moment]:
    color = algorithm_line("dual-extrapolation")["color"]
    tiles = [
        tile(name, f"{np.linalg.norm(project(prices) - project(best)):.2f}", "from ★ in the picture")
        for name, prices in (("Look ahead, w", step.w), ("Average, w̄", step.average))
    ]

    def moment(name: str, story: str, marks: list[Shape], arrows: list[Shape]) -> Moment:
        return Moment(name, step.iteration, story, tiles, step.iteration + (name == "average"), marks, arrows)

    marks = [mark(step.z, "z", (-1, 0))]
    here = "The state s sums all slopes so far. It stands for a plan and prices, z, which play against each other."
    yield moment("here", here, marks, [])
    marks, arrows = [*marks, mark(step.w, "w", (1, 0), color=_AHEAD)], [_arrow(step.z, step.w, _AHEAD)]
    ahead = "Look ahead to w: prices rise where z's plan uses too much, and the plan shifts to what is cheap."
    yield moment("ahead", ahead, marks, arrows)
    marks, arrows = [*marks, mark(next_z, "next z", (0, -1))], [*arrows, _arrow(step.z, next_z)]
    state = "Go back to z and take half a step with the slope found at w, which has seen the other side's reply."
    yield moment("state", state, marks, arrows)
    average = "The w's overshoot and swing around the best fees. Their average, w̄, is the answer."
    yield moment("average", average, [*marks, mark(step.average, "w̄", (0, 1), color=color)], arrows)
