"""Carry a classifier over to rotated data, with and without partial transport."""

import streamlit as st

from potcore.adaptation import APPROACHES, Setup
from potcore.ui.alpha import alpha_control
from potcore.ui.board import board
from potcore.ui.controls import epsilon_control, seed_control, variant_control
from potcore.ui.layout import download, folded, formula, header, note, python_for_result, toolbar
from potcore.ui.runs import start
from potcore.views.adaptation.jobs import comparison_frames

header("Adaptation", "The labeled data has turned. Transport it onto the new data, and train the classifier there.")

with toolbar():
    rotation = st.slider(
        "Rotation", 0, 90, int(Setup.rotation), 5, "%d°", key="rotation", width=190, bind="query-params"
    )
    noise = st.slider("Noise", 0.0, 0.3, Setup.noise, 0.01, key="noise", width=150, bind="query-params")
    outliers = st.slider("Outliers in the target", 0, 50, 0, 5, "%d%%", key="outliers", width=170, bind="query-params")
    alpha = alpha_control(Setup.alpha)
    with st.popover("More"):
        epsilon = epsilon_control(Setup.epsilon, options=(3e-3, 1e-2, 3e-2, 0.1, 0.3))
        (variant,) = variant_control(Setup.variant, both=False)
        seed = seed_control()
        seeds = st.slider("Number of seeds", 1, 20, Setup.seeds, key="seeds", bind="query-params")

setup = Setup(rotation, noise, outliers / 100, alpha, epsilon, variant, seed, seeds)
run = start("comparison", comparison_frames, setup)

note(
    "Colored points are the labeled source, where each plan puts it; pale ones mostly stay behind. Small dots are the "
    "unlabeled target. The shaded regions are the classifier's answers, for the first seed."
)
board("main", [" ".join(APPROACHES), "accuracy accuracy scores scores"], heights=[320, 170], follow=[run])

download("Accuracies (CSV)", "adaptation.csv", run.result, bytes)

folded(
    "How it works",
    "There are 300 source points and 400 target points. **OT** scales both sets to a mass of 1 and moves it all, "
    "so every target point must be served, outliers too. **Partial** transport gives every point the same mass "
    "and moves a share α of the source's, so at least a quarter of the target goes unused. "
    "A source point goes to the mean of the places that its mass is sent to,"
    + formula(r"\hat a_i = \sum_j X_{ij} b_j \Big/ \sum_j X_{ij},")
    + "and counts in training by the share of its mass that it sent. The classifier is a support vector machine "
    "with a radial basis kernel, scored on 20,000 fresh points of the turned moons.",
)

python_for_result(f"""
from potcore.adaptation import APPROACHES, Setup, compare

setup = {setup!r}
*_, comparison = compare(setup)
for approach in APPROACHES:
    print(approach, comparison.accuracies(approach))
""")
