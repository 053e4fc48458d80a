"""The paper's small problems: Gaussian mixtures, and gray images."""

from dataclasses import dataclass

from potcore import InputError, Problem
from potcore.arrays import Array
from potcore.color import shrink
from potcore.color.pixels import to_unit
from potcore.imports import IMPORTING
from potcore.io import Picture
from potcore.samples.problems import Mode, gray_grids, gray_samples, mixtures
from potcore.ui.cache import cached
from potcore.ui.uploads import Input
from potcore.views.playground.inputs.scene import Scene

#: The first half of the gray samples are faces, and the second half are backgrounds.
GRAY_SAMPLES = {str(index): f"Face {index + 1}" for index in range(8)}
GRAY_SAMPLES |= {str(100 + index): f"Background {index + 1}" for index in range(4)}


@dataclass(frozen=True)
class Mixtures(Scene):
    source: tuple[Mode, ...]
    target: tuple[Mode, ...]
    totals: tuple[float, float]

    def build(self) -> Problem:
        for side, modes in (("source", self.source), ("target", self.target)):
            if not modes:
                raise InputError(f"Every mode of the {side} has weight 0; give one of them some weight.")
        return mixtures(self.source, self.target, totals=self.totals)

    def code(self, alpha: float) -> str:
        return (
            "from potcore.samples.problems import Mode, mixtures\n\n"
            f"source = {list(self.source)}\ntarget = {list(self.target)}\n"
            f"problem = mixtures(source, target, totals={self.totals}, alpha={alpha:g})"
        )


def gray_sample(name: str) -> Array:
    return cached(gray_samples)[int(name)]


def _gray(image: Array | Picture) -> Array:
    """A photo's brightness, in which transparent pixels have no mass."""
    if not isinstance(image, Picture):
        return image
    with IMPORTING:
        from skimage.color import rgb2gray

    small = shrink(image, 200)
    return rgb2gray(to_unit(small.pixels)) * (1 if small.opacity is None else to_unit(small.opacity))


@dataclass(frozen=True)
class GrayImages(Scene):
    source: Input
    target: Input

    def build(self) -> Problem:
        return gray_grids(_gray(self.source.value), _gray(self.target.value))

    def code(self, alpha: float) -> str:
        images = {"source": self.source, "target": self.target}
        lines = ["from potcore.samples.problems import gray_grids, gray_samples"]
        if self.source.uploaded or self.target.uploaded:
            lines += ["from potcore.io import read_image", "from skimage.color import rgb2gray"]
        lines += [""]
        for side, image in images.items():
            reads = (
                f"rgb2gray(read_image({image.name!r}).pixels)" if image.uploaded else f"gray_samples()[{image.name}]"
            )
            lines += [f"{side} = {reads}"]
        return "\n".join([*lines, f"problem = gray_grids(source, target, alpha={alpha:g})"])
