"""The faces of meshes, as triangles."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from potcore.io.text import number_rows

Faces = NDArray[np.int64]


def triangles(polygons: Iterable[Sequence[int]]) -> Faces:
    """Each polygon as a fan around its first corner."""
    fans = ((each[0], each[index], each[index + 1]) for each in polygons for index in range(1, len(each) - 1))
    return np.fromiter(fans, dtype=np.dtype((np.int64, 3)))


def counted_triangles(lines: list[str], skip: int = 0) -> Faces:
    """Lines that give a number of corners and then the corners, after `skip` other values. More may follow."""
    if skip == 0 and all(line.startswith("3 ") for line in lines):
        return number_rows(lines, (1, 2, 3)).astype(np.int64)
    return triangles(_corners(line.split()[skip:]) for line in lines)


def _corners(words: list[str]) -> list[int]:
    count = int(words[0])
    if len(words) <= count:
        raise ValueError(f"a face of {count} corners lists {len(words) - 1}")
    return [int(word) for word in words[1 : count + 1]]
