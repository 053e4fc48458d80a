"""APDAGD against Dual Extrapolation."""

from collections.abc import Sequence

import numpy as np

from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.data import GRAY_DATA, gray_problems
from potcore.experiments.report import Claim, Finding, Steps, Table

EPSILON = 1e-2
ENTRANTS = ("apdagd", "paper"), ("dual-extrapolation", "paper"), ("dual-extrapolation", "tuned")
#: Pairs and iterations.
SIZES = {"quick": (3, 1500), "paper": (5, 10_000)}


def judge(apdagd: Sequence[float], extrapolation: Sequence[float]) -> Finding:
    """From each pair's final gaps."""
    wins = sum(ours <= theirs / 2 for ours, theirs in zip(apdagd, extrapolation, strict=True))
    measured = (
        f"It does on {wins} of {len(apdagd)} pairs. The median gaps are {np.median(apdagd):.1e} for APDAGD and "
        f"{np.median(extrapolation):.1e} for Dual Extrapolation."
    )
    return Finding(measured, wins > len(apdagd) / 2)


def _steps(bench: Bench) -> Steps:
    pairs, iterations = SIZES[bench.size]
    bench.tasks = pairs * len(ENTRANTS)
    gaps, rows = [], []
    for number, problem in enumerate(gray_problems(pairs, bench.seed), 1):
        results, optimum = yield from bench.race(problem, *ENTRANTS, epsilon=EPSILON, max_iter=iterations)
        gaps.append([result.cost - optimum for result in results])
        cells = [f"{result.cost - optimum:.1e} after {result.iterations:,}" for result in results]
        rows.append([str(number), f"{optimum:.1e}", *cells])
    apdagd, extrapolation, _ = zip(*gaps, strict=True)
    header = ["Pair", "Optimum", "Gap of APDAGD", "Of Dual Extrapolation", "Of our tuned Dual Extrapolation"]
    return [judge(apdagd, extrapolation)], Table(header, rows)


EXTRAPOLATION = Experiment(
    name="extrapolation",
    label="Dual Extrapolation",
    title="APDAGD against Dual Extrapolation",
    claims=(
        Claim(
            "Dual Extrapolation has the better bound, but APDAGD closes the gap faster in practice.",
            "On over half the pairs, APDAGD ends with no more than half the other's gap.",
        ),
    ),
    method=f"Each gets the same limit on iterations at ε = {EPSILON:g}. The plots show the latest pair. Our tuned "
    "Dual Extrapolation runs too, to show how much is due to the constants; it has no part in the verdict.",
    data=GRAY_DATA,
    differences="The paper's text gives no ε or number of iterations. The authors' code starts Dual Extrapolation's "
    "average from an APDAGD result; ours starts from nothing.",
    sizes={size: "{} pairs, up to {:,} iterations".format(*SIZES[size]) for size in SIZES},
    seeded=True,
    exhibits=("gap", "violation"),
    steps=_steps,
)
