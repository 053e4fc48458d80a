"""The Color page's folded settings and its presets."""

from dataclasses import asdict
from typing import Any

import streamlit as st

from potcore.color import DEFAULT_EPSILON, DEFAULT_PALETTE_SIZE, PAPER_SETTINGS, RENDERINGS, SPACES, WEIGHTS
from potcore.ui.alpha import set_alpha
from potcore.views.color.jobs import Look, Scene

# By widget key. The paper runs infeasible Sinkhorn beside its own method.
DEFAULTS: dict[str, Any] = {
    "alpha": 0.7,
    "algorithms": ["apdagd", "sinkhorn"],
    "variant": "tuned",
    "epsilon": DEFAULT_EPSILON,
    "max_iter": None,
    "palette_size": DEFAULT_PALETTE_SIZE,
    "space": "rgb",
    "weights": "equal",
    "rendering": "smooth",
    "keep_lightness": False,
    "smoothing": None,
}
PAPER = {key: PAPER_SETTINGS.get(key) for key in DEFAULTS} | {
    "algorithms": [PAPER_SETTINGS["method"], "sinkhorn-infeasible"]
}


def apply_preset(preset: dict[str, Any]) -> None:
    set_alpha(preset["alpha"])
    for key, value in preset.items():
        if key != "alpha":
            st.session_state[key] = "none" if value is None else value


def _choice(label: str, key: str, labels: dict[Any, str], help: str) -> Any:
    """One of the keys of `labels`, where "none" stands for None: to a selectbox, None means that nothing is chosen."""
    index = list(labels).index(DEFAULTS[key] or "none")
    value = st.selectbox(label, list(labels), index, labels.__getitem__, key, help, width=150, bind="query-params")
    return None if value == "none" else value


def look_controls() -> Look:
    sizes = {size: str(size) for size in (8, 16, 32, 64, 100, 256, 400)}
    spaces = {name: space.label for name, space in SPACES.items()}
    smoothings = {"none": "Automatic"} | {value: f"{value:g}" for value in (0.1, 1.0, 3.0, 10.0, 30.0, 100.0)}
    return Look(
        _choice("Palette size", "palette_size", sizes, "Colors in each palette, found by k-means."),
        _choice("Color space", "space", spaces, "Where colors are clustered and their distances measured."),
        _choice(
            "Weights", "weights", WEIGHTS, "With pixel counts, a small target recolors only part of a large source."
        ),
        _choice(
            "Rendering",
            "rendering",
            RENDERINGS,
            "The paper paints each pixel with its palette color, and moves that all the way if it sends any mass. "
            "Every method but the exact one sends a trace from every color, so the whole picture changes at any α.",
        ),
        smoothing=_choice("Smoothing", "smoothing", smoothings, "More keeps detail; less gets closer to the target."),
        keep_lightness=st.toggle("Keep lightness", key="keep_lightness", bind="query-params"),
    )


def max_iter_control() -> int | None:
    limits = {"none": "No limit"} | {limit: str(limit) for limit in (10, 100, 1000, 10_000)}
    return _choice("Iterations", "max_iter", limits, "Stop each algorithm after this many.")


def python_code(scene: Scene, **options: Any) -> str:
    """The script that gives the page's picture."""
    source, target = (
        f"{'read_image' if photo.uploaded else 'load_photo'}({photo.name!r})" for photo in (scene.source, scene.target)
    )
    options = {name: value for name, value in (options | asdict(scene.look)).items() if value is not None}
    arguments = "".join(f"    {name}={value!r},\n" for name, value in options.items())
    return f"""
from potcore import read_image, transfer_colors
from potcore.io import encode_image, write_output
from potcore.samples.images import load_photo

transfer = transfer_colors(
    {source},
    {target},
{arguments})
write_output("recolored.png", encode_image(transfer.pixels, transfer.opacity, "png"))
"""
