"""The strip of recolored pictures over alpha."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from potcore.color import ColorPair, shrink
from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.data import PHOTO_DATA, SOURCE_PHOTO, TARGET_PHOTO, photo_pair
from potcore.experiments.exhibits import Pictures
from potcore.experiments.report import Claim, Finding, Steps, Table
from potcore.samples.images import load_photo

ALPHAS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
EPSILON = 1e-2
METHODS = "exact", "sinkhorn-infeasible", "apdagd"
ROWS = "Exact", "Sinkhorn", "APDAGD"
#: Each exhibit's rendering.
WAYS = {"strip": "the paper's rendering", "our-strip": "our rendering"}
SIDE = 160
#: A mean difference of this many levels out of 255 counts as a close match.
CLOSE = 5


def judge_alpha(changes: Sequence[float]) -> Finding:
    """From how far APDAGD's picture is from the source at each alpha."""
    rises = sum(after > before for before, after in pairwise(changes))
    measured = f"It grows at {rises} of {len(changes) - 1} steps, from {changes[0]:.1f} to {changes[-1]:.1f} levels."
    return Finding(measured, changes[-1] >= changes[0] + CLOSE and rises > (len(changes) - 1) / 2)


def judge_match(apdagd: Sequence[float], sinkhorn: Sequence[float]) -> tuple[Finding, Finding]:
    """From how far each one's picture is from the exact one at each alpha."""
    wins = sum(ours < theirs for ours, theirs in zip(apdagd, sinkhorn, strict=True))
    return (
        Finding(f"It differs by {_span(apdagd)}.", max(apdagd) <= CLOSE),
        Finding(
            f"It is at {wins} of {len(apdagd)}. Sinkhorn's differs by {_span(sinkhorn)}.",
            wins > len(apdagd) / 2,
        ),
    )


def _span(differences: Sequence[float]) -> str:
    return f"{min(differences):.1f} to {max(differences):.1f} levels"


def _difference(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.abs(first.astype(np.int16) - second).mean())


def _steps(bench: Bench) -> Steps:
    bench.tasks = len(ALPHAS) * len(METHODS)
    source, target = (shrink(load_photo(name), SIDE).pixels for name in (SOURCE_PHOTO, TARGET_PHOTO))
    bench.exhibits["photos"] = Pictures("The photos", ["Source", "Target"], [], [[source], [target]])
    yield
    papers = photo_pair()
    ours = ColorPair(papers.source, papers.target, weights="pixels", rendering="smooth")
    strips: dict[str, list[list[np.ndarray]]] = {name: [[] for _ in METHODS] for name in WAYS}
    unrounded: dict[str, list[np.ndarray]] = {name: [] for name in WAYS}
    labels = [f"α = {alpha:g}" for alpha in ALPHAS]
    for alpha in ALPHAS:
        results = []
        for method in METHODS:
            results.append((yield from bench.solve(papers.problem(alpha), method, epsilon=EPSILON)))
        for (name, way), pair in zip(WAYS.items(), (papers, ours), strict=True):
            for strip, result in zip(strips[name], results, strict=True):
                strip.append(pair.render(result.plan, source))
            unrounded[name].append(pair.render(results[-1].unrounded[:-1, :-1], source))
            bench.exhibits[name] = Pictures(way.capitalize(), ROWS, labels, [strip.copy() for strip in strips[name]])

    findings, rows = [], []
    for name, way in WAYS.items():
        exact, sinkhorn, apdagd = strips[name]
        changes = [_difference(picture, source) for picture in apdagd]
        errors = [list(map(_difference, strip, exact)) for strip in (apdagd, sinkhorn, unrounded[name])]
        findings += [judge_alpha(changes), *judge_match(*errors[:2])]
        for alpha, *values in zip(ALPHAS, changes, *errors, strict=True):
            rows.append([way, f"{alpha:g}", *(f"{value:.2f}" for value in values)])
    header = ["With", "α", "APDAGD from the source", "APDAGD from exact", "Sinkhorn from exact"]
    return findings, Table([*header, "APDAGD before rounding, from exact"], rows)


COLOR = Experiment(
    name="color",
    label="Color strip",
    title="Color transfer over α",
    claims=(
        Claim(
            "α sets how much the picture changes.",
            f"The difference from the source grows at over half the steps of α, by {CLOSE} levels or more in all.",
        ),
        Claim("APDAGD's picture closely matches the exact one.", f"It is within {CLOSE} levels at every α."),
        Claim(
            "Infeasible Sinkhorn's matches it less well.", "APDAGD's is the closer one at over half the values of α."
        ),
    ),
    method=f"Each solver runs at ε = {EPSILON:g}, and each plan is rendered twice. In the paper's rendering a pixel "
    "takes its moved palette color. In ours, mass that is not sent keeps its color. Differences are means over "
    "pixels and channels, in levels out of 255.",
    data=PHOTO_DATA,
    differences="The paper judges by eye; the thresholds are ours. Each solver runs to its stopping rule, past the "
    "paper's 1,000 iterations if need be. The paper's rendering moves a color all the way however little of it is "
    "sent, so the trace of mass that rounding spreads over the plan repaints colors that the exact plan does not "
    "touch. The plan before rounding is measured too, outside the verdicts.",
    sizes={"quick": "100 colors a side"},
    seeded=False,
    exhibits=("photos", *WAYS),
    ways=tuple(WAYS.values()),
    steps=_steps,
)
