"""A page for a transfer that was computed outside the app, for `color_page` and `pot-explorer color --html`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from potcore import Result, solve
from potcore.color import ColorPair, as_picture, shrink
from potcore.plots.color import palette_figure
from potcore.plots.mass_curve import mass_curve_figure
from potcore.ui.alpha import alpha_control
from potcore.ui.board import board
from potcore.ui.errands import Errand, errand_frames
from potcore.ui.export.document import single_file
from potcore.ui.export.recorder import Subject, record_now
from potcore.ui.jobs import Frame, Frames
from potcore.ui.layout import header, note
from potcore.ui.panels import data_url, image
from potcore.ui.race import comparison
from potcore.ui.runs import start

_ALPHAS = np.linspace(0, 1, 21)
_SIDE, _TARGET_SIDE = 1000, 400  # Pixels.
_BUDGET = 100  # A program has no visitors to be fair to.


def saved_slide(pair: ColorPair, source: Any, target: Any, results: Sequence[Result], credit: str) -> bytes:
    problem = results[0].problem
    alpha = pair.alpha_of(problem)
    exact = solve(problem, "exact")
    plots = comparison(results, exact.cost if exact.optimal else None)
    steps = Errand(partial(_alpha_frames, pair, source, target, alpha))

    def draw() -> None:
        header("Color transfer", "By partial optimal transport. Drag α to see the optimal plan at each share.")
        alpha_control(alpha)
        run = start("steps", errand_frames, steps, budget=_BUDGET)
        rows = ["picture target palettes", "picture curve curve"]
        board("main", rows, widths=[6, 2, 2.6], heights=[230, 230], follow=[run])
        note(f"How the solvers converged, at α = {alpha:.3g}:")
        board("solvers", ["gap violation", "verdict verdict"], plots, heights=[260, None])
        if credit:
            note(credit)

    return single_file(record_now(Subject("Color transfer", draw)))


def _alpha_frames(pair: ColorPair, source: Any, target: Any, chosen: float) -> Frames:
    photo, reference = shrink(as_picture(source), _SIDE), shrink(as_picture(target), _TARGET_SIDE)
    *_, curve = pair.curve_steps(alphas=np.union1d(_ALPHAS.round(2), [chosen]))
    yield Frame(
        {
            "target": image(data_url(reference.pixels, reference.opacity), title="Target"),
            "curve": mass_curve_figure(curve),
        }
    )
    before = data_url(photo.pixels, photo.opacity, longest=_SIDE)
    for alpha, step in zip(curve.alphas.tolist(), curve.results, strict=True):
        url = data_url(pair.render(step.plan, photo.pixels), photo.opacity, longest=_SIDE)
        # The wipe keeps its "before" from the picture that the page opens on.
        opens = np.isclose(alpha, chosen)
        picture = image(url, title=f"The optimal plan at α = {alpha:.3g}", before=before if opens else None)
        yield Frame({"picture": picture, "palettes": palette_figure(pair, step.plan)}, alpha=alpha)
