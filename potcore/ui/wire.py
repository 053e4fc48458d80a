"""JSON for the browser, with numeric arrays in Plotly's base64 form."""

import base64
import json
import math
from typing import Any

import numpy as np


def encode(value: Any) -> str:
    return json.dumps(_plain(value), separators=(",", ":"), allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 8:
        return _packed(value)
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if hasattr(value, "to_plotly_json"):
        return _plain(value.to_plotly_json())
    return [_plain(item) for item in value]


def _packed(array: np.ndarray) -> dict[str, str]:
    low, high = float(np.fmin.reduce(array, axis=None)), float(np.fmax.reduce(array, axis=None))
    largest = max(abs(low), abs(high))
    if array.dtype.kind != "f" and array.dtype.itemsize <= 2:
        dtype = f"{array.dtype.kind}{array.dtype.itemsize}"
    elif array.dtype.kind != "f":
        dtype = "i4" if largest < 2**31 else "f8"
    else:  # Single precision would merge points at map coordinates, and overflow or vanish at extreme scales.
        dtype = "f4" if high - low >= 1e-3 * largest and 1e-30 < largest < 1e30 else "f8"
    data = base64.b64encode(array.astype("<" + dtype).tobytes()).decode()
    return {"dtype": dtype, "bdata": data, "shape": ",".join(map(str, array.shape))}
