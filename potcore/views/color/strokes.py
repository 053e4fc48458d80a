"""Brush strokes, as static/panels/painter.js sends them, and the mask that they paint.

A stroke is `{"use": bool, "radius": r, "points": [[x, y], ...]}`. Places are shares of the photo's width and height,
and the radius is a share of its longer side. If the first stroke leaves out, the rest of the photo is used.
"""

import json
from typing import Any

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from potcore.color.masks import Mask
from potcore.errors import InputError

MOST_POINTS = 50_000

_RADII = (0.005, 0.25)
_FEATHER = 0.003  # of the longer side


def checked_strokes(strokes: Any) -> bytes | None:
    """What the browser sent, as JSON with every number in its range. None if there is no stroke."""
    try:
        kept = [
            {
                "use": bool(stroke["use"]),
                "radius": float(np.clip(float(stroke["radius"]), *_RADII)),
                "points": np.clip([(float(x), float(y)) for x, y in stroke["points"]], -1, 2).tolist(),
            }
            for stroke in strokes
        ]
        encoded = json.dumps(kept, allow_nan=False).encode()
    except (KeyError, TypeError, ValueError):
        raise InputError("The strokes could not be read; press Clear and paint again.") from None
    if sum(len(stroke["points"]) for stroke in strokes) > MOST_POINTS:
        raise InputError("The mask has too many strokes, so the last was not used; press Undo, or take a wider brush.")
    return encoded if kept else None


def painted_mask(encoded: bytes, shape: tuple[int, ...]) -> Mask:
    """The mask of checked strokes for a picture of this shape. Its soft edge lies within what was painted."""
    strokes, (height, width) = json.loads(encoded), shape[:2]
    canvas = Image.new("L", (width, height), 0 if strokes[0]["use"] else 255)
    pen = ImageDraw.Draw(canvas)
    for stroke in strokes:
        points = [(x * width, y * height) for x, y in stroke["points"]]
        radius, ink = stroke["radius"] * max(width, height), 255 if stroke["use"] else 0
        pen.line(points, ink, round(2 * radius))
        for point in points:
            pen.circle(point, radius, ink)
    blurred = canvas.filter(ImageFilter.GaussianBlur(_FEATHER * max(width, height)))
    return np.asarray(ImageChops.darker(canvas, blurred.point(lambda level: max(2 * level - 255, 0))))
