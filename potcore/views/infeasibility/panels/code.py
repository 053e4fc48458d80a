"""The Python that gives what the lesson shows."""

from potcore.infeasibility import Setup
from potcore.views.infeasibility.inputs import OwnData, Photos, PointSets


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


def own_code(setup: Setup, data: OwnData) -> str:
    return f"""
from potcore import io
from potcore.infeasibility import Setup, measure_leak, own
{_reading(data)}
setup = {setup!r}
leak = measure_leak(bins.problem(setup.alpha), setup)
print(f"{{leak.share(leak.excess):.3%}} too much; after Round-POT {{leak.repaired_violation:.0e}}")
"""


def _reading(data: OwnData) -> str:
    """The lines that make `bins`."""
    if isinstance(data, Photos):
        source, target = (
            f"io.read_image({side.name!r})" if side.uploaded else f"load_photo({side.name!r})"
            for side in (data.source, data.target)
        )
        return f"from potcore.samples.images import load_photo\n\nbins = own.photo_bins({source}, {target})"
    if isinstance(data, PointSets):
        if not (data.source and data.target):
            return "from potcore.samples.waves import waves\n\nbins = own.point_bins(*waves())"
        return f"""
source, target = io.read_points({data.source.name!r}), io.read_points({data.target.name!r})
bins = own.point_bins(source.points, target.points, source.weights, target.weights)"""
    if not data.cost:
        return """from potcore.infeasibility import bakeries

sample = bakeries(1)
bins = own.table_bins(sample.cost, sample.r, sample.c)"""
    r, c = (f"io.read_marginal({side.name!r}).values" if side else "None" for side in (data.r, data.c))
    return f"\nbins = own.table_bins(io.read_cost({data.cost.name!r}).values, {r}, {c})"
