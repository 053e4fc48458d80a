"""The controls of the Registration page, and the Python that repeats what they say."""

from dataclasses import fields
from typing import Any

import numpy as np
import streamlit as st

from potcore.arrays import Array
from potcore.io import CLOUD_EXTENSIONS, TABLE_EXTENSIONS, read_cloud
from potcore.registration import Settings
from potcore.registration.files import read_transform
from potcore.samples.clouds import SHAPES
from potcore.ui.alpha import set_alpha
from potcore.ui.controls import seed_control
from potcore.ui.layout import note, toolbar
from potcore.ui.uploads import Input, swap_button, upload_control
from potcore.ui.url import set_parameter
from potcore.views.registration.inputs import Clouds
from potcore.views.registration.jobs import View

SEARCH, LOOP = "Search", "Loop alone"
DEFAULTS: dict[str, Any] = {
    "start": SEARCH,
    "algorithms": ["sinkhorn", "apdagd"],
    "epsilon": Settings.epsilon,
    "ordinary": False,
    "keep": 70,
    "keep_target": 85,
    "rotation": 110,
    "noise": 0.1,
    "outliers": 5,
}
PAPER = DEFAULTS | {"start": LOOP, "algorithms": ["apdagd", "sinkhorn-infeasible"], "ordinary": True}
PAPER |= {"keep": 45, "keep_target": 100, "rotation": 30, "noise": 0.0, "outliers": 0}
_PAPER_HELP = "The loop alone on a 45% crop: ordinary OT, infeasible Sinkhorn and APDAGD."
_CUTS = (  # key, label, least, most, step
    ("keep", "Crop: source kept", 20, 100, 5),
    ("keep_target", "Crop: target kept", 20, 100, 5),
    ("rotation", "Rotation", 0, 180, 5),
    ("noise", "Noise, of the diagonal", 0.0, 2.0, 0.1),
    ("outliers", "Outliers", 0, 60, 5),
)


def _apply_preset(preset: dict[str, Any], alpha: float | None) -> None:
    st.session_state.update(preset)
    set_alpha(alpha)
    set_parameter("swap", None)


def _sample_controls(swapped: bool) -> tuple[tuple[str, Any], ...]:
    labels = {name: shape.label for name, shape in SHAPES.items()}
    title = "Sample, swapped" if swapped else "Sample"
    shape = st.selectbox(title, labels, format_func=labels.__getitem__, key="sample", width=170, bind="query-params")
    cuts = {}
    with st.popover("Crop, turn, add noise"), st.container(width=300):
        for key, label, least, most, step in _CUTS:
            unit, scale = ("°", 1) if key == "rotation" else ("%%", 100)
            value = st.slider(label, least, most, DEFAULTS[key], step, f"%g{unit}", key=key, bind="query-params")
            cuts[key] = value / scale
        seed = seed_control()
    return ("shape", shape), *cuts.items(), ("seed", seed)


def _columns_control(side: str, upload: Input) -> Input:
    cloud = upload.value
    label, key = f"Coordinates of the {side} file", f"columns-{upload.private}"
    chosen = tuple(st.multiselect(label, cloud.available_columns, cloud.columns, key=key, max_selections=3))
    if len(chosen) < 2:
        note("Choose two or three columns.")
    return upload if len(chosen) < 2 or chosen == tuple(cloud.columns) else upload.with_options(columns=chosen)


def _cloud_control(side: str) -> Input | None:
    with st.container(width="content"):
        return upload_control(f"cloud-{side}", f"Own {side}", read=read_cloud, extensions=CLOUD_EXTENSIONS)


def clouds_control() -> tuple[Clouds, Array | None]:
    """The sample, or the visitor's files once both are there, and a starting pose for those."""
    swapped = st.query_params.get("swap") == "true"
    with st.container(gap="xxsmall"):
        with toolbar():
            choices = st.container(horizontal=True, vertical_alignment="bottom", width="content")
            source = _cloud_control("source")
            swap_button("cloud", lambda: set_parameter("swap", None if swapped else "true"))
            target = _cloud_control("target")
        files, pose = None, None
        sample: tuple[tuple[str, Any], ...] = ()
        with choices:
            if source and target:
                with st.popover("Columns and starting pose"), st.container(width=340):
                    files = _columns_control("source", source), _columns_control("target", target)
                    pose = upload_control("pose", "Starting pose", read=read_transform, extensions=TABLE_EXTENSIONS)
                    note("A 4 × 4 matrix (3 × 3 in 2-D), source onto target. It takes the place of the search.")
            else:
                sample = _sample_controls(swapped)
            st.button("The paper's comparison", on_click=_apply_preset, args=(PAPER, 1.0), help=_PAPER_HELP)
        if files:
            read = [
                f"{file.name}: {len(file.value.points):,} points ({', '.join(file.value.columns)})" for file in files
            ]
            note(f"Moving {read[0]} onto {read[1]}{', from your starting pose' if pose else ''}.")
        elif source or target:
            note(f"Now upload your {'target' if source else 'source'}. Until then the sample runs.")
    return Clouds(files, sample, swapped and not files), pose.value if pose else None


def start_control(pose: Array | None) -> Any:
    """The `start` option of `register`."""
    chosen = st.segmented_control(
        "Start",
        (SEARCH, LOOP),
        default=SEARCH,
        required=True,
        key="start",
        help="**Search** finds the pose from any start. **Loop alone** is the paper's method, which is local.",
        disabled=pose is not None,
        bind="query-params",
    )
    return pose if pose is not None else "search" if chosen == SEARCH else "identity"


def polish_control(start: Any) -> bool | None:
    """The `polish` option of `register`. The loop alone has no polish."""
    alone = not Settings(start=start).polishes
    return None if st.toggle("Polish", True, key="polish", disabled=alone, bind="query-params") or alone else False


def ordinary_control() -> bool:
    return st.toggle("Compare with ordinary OT", key="ordinary", bind="query-params")


def defaults_button() -> None:
    st.button("Back to the defaults", on_click=_apply_preset, args=(DEFAULTS, None))


def view_controls() -> View:
    with toolbar():
        return View(
            st.toggle("Color by residual", key="residual", bind="query-params"),
            st.toggle("Correspondence lines", True, key="lines", bind="query-params"),
            st.toggle("Clouds apart", key="apart", help="Side by side, to see every line.", bind="query-params"),
        )


def python_code(clouds: Clouds, settings: Settings) -> str:
    if clouds.files:
        imports = "from potcore import read_cloud, register"
        reads = [f"read_cloud({file.name!r}{_keywords(dict(file.options), ', ')})" for file in clouds.files]
        lines = [f"source, target = {', '.join(reads)}"]
    else:
        imports = "from potcore import register\nfrom potcore.samples.clouds import cloud_pair"
        order = "pair.target, pair.source" if clouds.swapped else "pair.source, pair.target"
        lines = [f"pair = cloud_pair({_keywords(dict(clouds.sample))})", f"source, target = {order}"]
    values = {field: np.asarray(getattr(settings, field.name)).tolist() for field in fields(settings)}
    changed = {field.name: value for field, value in values.items() if value != field.default}
    lines += [f"result = register(source, target{_keywords(changed, ', ')})"]
    return "\n".join([imports, "", *lines, "print(result.transform, result.alpha, result.warnings)"])


def _keywords(options: dict[str, Any], lead: str = "") -> str:
    return lead + ", ".join(f"{name}={value!r}" for name, value in options.items()) if options else ""
