"""Sinkhorn's violation and iterations against the dummy cost A."""

from collections.abc import Generator, Sequence
from itertools import pairwise

import numpy as np

from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.data import GRAY_DATA, gray_problems
from potcore.experiments.exhibits import Curve, Curves
from potcore.experiments.report import Claim, Finding, Steps, Table
from potcore.problem import FEASIBILITY_TOLERANCE

DUMMY_COSTS = (1.1, 2, 5, 10, 30, 100, 1000)
EPSILON = 1e-2
PAIRS = {"quick": 10, "paper": 50}


def judge_violation(costs: Sequence[float], violations: Sequence[float]) -> Finding:
    first, last = violations[0], violations[-1]
    measured = f"From {first:.1e} at A = {costs[0]:g} to {last:.1e} at A = {costs[-1]:g}."
    if min(violations) > FEASIBILITY_TOLERANCE:
        slope = np.polyfit(np.log(costs), np.log(violations), 1)[0]
        measured += f" The log-log slope is {slope:.2f}; that of the paper's upper bound is -1."
    never_rises = all(after <= max(before, FEASIBILITY_TOLERANCE) for before, after in pairwise(violations))
    return Finding(measured, first > FEASIBILITY_TOLERANCE and never_rises and last <= first / 10)


def judge_iterations(costs: Sequence[float], iterations: Sequence[float]) -> Finding:
    first, last = iterations[0], iterations[-1]
    measured = f"From {first:,.0f} at A = {costs[0]:g} to {last:,.0f} at A = {costs[-1]:g}, {last / first:.1f} times."
    return Finding(measured, last >= 1.25 * first)


def _steps(bench: Bench) -> Steps:
    problems = gray_problems(PAIRS[bench.size], bench.seed)
    bench.tasks = len(problems) * (2 * len(DUMMY_COSTS) + 1)

    def means(method: str, dummy_cost: float | None) -> Generator[None, None, tuple[float, float]]:
        runs = []
        for problem in problems:
            result = yield from bench.solve(problem, method, epsilon=EPSILON, dummy_cost=dummy_cost)
            runs.append((result.violation, result.iterations))
        return tuple(np.mean(runs, axis=0).tolist())

    violations: list[float] = []
    iterations: list[float] = []
    apdagd: list[float] = []
    for count, dummy_cost in enumerate(DUMMY_COSTS, 1):
        costs = DUMMY_COSTS[:count]
        violations = [*violations, (yield from means("sinkhorn-infeasible", dummy_cost))[0]]
        trend = Curve(costs, [violations[0] * costs[0] / cost for cost in costs], label="proportional to 1/A")
        curves = [Curve(costs, violations, "sinkhorn-infeasible"), trend]
        bench.exhibits["violation"] = Curves("Violation with the older rounding, mean over the pairs", "A", curves)
        iterations = [*iterations, (yield from means("sinkhorn", dummy_cost))[1]]
        apdagd = apdagd or [(yield from means("apdagd", None))[1]]
        curves = [Curve(costs, iterations, "sinkhorn"), Curve(costs, apdagd * count, "apdagd")]
        bench.exhibits["iterations"] = Curves("Iterations to the stopping rule, mean over the pairs", "A", curves)

    rows = [
        [f"{cost:g}", f"{violation:.1e}", f"{steps:,.0f}", f"{apdagd[0]:,.0f}"]
        for cost, violation, steps in zip(DUMMY_COSTS, violations, iterations, strict=True)
    ]
    findings = judge_violation(DUMMY_COSTS, violations), judge_iterations(DUMMY_COSTS, iterations)
    return findings, Table(["A", "Violation", "Iterations of Sinkhorn", "Of APDAGD, which has no A"], rows)


DUMMY_COST = Experiment(
    name="dummy-cost",
    label="Dummy cost A",
    title="Violation and iterations against A",
    claims=(
        Claim(
            "A larger A makes Sinkhorn's plan less infeasible.",
            "The violation starts above 1e-12, never rises with A, and falls at least tenfold.",
        ),
        Claim("A larger A costs Sinkhorn more iterations.", "The largest A takes at least 25% more than the smallest."),
    ),
    method=f"Sinkhorn runs at ε = {EPSILON:g} with A from {DUMMY_COSTS[0]:g} to {DUMMY_COSTS[-1]:,} times the largest "
    "cost: with the older rounding for the violation, and with Round-POT for the iterations.",
    data=GRAY_DATA,
    differences="The paper counts iterations to a set suboptimality, which its text does not give. We count them to "
    "the stopping rule that guarantees ε, whose tolerance is proportional to ε/A.",
    sizes={size: f"{pairs} pairs" for size, pairs in PAIRS.items()},
    seeded=True,
    exhibits=("violation", "iterations"),
    steps=_steps,
)
