"""The strip of recolored pictures over alpha."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from potcore.color import ColorPair, shrink
from potcore.experiments.bench import Bench
from potcore.experiments.data import PHOTO_DATA, SOURCE_PHOTO, TARGET_PHOTO, photo_pair
from potcore.experiments.exhibits import Pictures
from potcore.experiments.report import Claim, Experiment, Finding, Steps, Table
from potcore.samples.images import load_photo

ALPHAS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
EPSILON = 1e-2
METHODS = "exact", "sinkhorn-infeasible", "apdagd"
ROWS = "Exact", "Sinkhorn", "APDAGD", "Our map"
SIDE = 160
#: A mean difference of this many levels out of 255 counts as a close match.
CLOSE = 5


def judge_alpha(changes: Sequence[float]) -> Finding:
    """From how far APDAGD's picture is from the source at each alpha."""
    rises = sum(after > before for before, after in pairwise(changes))
    measured = f"It grows at {rises} of {len(changes) - 1} steps, from {changes[0]:.1f} to {changes[-1]:.1f} levels."
    return Finding(measured, changes[-1] >= changes[0] + CLOSE and rises > (len(changes) - 1) / 2)


def judge_match(
    apdagd: Sequence[float], sinkhorn: Sequence[float], our_map: Sequence[float]
) -> tuple[Finding, Finding]:
    """From how far each one's picture is from the exact one at each alpha."""
    wins = sum(ours < theirs for ours, theirs in zip(apdagd, sinkhorn, strict=True))
    return (
        Finding(f"It differs by {_span(apdagd)}; with our map, by {_span(our_map)}.", max(apdagd) <= CLOSE),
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
    pair = photo_pair()
    smooth = ColorPair(pair.source, pair.target, weights="pixels")
    strips: list[list[np.ndarray]] = [[], [], [], [], []]
    exact, sinkhorn, apdagd, ours, ours_exact = strips
    unrounded = []
    for alpha in ALPHAS:
        plans = []
        for method in METHODS:
            result = yield from bench.solve(pair.problem(alpha), method, epsilon=EPSILON)
            plans.append(result.plan)
        unrounded.append(pair.render(result.unrounded[:-1, :-1], source))
        pictures = [pair.render(plan, source) for plan in plans] + [smooth.render(plans[k], source) for k in (2, 0)]
        for strip, picture in zip(strips, pictures, strict=True):
            strip.append(picture)
        labels = [f"α = {alpha:g}" for alpha in ALPHAS]
        title = "The paper's color map for each plan, and ours for APDAGD's plan"
        bench.exhibits["strip"] = Pictures(title, ROWS, labels, [strip.copy() for strip in strips[: len(ROWS)]])

    changes = [_difference(picture, source) for picture in apdagd]
    errors = [list(map(_difference, *both)) for both in ((apdagd, exact), (sinkhorn, exact), (ours, ours_exact))]
    columns = changes, *errors, map(_difference, unrounded, exact)
    rows = [[f"{alpha:g}", *(f"{value:.1f}" for value in row)] for alpha, *row in zip(ALPHAS, *columns, strict=True)]
    header = ["α", "APDAGD from the source", "APDAGD from exact", "Sinkhorn from exact"]
    header += ["APDAGD from exact, our map", "APDAGD before rounding, from exact"]
    return [judge_alpha(changes), *judge_match(*errors)], Table(header, rows)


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
    method=f"Each solver runs at ε = {EPSILON:g}, and each pixel takes its moved palette color, as in the paper. "
    "Differences are means over pixels and channels, in levels out of 255.",
    data=PHOTO_DATA,
    differences="The paper judges by eye; the thresholds are ours. Each solver runs to its stopping rule, past the "
    "paper's 1,000 iterations if need be. The paper's map recolors a color in full however little of it is sent, so "
    "the little mass that rounding spreads over the plan repaints colors that the exact plan does not touch. Our "
    "map, in which unsent mass keeps its color, and the plan before rounding are measured too, outside the verdict.",
    sizes={"quick": "100 colors a side"},
    seeded=False,
    exhibits=("photos", "strip"),
    steps=_steps,
)
