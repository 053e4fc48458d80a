"""Bundled data in place of the paper's, which we cannot ship."""

from functools import cache

import numpy as np

from potcore.color import ColorPair, extract_palette
from potcore.problem import Problem
from potcore.samples.images import PHOTOS, load_photo
from potcore.samples.problems import gray_grids, gray_samples

SOURCE_PHOTO, TARGET_PHOTO = "china", "coffee"

PHOTO_DATA = (
    f"The photos {PHOTOS[SOURCE_PHOTO].label} ({PHOTOS[SOURCE_PHOTO].credit}) and {PHOTOS[TARGET_PHOTO].label} "
    f"({PHOTOS[TARGET_PHOTO].credit}) stand in for the paper's two. As there, each becomes 100 colors, weighted by "
    "pixel count."
)
GRAY_DATA = (
    "Random pairs from scikit-image's subset of Labeled Faces in the Wild (Huang et al.), half faces and half "
    "backgrounds, stand in for CIFAR-10. As in the paper, they are gray and 10 × 10, and α is 0.8. "
    "For most pairs that much mass can stay in place, so the optimum is 0: these are easy problems."
)


@cache
def photo_pair() -> ColorPair:
    source, target = (extract_palette(load_photo(name), size=100) for name in (SOURCE_PHOTO, TARGET_PHOTO))
    return ColorPair(source, target, weights="pixels", rendering="palette")


def gray_problems(count: int, seed: int) -> list[Problem]:
    """`count` problems on distinct images. A smaller count gives the first of a larger one's."""
    images = np.random.default_rng(seed).permutation(gray_samples())
    return [gray_grids(images[2 * k], images[2 * k + 1]) for k in range(count)]
