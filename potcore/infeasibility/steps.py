"""The old procedure and Round-POT, one line at a time, on the extended plan `[[X, p], [q, corner]]`."""

from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.infeasibility.setup import Setup
from potcore.plan import Plan
from potcore.problem import Problem, extended_plan
from potcore.rounding import round_ot_steps, round_pot_steps
from potcore.solvers import solve
from potcore.solvers.base import smooth

SINKHORN_SNAPSHOTS = 7


class Step(NamedTuple):
    """The extended plan after one line, and any vectors that the line computed for its rows and columns."""

    line: str
    plan: Array
    by_row: Array | None = None
    by_column: Array | None = None
    iteration: int = 0


class Errors(NamedTuple):
    """How far a plan with slacks is from each of the three constraints. Their sum is the violation."""

    rows: float
    columns: float
    mass: float


def best_extended_plan(problem: Problem, corner: float = 0.0) -> Array:
    """The cheapest plan of the extended problem with `corner` in its corner cell, or as much of it as fits."""
    corner = min(corner, min(problem.r.sum(), problem.c.sum()) - problem.mass)
    plan = solve(Problem(problem.r, problem.c, problem.cost, mass=problem.mass + corner)).unrounded
    plan[-1, -1] = corner
    return plan


def excess_of(problem: Problem, extended: Array) -> float:
    return float(extended[:-1, :-1].sum()) - problem.mass


def errors_of(problem: Problem, extended: Array) -> Errors:
    return Errors(
        float(np.abs(extended[:-1].sum(axis=1) - problem.r).sum()),
        float(np.abs(extended[:, :-1].sum(axis=0) - problem.c).sum()),
        abs(excess_of(problem, extended)),
    )


def old_procedure(problem: Problem, setup: Setup) -> list[Step]:
    """Sinkhorn at geometrically spaced iterations, then the rounding of Altschuler et al."""
    r, c, cost = problem.extended(setup.dummy_cost)
    aims = smooth(r, setup.smoothing_share), smooth(c, setup.smoothing_share)
    last = setup.solve(problem)
    steps = [Step("start", np.exp(-cost / setup.gamma_for(problem)), *aims)]
    for iteration in np.unique(np.geomspace(1, last.iterations, SINKHORN_SNAPSHOTS).round().astype(int)):
        result = last if iteration == last.iterations else setup.solve(problem, max_iter=iteration)
        steps.append(Step("sinkhorn", result.unrounded, *aims, int(iteration)))
    g, h, shrunk, e1, e2, rounded = round_ot_steps(Plan.of(last.unrounded), r, c)
    return [
        *steps,
        Step("rows", g[:, None] * last.unrounded, by_row=g),
        Step("columns", shrunk.dense(), by_column=h),
        Step("missing", shrunk.dense(), e1, e2),
        Step("refill", rounded.dense(), e1, e2),
        Step("drop", rounded.dense()),
    ]


def bad_guess(problem: Problem) -> Array:
    """Twice the mass, spread evenly, with too much left at the sources and too little room at the targets.

    It takes every branch of the Enforcing Procedure, which Sinkhorn's nearly feasible plan does not.
    """
    m, n = problem.shape
    plan = np.full((m, n), 2 * problem.mass / (m * n))
    return extended_plan(plan, np.full(m, 1.2 * problem.r.mean()), np.full(n, 0.6 * problem.c.mean()))


def repair(problem: Problem, extended: Array) -> list[Step]:
    """Round-POT, which has no corner cell, with each of its Enforcing Procedures in three steps."""
    plan, p, q = extended[:-1, :-1], extended[:-1, -1], extended[-1, :-1]
    p_steps, q_steps, (g, h, shrunk, e1, e2, rounded) = round_pot_steps(problem, Plan.of(plan), p, q)
    steps = [Step("input", extended_plan(plan, p, q))]
    steps += [Step(f"p {name}", extended_plan(plan, slack, q)) for name, slack in p_steps._asdict().items()]
    p = p_steps.filled
    steps += [Step(f"q {name}", extended_plan(plan, p, slack)) for name, slack in q_steps._asdict().items()]
    enforced, smaller, done = (extended_plan(X, p, q_steps.filled) for X in (plan, shrunk.dense(), rounded.dense()))
    return [
        *steps,
        Step("g", enforced, by_row=g),
        Step("h", enforced, g, h),
        Step("shrink", smaller, g, h),
        Step("missing", smaller, e1, e2),
        Step("refill", done, e1, e2),
    ]


def distance(before: Array, after: Array) -> float:
    """In the l1 norm, which the bound on Round-POT is stated in."""
    return float(np.abs(after - before).sum())
