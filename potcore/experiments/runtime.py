"""Time against epsilon, and the cost of one iteration."""

from collections.abc import Sequence

import numpy as np

from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.data import GRAY_DATA, gray_problems
from potcore.experiments.exhibits import Curve, Curves
from potcore.experiments.report import Claim, Finding, Steps, Table

METHODS = "apdagd", "sinkhorn"
EPSILONS = 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4
#: Pairs, and the smallest epsilon.
SIZES = {"quick": (5, 1e-3), "paper": (20, 1e-4)}


def judge_time(apdagd: Sequence[float], sinkhorn: Sequence[float]) -> Finding:
    """From the seconds at each epsilon."""
    ratios = np.divide(apdagd, sinkhorn)
    wins = int((ratios < 1).sum())
    measured = (
        f"APDAGD is faster at {wins} of {len(ratios)} values of ε. It takes {ratios.min():.2g} to "
        f"{ratios.max():.2g} times as long as Sinkhorn."
    )
    return Finding(measured, wins > len(ratios) / 2)


def judge_iteration(apdagd: float, sinkhorn: float) -> Finding:
    """From the seconds of one iteration."""
    measured = f"{apdagd * 1e6:.0f} µs against {sinkhorn * 1e6:.0f} µs, a ratio of {apdagd / sinkhorn:.2f}."
    return Finding(measured, bool(apdagd < sinkhorn))


def _steps(bench: Bench) -> Steps:
    pairs, smallest = SIZES[bench.size]
    epsilons = [epsilon for epsilon in EPSILONS if epsilon >= smallest]
    problems = gray_problems(pairs, bench.seed)
    bench.tasks = len(epsilons) * len(METHODS) * len(problems)
    seconds: dict[str, list[float]] = {method: [] for method in METHODS}
    iterations: dict[str, list[float]] = {method: [] for method in METHODS}
    for count, epsilon in enumerate(epsilons, 1):
        for method in METHODS:
            runs = []
            for problem in problems:
                runs.append((yield from bench.timed(problem, method, epsilon=epsilon)))
            mean_iterations, mean_seconds = np.mean(runs, axis=0)
            iterations[method].append(mean_iterations)
            seconds[method].append(mean_seconds)
        for name, title, values in (("time", "Seconds", seconds), ("iterations", "Iterations", iterations)):
            curves = [Curve(epsilons[:count], list(values[method]), method) for method in METHODS]
            bench.exhibits[name] = Curves(f"{title} to the stopping rule, mean over the pairs", "ε", curves)

    findings = (
        judge_time(*seconds.values()),
        judge_iteration(*(seconds[method][-1] / iterations[method][-1] for method in METHODS)),
    )
    rows = [
        [f"{epsilon:g}", *(cell for m in METHODS for cell in (f"{seconds[m][k]:.3g}", f"{iterations[m][k]:,.0f}"))]
        for k, epsilon in enumerate(epsilons)
    ]
    return findings, Table(["ε", "APDAGD, seconds", "Iterations", "Sinkhorn, seconds", "Iterations"], rows)


RUNTIME = Experiment(
    name="runtime",
    label="Time against ε",
    title="Time against ε, and cost per iteration",
    claims=(
        Claim("APDAGD takes less time than Sinkhorn over a range of ε.", "It is faster at over half the values of ε."),
        Claim(
            "An iteration of APDAGD costs 0.68 of one of Sinkhorn.",
            "Time over iterations, at the smallest ε, is lower for APDAGD.",
        ),
    ),
    method="APDAGD and revised Sinkhorn each run to their own stopping rule.",
    data=GRAY_DATA,
    differences="Both solvers here iterate by matrix-vector products on one stabilized kernel: two for Sinkhorn, three "
    "for each line-search trial of APDAGD. The ratio of their costs depends on such choices. Times are processor "
    "time, where the paper has wall-clock time. Its text gives neither the values of ε nor the number of pairs.",
    sizes={size: "{} pairs, ε down to {:g}".format(*SIZES[size]) for size in SIZES},
    seeded=True,
    exhibits=("time", "iterations"),
    steps=_steps,
)
