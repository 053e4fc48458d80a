"""Parts 4 and 5 of the lesson: the blur at one gamma, and the measured rates beside the paper's."""

from collections.abc import Mapping, Sequence

from potcore import METHODS, Result
from potcore.duality.effort import BINS, EXPONENTS, GAMMAS, exponent
from potcore.plots.duality import gamma_figure, plan_figure, rates_figure
from potcore.plots.style import algorithm_line
from potcore.ui.panels import Content, table

SAMPLE = f"two Gaussian mixtures on {BINS} bins"

_TABLE_1 = {"sinkhorn": "1 / ε⁴", "apdagd": "√n / ε", "dual-extrapolation": "1 / ε"}


def blur_panels(best: Result, results: Sequence[Result], index: int) -> dict[str, Content]:
    """`results` are Sinkhorn's at each of GAMMAS. Their costs are measured from a proven lower bound."""
    excesses = [100 * (result.cost / best.lower_bound - 1) for result in results]
    counts = [result.iterations for result in results]
    blur = f"The blur: it costs {excesses[index]:.3g}% more than the best"
    return {
        "plan": plan_figure(results[index].plan, f"Sinkhorn's plan at γ = {GAMMAS[index]:g}"),
        "best": plan_figure(best.plan, f"{'The best' if best.optimal else 'A'} plan, with no blur"),
        "gap": gamma_figure(GAMMAS, excesses, index, blur, "% above the best"),
        "iterations": gamma_figure(GAMMAS, counts, index, f"The effort: {counts[index]:,} iterations", "iterations"),
    }


def rate_panels(runs: Mapping[str, Sequence[Result]]) -> dict[str, Content]:
    def row(method: str, results: Sequence[Result]) -> list[str]:
        measured = f"k = {exponent(results):.1f}" if len(results) > 1 else "…"
        last = f"{results[-1].iterations:,} at ε = {results[-1].epsilon:g}"
        return [METHODS[method].label, f"{_TABLE_1[method]}, so k = {EXPONENTS[method]}", measured, last]

    slopes = table(
        ["Halving ε multiplies the iterations by 2ᵏ", "Table 1, at worst", "Measured", "Iterations"],
        [row(method, results) for method, results in runs.items()],
        lines=[algorithm_line(method) for method in runs],
        note=f"On {SAMPLE}. Table 1 leaves out logarithms and constants. Dual Extrapolation has our constants in both "
        "variants, because the paper's take too long to wait for; Table 1 makes no promise for ours.",
    )
    return {"rates": rates_figure(runs), "slopes": slopes}
