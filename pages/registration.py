"""Lay one scan onto another, from any pose and with the overlap unknown."""

from dataclasses import replace
from functools import partial

import streamlit as st

from potcore.io.export import CLOUD_FORMATS
from potcore.registration import Settings
from potcore.samples.clouds import SHAPES
from potcore.ui.alpha import chosen_alpha, optional_alpha_control
from potcore.ui.board import board
from potcore.ui.controls import epsilon_control, methods_control, variant_control
from potcore.ui.layout import download, header, note, python_for_result, toolbar
from potcore.ui.runs import start
from potcore.views.registration import controls
from potcore.views.registration.jobs import alpha_frames, race_frames
from potcore.views.registration.panels import Outcome

header("Registration", "Lay one scan onto another. Only the share α that they have in common is matched.")

clouds, starting_pose = controls.clouds_control()
with toolbar():
    begin = controls.start_control(starting_pose)
    methods = methods_control(controls.DEFAULTS["algorithms"])
    epsilon = epsilon_control(controls.DEFAULTS["epsilon"])
    alpha_slot = st.container()
    with st.popover("More"):
        view = controls.view_controls()
        with toolbar():
            polish = controls.polish_control(begin)
            ordinary = controls.ordinary_control()
        (variant,) = variant_control(both=False)
        controls.defaults_button()

common = Settings(alpha=chosen_alpha(), epsilon=epsilon, start=begin, polish=polish)
runs = [replace(common, method=method, variant=variant) for method in methods]
runs += [replace(common, balanced=True, polish=False)] * ordinary
run = start("race", race_frames, clouds, runs, view)
# A searched pose depends on neither alpha nor the solver, so its curve is computed once.
ahead = start("ahead", alpha_frames, clouds, Settings(max_rounds=0) if common.searches else runs[0], view)
outcome = run.result

with alpha_slot:
    optional_alpha_control(outcome and outcome.result.alpha)
with st.container(gap="xxsmall"):
    for warning in outcome.result.warnings if outcome else ():
        st.warning(warning)
rows = ["clouds gap pose", "clouds violation curve", "verdict verdict verdict"]
board("main", rows, widths=[5, 3.6, 2.6], heights=[200, 200, None], play=run, follow=[ahead], pace=5)

with toolbar():
    download("Transform (TXT)", "transform.txt", outcome, Outcome.transform_file)
    for kind in CLOUD_FORMATS:
        download(f"Cloud ({kind.upper()})", f"moved.{kind}", outcome, partial(Outcome.cloud_file, format=kind))
    download("History (CSV)", "rounds.csv", outcome, Outcome.history_file)

st.subheader("Stage by stage")
note("The gap and violation plots follow the current round's transport problem, whose largest cost is 1.")
board("stages", ["stages matrix"], outcome and outcome.tables, widths=[3, 2], heights=[None])

if len(runs) > 1:
    st.subheader("Where each algorithm ends")
    names = " ".join(f"run{index}" for index in range(len(runs)))
    board("comparison", [names], outcome and outcome.pictures, heights=[260])

if not clouds.files:
    note(SHAPES[dict(clouds.sample)["shape"]].credit)
python_for_result(controls.python_code(clouds, runs[0]))
