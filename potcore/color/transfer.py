"""Color transfer in one call."""

from dataclasses import dataclass
from typing import Any

from potcore.arrays import fraction
from potcore.color.pair import ColorPair
from potcore.color.palette import DEFAULT_PALETTE_SIZE, Palette, masked_palette
from potcore.color.pixels import Pixels, as_picture
from potcore.color.table import ColorTable
from potcore.errors import InputError
from potcore.solvers import Result, solve

DEFAULT_EPSILON = 1e-4

PAPER_SETTINGS: dict[str, Any] = {
    "alpha": 0.1,
    "method": "apdagd",
    "variant": "paper",
    "epsilon": 1e-2,
    "max_iter": 1000,
    "palette_size": 100,
    "space": "rgb",
    "weights": "pixels",
    "rendering": "palette",
    "keep_lightness": False,
}


@dataclass(frozen=True, eq=False)
class ColorTransfer:
    """A recolored image, with the problem and the solution behind it."""

    pixels: Pixels  # (H, W, 3), at the source's depth
    opacity: Pixels | None  # the source's
    pair: ColorPair
    result: Result

    @property
    def table(self) -> ColorTable:
        return self.pair.table(self.result.plan)


def transfer_colors(
    source: Any,
    target: Any,
    *,
    alpha: float,
    method: str = "exact",
    epsilon: float = DEFAULT_EPSILON,
    rtol: float | None = None,
    palette_size: int = DEFAULT_PALETTE_SIZE,
    space: str = "rgb",
    weights: str = "equal",
    rendering: str = "smooth",
    keep_lightness: bool = False,
    smoothing: float | None = None,
    share: str = "source",
    source_mask: Any = None,
    target_mask: Any = None,
    **solver_options: Any,
) -> ColorTransfer:
    """Move the share `alpha` of the source's colors to the target's, cheapest first.

    The images are arrays or what `read_image` returns; `target` may also be its `Palette`, to use it many times.
    Costs are scaled to a maximum of 1, which is the unit of `epsilon`. `rtol`, a share of the optimum, takes the place
    of the default `epsilon`. `ColorPair` explains `weights`, `rendering`, `smoothing` and `share`. Other options, such
    as `variant` and `max_iter`, go to `solve`.

    A mask is (H, W), boolean or from 0 to 1. `source_mask` marks what to recolor: no pixel changes where it is 0, and
    values between blend. `target_mask` marks what to take colors from.
    """
    alpha = fraction(alpha, "alpha")
    picture = as_picture(source, "source")
    if not isinstance(target, Palette):
        target = masked_palette(as_picture(target, "target"), target_mask, "target_mask", palette_size, space)
    elif target_mask is not None:
        raise InputError("The target is a palette already; give its mask to extract_palette, not as target_mask.")
    pair = ColorPair(
        masked_palette(picture, source_mask, "source_mask", palette_size, space),
        target,
        weights=weights,
        rendering=rendering,
        keep_lightness=keep_lightness,
        smoothing=smoothing,
        share=share,
    )
    absolute = None if rtol is not None and epsilon == DEFAULT_EPSILON else epsilon
    result = solve(pair.problem(alpha), method, epsilon=absolute, rtol=rtol, **solver_options)
    return ColorTransfer(pair.render(result.plan, picture.pixels), picture.opacity, pair, result)
