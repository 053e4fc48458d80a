"""A color transfer as one HTML file, with a working alpha slider and the plots, that needs no server and no network."""

from collections.abc import Sequence
from typing import Any

from potcore import Result
from potcore.color import ColorPair


def color_page(pair: ColorPair, source: Any, target: Any, results: Sequence[Result], *, credit: str = "") -> bytes:
    """The slider shows the optimal plan at each step of alpha; the convergence plots show `results`."""
    # The one import against the layers: the app's export makes the file, and programs know this function from here.
    from potcore.views.color.slide import saved_slide

    return saved_slide(pair, source, target, results, credit)
