"""The page's opening case, and the cases that one click sets up."""

from typing import Any

import streamlit as st

from potcore.registration import Settings
from potcore.ui.alpha import set_alpha
from potcore.ui.url import set_parameter

SEARCH, LOOP = "Search", "Loop alone"

DEFAULTS: dict[str, Any] = {
    "sample": "motorcycle",
    "keep": 70,
    "keep_target": 70,
    "rotation": 110,
    "size": 100,
    "noise": 0.0,
    "outliers": 0,
    "start": SEARCH,
    "algorithms": ["sinkhorn", "apdagd"],
    "epsilon": Settings.epsilon,
    "percent": False,
    "scale": False,
    "polish": False,
    "ordinary": False,
}
PAPER = DEFAULTS | {"sample": "rabbit", "keep": 45, "keep_target": 100, "rotation": 30}
PAPER |= {"start": LOOP, "algorithms": ["apdagd", "sinkhorn-infeasible"], "ordinary": True}
EXCESS = DEFAULTS | {"algorithms": ["sinkhorn-infeasible", "sinkhorn"], "epsilon": 3.0}
EXCESS_ALPHA = 0.2


def _apply(preset: dict[str, Any], alpha: float | None) -> None:
    st.session_state.update(preset)
    set_alpha(alpha)
    for name in ("swap", "pairs", "candidate", "color", "residual"):
        set_parameter(name, None)


def preset_buttons() -> None:
    paper = "The loop alone on a 45% crop, at α = 1: ordinary OT, infeasible Sinkhorn and APDAGD."
    excess = f"At α = {EXCESS_ALPHA} and a coarse ε, infeasible Sinkhorn moves more than asked: see the magenta."
    st.button("The paper's comparison", on_click=_apply, args=(PAPER, 1.0), help=paper)
    st.button("Too much mass", on_click=_apply, args=(EXCESS, EXCESS_ALPHA), help=excess)


def defaults_button() -> None:
    st.button("Back to the defaults", on_click=_apply, args=(DEFAULTS, None))
