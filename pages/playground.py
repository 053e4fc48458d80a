"""Race any solvers on the paper's small problems, on point sets, or on the visitor's own numbers."""

import streamlit as st

from potcore import METHODS
from potcore.plots.style import algorithm_name
from potcore.ui.alpha import alpha_control
from potcore.ui.board import board
from potcore.ui.controls import choice, epsilon_control, methods_control, variant_control
from potcore.ui.layout import download, header, note, python_for_result, toolbar
from potcore.ui.race import Race
from potcore.ui.runs import start
from potcore.views.playground.controls import KINDS, override_controls
from potcore.views.playground.jobs import alpha_frames, plan_csv, race_frames

with toolbar():
    header("Playground", "Race the solvers, and see what each one moves.")
    kind = choice("Problem", list(KINDS), key="problem")

problem_controls, first_alpha = KINDS[kind]
with st.container():
    scene = problem_controls()

with toolbar():
    methods = methods_control(["apdagd", "sinkhorn", "bregman"])
    epsilon = epsilon_control(3e-4)
    alpha = alpha_control(first_alpha)
    with st.popover("More"):
        variants = variant_control()
        racers = [(method, variant) for method in methods for variant in variants[: 1 + METHODS[method].has_variants]]
        names = [algorithm_name(*racer) for racer in racers]
        shown = names.index(st.selectbox("Draw the plan of", names, key="draw", bind="query-params"))
        overrides = override_controls()

options = {"epsilon": epsilon * scene.cost_unit()} | overrides
run = start("race", race_frames, scene, alpha, methods, variants, options, shown)
left = "plan" if kind == "Your own" else "view"
rows = [f"{left} plan gap", f"{left} plan violation", "verdict verdict verdict"]
rows += ["filmstrip filmstrip filmstrip", "curve curve curve"]
board(
    "main",
    rows,
    widths=[4, 4, 5],
    heights=[195, 195, None, 145, 200],
    play=run,
    follow=[start("ahead", alpha_frames, scene)],
    position_key="step",
)

race = run.result
with toolbar():
    download("Plan (CSV)", "plan.csv", race and race.results[shown], plan_csv)
    download("History (CSV)", "history.csv", race, Race.history_csv)
if kind == "Your own":
    note(f"Here the ε control counts in units of {scene.cost_unit():g}: about the costs' range times the total mass.")
elif kind == "Gray images":
    note("The samples are from Labeled Faces in the Wild (Huang et al.), as scikit-image ships them.")

keywords = ", ".join(f"{name}={value:.7g}" for name, value in options.items())
python_for_result(f"""
from potcore import solve
{scene.code(alpha)}
for method, variant in {racers}:
    result = solve(problem, method, variant=variant, {keywords})
    print(method, variant, result.iterations, result.verdict())
""")
