"""Part 6 of the lesson: a recolored photo and a registration, by three methods side by side."""

from collections.abc import Sequence

from potcore import METHODS, Result
from potcore.color.pixels import Pixels
from potcore.infeasibility.effects import COMPARED
from potcore.plots.color import DIFFERENCE_GAIN, difference_picture
from potcore.plots.lesson import percent
from potcore.plots.registration import overlay_figure
from potcore.plots.style import algorithm_line
from potcore.registration import Registration, pose_error
from potcore.samples.clouds import CloudPair
from potcore.ui.panels import Content, data_url, image, table

PANELS = dict(zip(COMPARED, ("infeasible", "feasible", "exact"), strict=True))


def picture_panel(method: str, pixels: Pixels) -> dict[str, Content]:
    return {PANELS[method]: image(data_url(pixels), title=METHODS[method].label)}


def comparison_panels(results: Sequence[Result], pictures: Sequence[Pixels]) -> dict[str, Content]:
    infeasible, feasible, exact = pictures
    differences = {
        "leak": ("The leak: infeasible − feasible", infeasible, feasible),
        "blur": ("The blur: feasible − exact", feasible, exact),
        "both": ("Both: infeasible − exact", infeasible, exact),
    }
    panels = {
        name: image(data_url(difference_picture(first, second)[0]), title=f"{words}, × {DIFFERENCE_GAIN}")
        for name, (words, first, second) in differences.items()
    }
    levels = [f"{difference_picture(pixels, exact)[1]:.1f} levels of 255" for pixels in pictures]
    return panels | {"verdict": _table(results, "Mean difference from the exact picture", levels)}


def alignment_panels(pair: CloudPair, states: Sequence[Registration]) -> dict[str, Content]:
    panels = {
        PANELS[method]: overlay_figure(state.apply(pair.source), pair.target, title=METHODS[method].label)
        for method, state in zip(COMPARED, states, strict=True)
    }
    errors = [pose_error(state.transform, pair.transform, pair.source, pair.target) for state in states]
    offsets = [f"{degrees:.1f}°, and {shift:.1%} of the diagonal" for degrees, shift in errors]
    return panels | {"verdict": _table([state.solve for state in states if state.solve], "From the true pose", offsets)}


def _table(results: Sequence[Result], name: str, values: Sequence[str]) -> Content:
    def verdict(result: Result) -> str:
        return "feasible" if result.feasible else f"moves {percent(result.excess / result.problem.mass)} too much"

    return table(
        ["Algorithm", name, "Violation", "Verdict"],
        [
            [METHODS[result.method].label, value, f"{result.violation:.1g}", verdict(result)]
            for result, value in zip(results, values, strict=True)
        ],
        lines=[algorithm_line(result.method) for result in results],
        warn=[not result.feasible for result in results],
    )
