"""The Color page's jobs: the live run, and the pictures computed ahead for a drag of alpha."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from potcore import METHODS, Result, solve
from potcore.arrays import Array
from potcore.color import ColorPair, Palette, extract_palette, shrink
from potcore.color.pixels import Pixels
from potcore.curve import mass_curve_steps
from potcore.io import Picture, encode_image
from potcore.plots.color import DIFFERENCE_GAIN, difference_picture, moved_picture
from potcore.plots.color_page import color_page
from potcore.plots.mass_curve import mass_curve_figure
from potcore.plots.style import algorithm_name
from potcore.samples.images import PHOTOS
from potcore.ui.cache import cached
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import Content, data_url, filmstrip, image
from potcore.ui.race import Race
from potcore.ui.uploads import Input

# Longer sides of the previews: the result, every picture that passes by or stands small, and the filmstrip's.
_FINAL, _PASSING, _THUMBNAIL = 760, 420, 130


@dataclass(frozen=True)
class Look:
    """The options of `transfer_colors` that hold for every alpha and method."""

    palette_size: int
    space: str
    weights: str
    rendering: str
    keep_lightness: bool
    smoothing: float | None


@dataclass(frozen=True)
class Scene:
    """Two images and a look. What follows from them is computed once, and is shared where both are samples."""

    source: Input
    target: Input
    look: Look

    @property
    def pair(self) -> ColorPair:
        return cached(_pair, self)

    @property
    def credit(self) -> str:
        samples = [PHOTOS[photo.name] for photo in (self.source, self.target) if not photo.uploaded]
        return " ".join(f"{photo.label} photo: {photo.credit}." for photo in samples)

    def recolored(self, plan: Array, side: int = _PASSING) -> Pixels:
        return self.pair.render(plan, cached(_preview, self.source, side).pixels)

    def panel(self, pixels: Pixels, title: str, side: int = _PASSING, *, wipe: bool = False) -> Content:
        """A preview made from the source's, shown with its opacity."""
        url = data_url(pixels, cached(_preview, self.source, side).opacity)
        return image(url, title=title, before=cached(_preview_url, self.source, side) if wipe else None)


def _palette(photo: Input, size: int, space: str) -> Palette:
    return extract_palette(photo.value, size=size, space=space)


def _pair(scene: Scene) -> ColorPair:
    options = dict(vars(scene.look))
    size, space = options.pop("palette_size"), options.pop("space")
    return ColorPair(*(cached(_palette, photo, size, space) for photo in (scene.source, scene.target)), **options)


def _preview(photo: Input, side: int) -> Picture:
    return shrink(photo.value, side)


def _preview_url(photo: Input, side: int) -> str:
    preview = cached(_preview, photo, side)
    return data_url(preview.pixels, preview.opacity)


def _name(result: Result) -> str:
    return algorithm_name(result.method, result.variant)


@dataclass(eq=False)
class Outcome:
    """A run as far as it got. The first algorithm's plan makes the main picture and the downloads."""

    scene: Scene
    race: Race

    @property
    def plan(self) -> Array:
        return self.race.results[0].plan

    def image(self, source: Picture, format: str) -> bytes:
        return encode_image(self.scene.pair.render(self.plan, source.pixels), source.opacity, format)

    def cube(self) -> bytes:
        return self.scene.pair.table(self.plan).cube()

    def page(self, source: Picture, target: Picture) -> bytes:
        return color_page(self.scene.pair, source, target, self.race.results, credit=self.scene.credit)

    @cached_property
    def mask(self) -> Content:
        scene = self.scene
        moved = scene.pair.moved(self.plan, cached(_preview, scene.source, _PASSING).pixels)
        share = self.plan.sum() / scene.pair.r.sum()
        title = f"The {share:.0%} of pixels that moved; the rest are hatched"
        return scene.panel(moved_picture(scene.recolored(self.plan), moved), title)

    @cached_property
    def side_by_side(self) -> dict[str, Content]:
        """The panels that `side_by_side_rows` names."""
        scene, results = self.scene, self.race.results
        exact = scene.recolored((self.race.exact or solve(results[0].problem, "exact")).plan)
        panels = {"exact": scene.panel(exact, "Exact")}
        for index, result in enumerate(result for result in results if result.method != "exact"):
            pixels = scene.recolored(result.plan)
            difference, mean = difference_picture(pixels, exact)
            panels[f"result{index}"] = scene.panel(pixels, _name(result))
            title = f"Off by {mean:.2f} levels (shown × {DIFFERENCE_GAIN})"
            panels[f"difference{index}"] = scene.panel(difference, title)
        return panels


def side_by_side_rows(methods: Sequence[str], variants: Sequence[str]) -> list[str]:
    """The exact picture, then each other algorithm's with its difference from that, two algorithms to a row."""
    count = sum(len(variants) if METHODS[method].has_variants else 1 for method in methods if method != "exact")
    cells = [f"result{index} difference{index}" for index in range(count)] + [". .", ". ."]
    return [f"{'.' if at else 'exact'} {cells[at]} {cells[at + 1]}" for at in range(0, max(count, 1), 2)]


def race_frames(
    cancel: threading.Event,
    scene: Scene,
    alpha: float,
    methods: Sequence[str],
    variants: Sequence[str],
    options: dict[str, Any],
) -> Frames:
    race = Race(scene.pair.problem(alpha), methods, variants, cancel=cancel, **options)
    due: float = 0
    for results in race:
        panels, first = {}, results[0]
        running = first.status == "running"
        # A picture costs more than many iterations, so there is a new one each time their number has tripled.
        if first.iterations >= due or (not running and due < np.inf):
            side = _PASSING if running else _FINAL
            title = f"{_name(first)} at α = {alpha:g}" + (f", iteration {first.iterations:,}" if running else "")
            panels["picture"] = scene.panel(scene.recolored(first.plan, side), title, side, wipe=True)
            due = 3 * max(first.iterations, 1) if running else np.inf
        frame = race.frame(**panels)
        yield Frame(frame.panels, frame.label, result=Outcome(scene, race))
    outcome = Outcome(scene, race)
    _ = outcome.mask, outcome.side_by_side  # Drawn here, in the queue, and not in the page's rerun.
    return outcome


def alpha_frames(cancel: threading.Event, scene: Scene) -> Frames:
    """The curve, the filmstrip, and the optimal picture at each of the curve's alphas, the filmstrip's first."""
    yield Frame({"target": image(cached(_preview_url, scene.target, _PASSING), title="Target")})
    pair = scene.pair
    for curve in mass_curve_steps(pair.r, pair.c, pair.cost, cancel=cancel):
        yield Frame(label="solving ahead", progress=float(curve.alphas[-1]))
    yield Frame({"curve": mass_curve_figure(curve)})
    steps = range(len(curve.alphas))
    strip, thumbnails = steps[::5], []
    for step in [*strip, *(step for step in steps if step not in strip)]:
        alpha, pixels = float(curve.alphas[step]), scene.recolored(curve.results[step].plan)
        yield Frame({"picture": scene.panel(pixels, f"Exact at α = {alpha:.2f}, computed ahead")}, alpha=alpha)
        if step in strip:
            thumbnails.append(data_url(pixels, cached(_preview, scene.source, _PASSING).opacity, longest=_THUMBNAIL))
        if step == strip[-1]:
            yield Frame({"filmstrip": filmstrip(curve.alphas[::5].tolist(), thumbnails, title="Click one to set α")})
