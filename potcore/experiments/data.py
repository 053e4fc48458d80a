"""Bundled data in place of the paper's, which we cannot ship."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

import numpy as np

from potcore.color import ColorPair, extract_palette
from potcore.problem import Problem
from potcore.samples.images import PHOTOS, load_photo
from potcore.samples.problems import gray_grids, gray_samples

SOURCE_PHOTO, TARGET_PHOTO = "china", "coffee"
#: A gray pair is kept if at least this share of the mass to be moved has to leave its pixel.
LEAST_DISPLACED = 0.1

PHOTO_DATA = (
    f"The photos {PHOTOS[SOURCE_PHOTO].label} ({PHOTOS[SOURCE_PHOTO].credit}) and {PHOTOS[TARGET_PHOTO].label} "
    f"({PHOTOS[TARGET_PHOTO].credit}) stand in for the paper's two. As there, each becomes 100 colors, weighted by "
    "pixel count."
)
GRAY_DATA = (
    "Random pairs from scikit-image's subset of Labeled Faces in the Wild (Huang et al.), half faces and half "
    "backgrounds, stand in for CIFAR-10. As in the paper, they are gray and 10 × 10, and α is 0.8. "
    "For most pairs that much mass can stay in place, at no cost. So a pair is kept only if at least "
    f"{LEAST_DISPLACED:.0%} of the mass to be moved has to leave its pixel, which makes the optimum positive, though "
    "mostly below 0.01. The rule looks at no solver."
)


@cache
def photo_pair() -> ColorPair:
    source, target = (extract_palette(load_photo(name), size=100) for name in (SOURCE_PHOTO, TARGET_PHOTO))
    return ColorPair(source, target, weights="pixels", rendering="palette")


def gray_problems(count: int, seed: int) -> list[Problem]:
    """`count` problems on distinct pairs of images. A smaller count gives the first of a larger one's."""
    return list(islice(filter(_has_to_move, _gray_pairs(seed)), count))


def _gray_pairs(seed: int) -> Iterator[Problem]:
    """Every pair of images, in random order."""
    random = np.random.default_rng(seed)
    images = random.permutation(gray_samples())
    for source, target in random.permutation(np.transpose(np.triu_indices(len(images), 1))):
        yield gray_grids(images[source], images[target])


def _has_to_move(problem: Problem) -> bool:
    can_stay = np.minimum(problem.r, problem.c).sum()
    return can_stay <= (1 - LEAST_DISPLACED) * problem.mass
