"""The Python that gives what the lesson shows."""

from potcore.infeasibility import Setup


def leak_code(setup: Setup, *, palettes: bool) -> str:
    problem = "palettes" if palettes else "bakeries"
    return f"""
from potcore import round_pot
from potcore.infeasibility import Setup, {problem}

setup = {setup!r}
problem = {problem}(setup.alpha)
result = setup.solve(problem, "sinkhorn-infeasible")
print(result.verdict())

raw = result.unrounded  # [[X, p], [q, corner]]
plan, p, q = round_pot(problem, raw[:-1, :-1], raw[:-1, -1], raw[-1, :-1])
print(plan.sum(), problem.violation(plan))
"""


def registration_code(setup: Setup, seed: int) -> str:
    return f"""
from potcore.infeasibility import Setup
from potcore.infeasibility.effects import align, horses
from potcore.registration import pose_error

setup = {setup!r}
pair = horses(seed={seed})
for method in ("sinkhorn-infeasible", "sinkhorn", "exact"):
    *_, last = align(pair, setup, method)
    print(method, last.solve.verdict(), pose_error(last.transform, pair.transform, pair.source, pair.target))
"""
