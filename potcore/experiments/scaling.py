"""APDAGD's time against the number of bins."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.exhibits import Curve, Curves
from potcore.experiments.mixtures import MIXTURE_DATA
from potcore.experiments.report import Claim, Finding, Steps, Table
from potcore.imports import IMPORTING
from potcore.limits import Limit
from potcore.samples.problems import mixtures

#: The paper variant holds several dense n x n arrays, of 800 MB each at 10,000 bins.
LARGEST = Limit("POT_EXPLORER_EXPERIMENT_MAX_BINS", 3000)

BINS, QUICK_BINS = (10, 30, 100, 300, 1000, 3000, 10_000), 1000
EPSILON, BOUND, PAPER_SLOPE = 0.1, 2.5, 2.19


def _fit(bins: Sequence[int], seconds: Sequence[float]) -> Any:
    with IMPORTING:
        from scipy.stats import linregress

    return linregress(np.log(bins), np.log(seconds), alternative="greater")


def judge(bins: Sequence[int], seconds: Sequence[float]) -> tuple[Finding, Finding]:
    fit, last = _fit(bins, seconds), _fit(bins[-2:], seconds[-2:])
    return (
        Finding(
            f"The slope is {fit.slope:.2f} ± {fit.stderr:.2f} (standard error), with p = {fit.pvalue:.2g}.",
            bool(fit.slope <= BOUND and fit.pvalue < 0.05),
        ),
        Finding(
            f"{fit.slope:.2f} over all sizes, and {last.slope:.2f} from {bins[-2]:,} to {bins[-1]:,} bins.",
            bool(abs(fit.slope - PAPER_SLOPE) <= 0.3),
        ),
    )


def _steps(bench: Bench) -> Steps:
    largest = LARGEST.value if bench.size == "paper" else min(LARGEST.value, QUICK_BINS)
    bins = [n for n in BINS if n <= max(largest, BINS[2])]  # A fit with an error needs three sizes.
    bench.tasks = len(bins)
    iterations: list[int] = []
    seconds: list[float] = []
    for count, n in enumerate(bins, 1):
        steps, time = yield from bench.timed(mixtures(bins=n), "apdagd", epsilon=EPSILON)
        sizes, iterations, seconds = bins[:count], [*iterations, steps], [*seconds, time]
        curves = [Curve(sizes, seconds, "apdagd")]
        if count > 2:
            fit = _fit(sizes, seconds)
            fitted = [np.exp(fit.intercept) * size**fit.slope for size in sizes]
            curves.append(Curve(sizes, fitted, label=f"fit, slope {fit.slope:.2f}"))
        bench.exhibits["time"] = Curves("Seconds to the stopping rule", "bins, n", curves)
        bench.exhibits["iterations"] = Curves("Iterations", "bins, n", [Curve(sizes, iterations, "apdagd")])
    rows = [[f"{n:,}", f"{time:.3g}", f"{steps:,}"] for n, time, steps in zip(bins, seconds, iterations, strict=True)]
    return judge(bins, seconds), Table(["Bins", "Seconds", "Iterations"], rows)


SCALING = Experiment(
    name="scaling",
    label="Time against n",
    title="Time against n, with the fitted slope",
    claims=(
        Claim(
            f"APDAGD's time grows no faster than its bound, n to the power {BOUND}.",
            f"The log-log fit has a slope of at most {BOUND}, and above 0 with one-sided p < 0.05.",
        ),
        Claim(f"The measured slope is {PAPER_SLOPE}.", "The slope over all sizes is within 0.3 of that."),
    ),
    method=f"APDAGD solves the Gaussian mixtures at ε = {EPSILON:g} on ever more bins.",
    data=MIXTURE_DATA,
    differences="Below a few hundred bins, our iteration costs little more than Python's overhead, which flattens the "
    "fit: the slope between the two largest sizes says more about growth. Times are the processor time of one thread.",
    sizes={
        "quick": f"{BINS[0]} to {QUICK_BINS:,} bins",
        "paper": f"the paper's, {BINS[0]} to {BINS[-1]:,} bins, as far as {LARGEST.variable} allows "
        f"({LARGEST.default:,.0f} unless set)",
    },
    seeded=False,
    exhibits=("time", "iterations"),
    steps=_steps,
)
