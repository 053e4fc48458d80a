"""The transport problem between two palettes, and what any plan for it does to the source's colors."""

from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from potcore.arrays import Array, finite_array, positive_number
from potcore.color.palette import Palette
from potcore.color.pixels import Pixels, map_colors, to_unit
from potcore.color.smoothing import choose_smoothing
from potcore.color.spaces import SPACES, with_lightness_of
from potcore.color.spreading import Spreader
from potcore.color.table import NODES, ColorTable
from potcore.errors import InputError
from potcore.problem import Problem
from potcore.solvers import solve

WEIGHTS = {"equal": "Equal", "pixels": "Pixel counts"}
RENDERINGS = {"smooth": "Smooth", "palette": "Palette (paper)"}

_NOTHING = 1e-9  # the share of its mass below which a color has sent nothing


class ColorPair:
    """Two palettes, and the settings that hold for every alpha and every method.

    `weights="equal"` gives both images mass 1; `"pixels"` is the paper's choice, with mass 1 for the larger image.
    `rendering="smooth"` recolors through a lookup table; `"palette"` paints each pixel with its moved palette color.
    `smoothing` is the table's stiffness, which is chosen for the pair unless given.
    """

    def __init__(
        self,
        source: Palette,
        target: Palette,
        *,
        weights: str = "equal",
        rendering: str = "smooth",
        keep_lightness: bool = False,
        smoothing: float | None = None,
    ) -> None:
        for name, value, choices in (("weights", weights, WEIGHTS), ("rendering", rendering, RENDERINGS)):
            if value not in choices:
                raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}.")
        if source.space != target.space:
            raise InputError(f"The palettes are in {source.space} and {target.space}; extract both in one space.")
        self.source, self.target = source, target
        self.space = SPACES[source.space]
        self.rendering, self.keep_lightness = rendering, keep_lightness
        self._smoothing = None if smoothing is None else positive_number(smoothing, "smoothing")
        larger = max(source.counts.sum(), target.counts.sum())
        self.r, self.c = (side.shares if weights == "equal" else side.counts / larger for side in (source, target))
        squared = cdist(source.points, target.points, "sqeuclidean")
        self.cost = squared / (squared.max() or 1.0)

    def problem(self, alpha: float) -> Problem:
        return Problem(self.r, self.c, self.cost, alpha=alpha)

    def render(self, plan: Array, pixels: Pixels) -> Pixels:
        """(H, W, 3) `pixels`, the source's or a preview's, recolored by `plan`. The depth is kept."""
        if self.rendering == "smooth":
            return self.table(plan).apply(pixels)
        sent = self._checked(plan).sum(axis=1)
        moves = sent > _NOTHING * self.r
        arrivals = self.space.to_rgb(plan @ self.target.points / np.where(moves, sent, 1)[:, None])

        def paint(colors: Array) -> Array:
            labels = self.source.nearest(colors)
            painted = with_lightness_of(arrivals[labels], colors) if self.keep_lightness else arrivals[labels]
            return np.where(moves[labels, None], painted, colors)

        return map_colors(paint, pixels) if moves.any() else pixels.copy()

    def table(self, plan: Array) -> ColorTable:
        """The lookup table of `plan`. Mass that is not sent keeps its color, so an empty plan changes nothing."""
        if self.rendering != "smooth":
            raise InputError("The palette rendering has hard edges that no lookup table holds; use the smooth one.")
        if not self._checked(plan).any():
            return ColorTable(NODES)
        table = self._spread(plan / self.r[:, None], self.smoothing)
        return ColorTable(with_lightness_of(table.values, NODES)) if self.keep_lightness else table

    def moved(self, plan: Array, pixels: Pixels) -> Array:
        """For each pixel, the share of its palette color's mass that `plan` sends: (H, W), from 0 to 1."""
        return np.minimum(self._checked(plan).sum(axis=1) / self.r, 1)[self.source.nearest(to_unit(pixels))]

    @cached_property
    def smoothing(self) -> float:
        """One value for all plans of the pair, so that pictures differ only where their plans do."""
        if self._smoothing is not None:
            return self._smoothing
        shares = self.source.shares
        routes = solve(Problem(shares, self.target.shares, self.cost, alpha=1), "exact").plan / shares[:, None]
        return choose_smoothing(self.source, self.target, lambda smoothing: self._spread(routes, smoothing))

    @cached_property
    def _spreader(self) -> Spreader:
        return Spreader(self.source)

    def _spread(self, routes: Array, smoothing: float) -> ColorTable:
        """The table for `routes[i, j]`, the share of source color i that goes to target color j."""
        stays = 1 - routes.sum(axis=1, keepdims=True)
        arrivals = self.space.to_rgb(routes @ self.target.points + stays * self.source.points)
        return ColorTable(np.clip(NODES + self._spreader.spread(arrivals - self.source.colors, smoothing), 0, 1))

    def _checked(self, plan: Array) -> Array:
        plan = finite_array(plan, "plan", ndim=2)
        if plan.shape != self.cost.shape:
            raise InputError(f"The plan has shape {plan.shape}; give one for this pair, of shape {self.cost.shape}.")
        return plan
