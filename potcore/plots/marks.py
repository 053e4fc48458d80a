"""What the figures of plans, points and labels share."""

import html
from typing import Any

import numpy as np
from PIL import ImageColor

from potcore.arrays import Array
from potcore.plots.style import GRAY, PALE

THUMBNAIL = 120  # Pixels a side.


def plain(text: str) -> str:
    """A user's words for Plotly, which would read tags in them as links and styles."""
    return html.escape(text, quote=False)


def spread_rows(length: int, most: int) -> np.ndarray:
    """Up to `most` indices, one from the middle of each of as many equal parts."""
    count = min(length, most)
    return ((np.arange(count) + 0.5) * length / max(count, 1)).astype(int)


def fading(color: str, *, low: float = 0.0, high: float = 1.0) -> list[list[Any]]:
    """A color scale from the opacity `low` to `high`."""
    red, green, blue = ImageColor.getrgb(color)[:3]
    return [[end, f"rgba({red},{green},{blue},{opacity})"] for end, opacity in enumerate((low, high))]


def moved_opacity(shares: Array) -> Array:
    return PALE + (1 - PALE) * np.minimum(shares, 1)


def links(starts: Array, ends: Array) -> dict[str, Any]:
    path = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)
    return {"name": "moves", "x": path[:, 0], "y": path[:, 1], "mode": "lines", "line": {"color": GRAY, "width": 1}}
