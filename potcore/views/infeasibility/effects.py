"""Part 6 of the lesson: a recolored photo and a registration, by three methods side by side."""

import threading
from collections.abc import Sequence
from itertools import zip_longest

from potcore import METHODS, Result
from potcore.infeasibility import Setup
from potcore.infeasibility.effects import COMPARED, align, horses, preview, recolor
from potcore.infeasibility.problems import SOURCE_PHOTO, TARGET_PHOTO
from potcore.plots.color import DIFFERENCE_GAIN, difference_picture
from potcore.plots.lesson import percent
from potcore.plots.registration import overlay_figure
from potcore.plots.style import algorithm_line
from potcore.registration import pose_error
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import Content, data_url, image, table

PANELS = ("infeasible", "feasible", "exact")
ROUNDS_A_FRAME = 5


def color_frames(cancel: threading.Event, setup: Setup) -> Frames:
    photos = {"source": SOURCE_PHOTO, "target": TARGET_PHOTO}
    yield Frame({side: image(data_url(preview(name)), title=side.title()) for side, name in photos.items()})
    results, pictures = [], []
    for panel, method in zip(PANELS, COMPARED, strict=True):
        result, pixels = recolor(setup, method)
        results.append(result)
        pictures.append(pixels)
        yield Frame({panel: image(data_url(pixels), title=METHODS[method].label)})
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
    yield Frame(panels | {"verdict": _table(results, "Mean difference from the exact picture", levels)})


def registration_frames(cancel: threading.Event, setup: Setup, seed: int) -> Frames:
    pair = horses(seed)
    runs = zip_longest(*(align(pair, setup, method, cancel) for method in COMPARED))
    states = next(runs)
    for number, newest in enumerate(runs):
        states = tuple(new or old for new, old in zip(newest, states, strict=True))
        if number % ROUNDS_A_FRAME and any(state.status == "running" for state in states):
            yield Frame(label=f"round {number}")
            continue
        errors = [pose_error(state.transform, pair.transform, pair.source, pair.target) for state in states]
        panels = {
            panel: overlay_figure(state.apply(pair.source), pair.target, title=METHODS[method].label)
            for panel, method, state in zip(PANELS, COMPARED, states, strict=True)
        }
        offsets = [f"{degrees:.1f}°, and {shift:.1%} of the diagonal" for degrees, shift in errors]
        panels["verdict"] = _table([state.solve for state in states if state.solve], "From the true pose", offsets)
        yield Frame(panels, f"round {max(len(state.rounds) for state in states)}")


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
