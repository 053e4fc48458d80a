"""Our solvers beside the POT library and HiGHS: time, peak memory, true gap and violation.

Each solver runs in a process of its own, whose peak memory includes Python, the libraries and the cost matrix.
"""

import argparse
import math
import time
import tracemalloc
import warnings
from collections import deque
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.harness import data_dir, in_child, table, timed, verdict
from potcore import METHODS, Problem, iterate, solve
from potcore.arrays import Array
from potcore.io import read_problem
from potcore.samples.problems import mixtures, point_sets

EPSILON = 1e-3
TUNED = ("sinkhorn", "apdagd", "bregman", "dual-extrapolation")
EXACT_PEER, ENTROPIC_PEER, LOG_PEER = "POT library, exact", "POT library, entropic", "POT library, log domain"
SMALL_RUNS = (
    "exact",
    *TUNED,
    "sinkhorn (paper)",
    "apdagd (paper)",
    EXACT_PEER,
    ENTROPIC_PEER,
    LOG_PEER,
    "HiGHS",
)
Target = tuple[str, str, str]


class Outcome(NamedTuple):
    seconds: float
    cost: float
    violation: float
    status: str
    iterations: int | None


def load(source: Path | int) -> Problem:
    """A problem file, or that many random points a side in the unit cube at alpha 0.8."""
    if isinstance(source, Path):
        return read_problem(source)
    rng = np.random.default_rng(0)
    return point_sets(rng.random((source, 3)), rng.random((source, 3)), alpha=0.8)


def highs_plan(problem: Problem) -> Array:
    m, n = problem.shape
    sums = sparse.vstack([sparse.kron(sparse.eye(m), np.ones((1, n))), sparse.kron(np.ones((1, m)), sparse.eye(n))])
    limits = np.concatenate([problem.r, problem.c])
    answer = linprog(problem.cost.ravel(), sums, limits, np.ones((1, m * n)), [problem.mass])
    return np.asarray(answer.x).reshape(m, n)


def run_once(name: str, problem: Problem) -> tuple[Array, str, int | None]:
    """From the arrays to a dense plan, for ours and the peers alike."""
    method = name.removesuffix(" (paper)")
    if method in METHODS:
        fresh = Problem(problem.r, problem.c, problem.cost, mass=problem.mass)
        result = solve(fresh, method, epsilon=EPSILON, variant="tuned" if method == name else "paper")
        return result.plan, result.status, None if method == "exact" else result.iterations
    if name == "HiGHS":
        return highs_plan(problem), "", None
    import ot

    arrays = problem.r.copy(), problem.c.copy(), problem.cost
    if name == EXACT_PEER:
        return ot.partial.partial_wasserstein(*arrays, m=problem.mass, numItermax=10**9), "", None
    gamma = EPSILON / (4 * math.log(max(problem.shape)))
    mode = "sinkhorn_log" if name == LOG_PEER else "sinkhorn"
    with redirect_stdout(None):  # It prints its numerical errors.
        plan = ot.partial.entropic_partial_wasserstein(*arrays, gamma, m=problem.mass, method=mode, stopThr=-1)
    return plan, "", 1000 if name == LOG_PEER else None


def measure(name: str, sources: list[Path | int]) -> list[Outcome]:
    """The median of as many runs, up to 9, as fit in about two seconds after a first one."""
    warnings.simplefilter("ignore")
    run_once(name, load(5))
    outcomes = []
    for source in sources:
        problem = load(source)
        work = partial(run_once, name, problem)
        (plan, status, iterations), seconds = timed(work)
        if seconds < 1:
            seconds = timed(work, repeats=min(int(2 / seconds) | 1, 9))[1]
        cost = float(np.vdot(plan, problem.cost))
        outcomes.append(Outcome(seconds, cost, problem.violation(plan), status, iterations))
    return outcomes


def row(name: str, outcome: Outcome, optimum: float | None, peak: float) -> list[str]:
    label = METHODS[method].label + name[len(method) :] if (method := name.split(" (")[0]) in METHODS else name
    return [
        label,
        f"{outcome.seconds:.3g}",
        f"{peak:,.0f}",
        "" if optimum is None else f"{outcome.cost - optimum:.1e}",
        f"{outcome.violation:.0e}",
        f"{outcome.iterations:,}" if outcome.iterations else "",
        outcome.status,
    ]


HEADER = ("solver", "seconds", "peak MB", "true gap", "violation", "iterations", "status")


def small_problems(folder: Path) -> list[Target]:
    files = sorted((folder / "problems").glob("*.npz"))
    runs = {name: in_child(measure, name, files) for name in SMALL_RUNS}
    rows, targets = [], []
    for k, file in enumerate(files):
        at = {name: outcomes[k] for name, (outcomes, _) in runs.items()}
        for name, (_, peak) in runs.items():
            rows.append([f"`{file.stem}`" * (name == SMALL_RUNS[0]), *row(name, at[name], at["exact"].cost, peak)])
        ratio = at[LOG_PEER].seconds / at["sinkhorn"].seconds
        goal = f"`{file.stem}`: Sinkhorn at least 50 times faster than the log-domain peer"
        targets.append((goal, f"{ratio:.0f} times", verdict(ratio >= 50 and at["sinkhorn"].status == "certified")))
        if file.stem in ("palettes_alpha80", "mixtures"):
            ratio = at["apdagd (paper)"].seconds / at["apdagd"].seconds
            goal = f"`{file.stem}`: tuned APDAGD at least 30 times faster than the paper variant"
            targets.append((goal, f"{ratio:.0f} times", verdict(ratio >= 30 and at["apdagd"].status == "certified")))
    print(table(("problem", *HEADER), rows))
    return targets


def large_problems(sizes: list[int]) -> list[Target]:
    rows, targets = [], []
    runs: dict[tuple[int, str], tuple[Outcome, float]] = {}
    for n in sizes:
        names = [*TUNED[:3], *([EXACT_PEER] if n <= 4000 else [])]
        for name in names:
            (outcome,), peak = in_child(measure, name, [n])
            runs[n, name] = outcome, peak
        optimum = runs[n, EXACT_PEER][0].cost if EXACT_PEER in names else None
        rows += [
            [f"{n:,}" * (name == names[0]), *row(name, runs[n, name][0], optimum, runs[n, name][1])] for name in names
        ]
    print(table(("points a side", *HEADER), rows))
    best = min(TUNED[:3], key=lambda name: runs[sizes[-1], name][0].seconds)
    label, proven = METHODS[best].label, all(runs[n, best][0].status == "certified" for n in sizes)
    if 4000 in sizes:
        ratio = runs[4000, EXACT_PEER][0].seconds / runs[4000, best][0].seconds
        goal = f"4,000 points: {label} at least 10 times faster than the exact peer"
        targets.append((goal, f"{ratio:.0f} times", verdict(proven and ratio >= 10)))
    for name in dict.fromkeys((best, "sinkhorn")):
        (last, peak), label = runs[sizes[-1], name], METHODS[name].label
        goal = f"{sizes[-1]:,} points: {label} certified in under 4 GB"
        targets.append((goal, f"{peak / 1000:.1f} GB", verdict(last.status == "certified" and peak < 4000)))
        slope = np.polyfit(np.log(sizes), np.log([runs[n, name][0].seconds for n in sizes]), 1)[0]
        targets.append((f"{label}: log-log slope of time at most 2.19", f"{slope:.2f}", verdict(slope <= 2.19)))
    return targets


def watching() -> list[Target]:
    """What `iterate` costs over `solve` on the clock, with every snapshot taken."""

    def watch(problem: Problem, method: str, variant: str, max_iter: int | None = None) -> None:
        deque(iterate(problem, method, variant=variant, max_iter=max_iter), maxlen=0)

    targets = []
    for title, problem, method, variant in [
        ("paper APDAGD, 100 bins", mixtures(alpha=0.5), "apdagd", "paper"),
        ("tuned Sinkhorn, 6,000 points", load(6000), "sinkhorn", "tuned"),
    ]:
        pairs = [
            (
                timed(partial(solve, problem, method, variant=variant, max_iter=15_000))[1],
                timed(partial(watch, problem, method, variant, 15_000))[1],
            )
            for _ in range(3)
        ]
        plain, watched = np.median(pairs, axis=0)
        figure = f"{watched / plain - 1:+.0%} on {plain:.1f} s"
        targets.append((f"History adds at most 30%: {title}", figure, verdict(watched <= 1.3 * plain)))
    peaks = []
    for iterations in (5_000, 50_000):
        tracemalloc.start()
        watch(mixtures(), "sinkhorn", "paper", iterations)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    growth = peaks[1] / peaks[0]
    return [*targets, ("Memory is level from 5,000 to 50,000 iterations", f"{growth:.2f} times", verdict(growth < 1.2))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 2000, 4000, 10_000])
    sizes = sorted(parser.parse_args().sizes)
    started, folder = time.perf_counter(), data_dir()
    targets = (small_problems(folder) if folder else []) + large_problems(sizes) + watching()
    print(table(("target", "measured", "verdict"), targets))
    print(f"The run took {time.perf_counter() - started:.0f} s.")


if __name__ == "__main__":
    main()
