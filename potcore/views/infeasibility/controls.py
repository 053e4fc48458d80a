"""The lesson's controls. All are kept in the URL, and cases and clicks on figures set them."""

import streamlit as st

from potcore.infeasibility import CASES, Setup
from potcore.infeasibility.setup import DUMMY_COSTS, EPSILONS, GAMMAS
from potcore.ui.alpha import set_alpha
from potcore.ui.board import Click
from potcore.ui.controls import epsilon_control

_USUAL = 0.0  # The gamma control's place for epsilon / (4 log n).


def setup_control(alpha: float, *, always_smooths: bool = False) -> Setup:
    epsilon = epsilon_control(Setup.epsilon, options=EPSILONS)
    dummy_cost = st.select_slider(
        "Corner cost, A",
        DUMMY_COSTS,
        Setup.dummy_cost,
        format_func="{:g}".format,
        key="A",
        help="The cost of the cell from dummy to dummy. Common practice is just above the largest cost, which is 1.",
        width=140,
        bind="query-params",
    )
    gamma = st.select_slider(
        "Blur, γ",
        (_USUAL, *GAMMAS),
        _USUAL,
        format_func=lambda value: "usual" if value == _USUAL else f"{value:g}",
        key="gamma",
        help="The weight of the entropy. The usual choice is ε / (4 log n).",
        width=140,
        bind="query-params",
    )
    smoothing = st.toggle(
        "Smoothing",
        Setup.smoothing,
        key="smoothing",
        disabled=always_smooths,
        help="The standard procedure first mixes a share ε / (64 A) of the uniform distribution into the marginals.",
        bind="query-params",
    )
    return Setup(alpha, epsilon, dummy_cost, gamma or None, smoothing or always_smooths)


def case_control(setup: Setup) -> None:
    """The named cases. The one that the controls are at is lit."""

    def use_case() -> None:
        if case := CASES.get(st.session_state["case"]):
            set_alpha(case.alpha)
            st.session_state.update(
                epsilon=case.epsilon, A=case.dummy_cost, gamma=case.gamma or _USUAL, smoothing=case.smoothing
            )

    st.session_state["case"] = next((name for name, case in CASES.items() if case == setup), None)
    st.segmented_control("Cases", list(CASES), key="case", on_change=use_case)


def set_from_click(click: Click) -> None:
    """A cell of the map sets epsilon and gamma, and a point of a curve sets that curve's control."""
    if click.panel == "map" and click.x in range(len(EPSILONS)) and click.y in range(len(GAMMAS)):
        st.session_state.update(epsilon=EPSILONS[int(click.x)], gamma=GAMMAS[int(click.y)])
    elif click.panel == "alpha" and isinstance(click.x, int | float):
        set_alpha(click.x)
    elif click.panel in ("dummy_cost", "price") and click.x in DUMMY_COSTS:
        st.session_state["A"] = float(click.x)
    elif click.x in {"epsilon": EPSILONS, "gamma": GAMMAS}.get(click.panel, ()):
        st.session_state[click.panel] = float(click.x)
