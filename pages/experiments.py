"""Rerun each of the paper's experiments, and judge its claims."""

import streamlit as st

from potcore.experiments import EXPERIMENTS, SIZES
from potcore.experiments.markdown import markdown_section
from potcore.ui.board import board
from potcore.ui.controls import seed_control
from potcore.ui.layout import download, header, note, python_for_result, toolbar
from potcore.ui.runs import start
from potcore.views.experiments.jobs import STYLE, board_shape, experiment_frames

st.html(STYLE)
header("Experiments", "The paper's experiments, run here and now. Each verdict is a stated rule applied to the run.")

name = st.pills(
    "Experiment",
    list(EXPERIMENTS),
    default="infeasible",
    required=True,
    format_func=lambda name: EXPERIMENTS[name].label,
    label_visibility="collapsed",
    key="experiment",
    bind="query-params",
)
experiment = EXPERIMENTS[name]

with toolbar():
    about = st.container(key="pot-about")
    size = st.segmented_control(
        "Size",
        SIZES,
        default="quick",
        required=True,
        disabled="paper" not in experiment.sizes,
        help="**quick** takes seconds. **paper** can take minutes.",
        key="size",
        bind="query-params",
    )
    seed = seed_control() if experiment.seeded else 0

size = size if size in experiment.sizes else "quick"
about.markdown(f"**{experiment.title}.** {experiment.method} Size: {experiment.describe_size(size)}")
run = start("experiment", experiment_frames, name, size, seed, budget=10 if size == "paper" else 3)

with st.container(key="pot-experiment"):
    board(name, **board_shape(experiment), follow=[run])

note(f"Substitute data: {experiment.data}")
note(f"Where we differ: {experiment.differences}")
download("Report (Markdown)", f"{name}.md", run.result, markdown_section)

python_for_result(f"""
from potcore.experiments import run_experiment

report = run_experiment("{name}", size="{size}", seed={seed})
print(report.verdict, report.findings)
""")
