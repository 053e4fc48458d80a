"""A color transfer as one HTML file, with a working alpha slider and the plots, that needs no server and no network."""

import base64
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from potcore import Result, mass_curve, solve
from potcore.color import ColorPair, as_picture, shrink
from potcore.color.pixels import Pixels
from potcore.io import encode_image
from potcore.plots.color import palette_figure
from potcore.plots.convergence import gap_figure, violation_figure
from potcore.plots.mass_curve import mass_curve_figure

_STEPS = 20
_SIDE, _TARGET_SIDE = 800, 240


def color_page(pair: ColorPair, source: Any, target: Any, results: Sequence[Result], *, credit: str = "") -> bytes:
    """The slider shows the optimal plan at each step of alpha; the convergence plots show `results`."""
    from plotly.io.json import to_json_plotly  # It escapes what could end a script element.
    from plotly.offline import get_plotlyjs

    before, reference = shrink(as_picture(source), _SIDE), shrink(as_picture(target), _TARGET_SIDE)
    curve = mass_curve(pair.r, pair.c, pair.cost, alphas=np.linspace(0, 1, _STEPS + 1))
    problem = results[0].problem
    data = {
        "alpha": problem.alpha,
        "credit": credit,
        "before": _embedded(before.pixels, before.opacity),
        "target": _embedded(reference.pixels, reference.opacity),
        "pictures": [_embedded(pair.render(step.plan, before.pixels), before.opacity) for step in curve.results],
        "palettes": [palette_figure(pair, step.plan) for step in curve.results],
        "curve": mass_curve_figure(curve, alpha=problem.alpha),
        "gap": gap_figure(results, solve(problem, "exact").cost),
        "violation": violation_figure(results),
    }
    page, style, script = ((files(__name__) / f"page.{kind}").read_text("utf-8") for kind in ("html", "css", "js"))
    return (
        Template(page).substitute(style=style, script=script, plotly=get_plotlyjs(), data=to_json_plotly(data)).encode()
    )


def _embedded(pixels: Pixels, opacity: Pixels | None) -> str:
    return f"data:image/webp;base64,{base64.b64encode(encode_image(pixels, opacity, 'webp')).decode()}"
