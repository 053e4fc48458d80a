"""The lesson's controls. All are kept in the URL, the dragged start and the fees too."""

import streamlit as st

from potcore import METHODS
from potcore.duality.paths import CLIMBERS
from potcore.ui.board import Click
from potcore.ui.lesson import offered_choice
from potcore.ui.recording import offer
from potcore.ui.url import set_parameter
from potcore.views.solvers.inputs import Numbers, as_fees, as_start

GAMMAS, GAMMA = (0.02, 0.05, 0.1, 0.2), 0.05
#: What a saved page holds: the gammas of part 1, and the starts of part 3.
SAVED_GAMMAS = (GAMMA, 0.2)
SAVED_STARTS = {"Lower left": None, "Upper left": "-0.3,0.8", "Lower right": "0.85,-0.3"}


def gamma_control(*, offered: bool) -> float:
    label = "Blur, γ"
    gamma = st.select_slider(
        label,
        GAMMAS,
        GAMMA,
        key="gamma",
        help="The weight of the entropy, which rounds off the hill's ridges. Dual Extrapolation does not use it.",
        width=170,
        bind="query-params",
    )
    if offered:
        offer(
            label, {str(value): {"gamma": None if value == GAMMA else str(value)} for value in SAVED_GAMMAS}, str(gamma)
        )
    return gamma


def method_control() -> str:
    """The method to step through. Another method opens on its first frame."""
    methods = {METHODS[method].label: method for method in CLIMBERS}
    method = methods[offered_choice("Method", list(methods), key="method")]
    if st.session_state.setdefault("stepped", method) != method:
        st.session_state["stepped"] = method
        set_parameter("step", None)
    return method


def chosen_start() -> Numbers:
    return as_start(st.query_params.get("start", "").split(","))


def offer_starts() -> None:
    current = next((name for name, value in SAVED_STARTS.items() if value == st.query_params.get("start")), None)
    offer("Start", {name: {"start": value} for name, value in SAVED_STARTS.items()}, current)


def chosen_fees() -> Numbers:
    return as_fees(st.query_params.get("fees", "").split(","))


def keep_start(click: Click) -> None:
    if click.panel == "landscape":
        _keep("start", as_start(click.customdata))
        set_parameter("step", None)


def keep_fees(click: Click) -> None:
    _keep("fees", as_fees(click.customdata))


def _keep(name: str, numbers: Numbers) -> None:
    set_parameter(name, ",".join(f"{number:g}" for number in numbers))
