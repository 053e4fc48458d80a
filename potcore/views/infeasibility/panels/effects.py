"""Part 6 of the lesson: a recolored photo and a registration, by three methods side by side."""

from collections.abc import Sequence

from potcore import METHODS, Result
from potcore.color.pixels import Pixels
from potcore.infeasibility import Setup
from potcore.infeasibility.effects import COMPARED
from potcore.infeasibility.problems import photo_pair
from potcore.plots.color import DIFFERENCE_GAIN, difference_picture
from potcore.plots.extra_mass import extra_by_color
from potcore.plots.lesson import percent
from potcore.plots.registration import overlay_figure
from potcore.plots.style import algorithm_line
from potcore.registration import Registration, pose_error
from potcore.samples.clouds import CloudPair
from potcore.ui.panels import Content, data_url, image, table, text

PANELS = dict(zip(COMPARED, ("infeasible", "feasible", "exact"), strict=True))


def picture_panel(method: str, pixels: Pixels) -> dict[str, Content]:
    return {PANELS[method]: image(data_url(pixels), title=METHODS[method].label)}


def comparison_panels(results: Sequence[Result], pictures: Sequence[Pixels], sealed: Result) -> dict[str, Content]:
    infeasible, feasible, exact = pictures
    leak, _ = difference_picture(infeasible, feasible)
    levels = [f"{difference_picture(pixels, exact)[1]:.1f} levels of 255" for pixels in pictures]
    return {
        "leak": image(data_url(leak), title=f"The leak: infeasible − feasible, × {DIFFERENCE_GAIN}"),
        "extra": extra_by_color(photo_pair().target.colors, results[0].plan.sum(axis=0), sealed.plan.sum(axis=0)),
        "verdict": _table(results, "Mean difference from the exact picture", levels),
    }


def usual_words(setup: Setup, results: Sequence[Result], pictures: Sequence[Pixels]) -> Content:
    """How large the effect is at the settings that people use, from the two Sinkhorn runs at those."""
    _, levels = difference_picture(*pictures)
    return text(
        f"At usual settings (ε = {setup.epsilon:g}, the usual γ, A = {setup.dummy_cost:g}) and this α, the infeasible "
        f"plan {_verdict(results[0])}, and the two Sinkhorn pictures differ by {levels:.2f} levels of 255."
    )


def alignment_panels(pair: CloudPair, states: Sequence[Registration]) -> dict[str, Content]:
    panels = {
        PANELS[method]: overlay_figure(state.apply(pair.source), pair.target, title=METHODS[method].label)
        for method, state in zip(COMPARED, states, strict=True)
    }
    errors = [pose_error(state.transform, pair.transform, pair.source, pair.target) for state in states]
    offsets = [f"{degrees:.1f}°, and {shift:.1%} of the diagonal" for degrees, shift in errors]
    return panels | {"verdict": _table([state.solve for state in states if state.solve], "From the true pose", offsets)}


def _verdict(result: Result) -> str:
    if result.feasible:
        return "moves just what was asked"
    return f"moves {percent(result.excess / result.problem.mass)} too much"


def _table(results: Sequence[Result], name: str, values: Sequence[str]) -> Content:
    return table(
        ["Algorithm", name, "Violation", "Verdict"],
        [
            [METHODS[result.method].label, value, f"{result.violation:.1g}", _verdict(result)]
            for result, value in zip(results, values, strict=True)
        ],
        lines=[algorithm_line(result.method) for result in results],
        warn=[not result.feasible for result in results],
    )
