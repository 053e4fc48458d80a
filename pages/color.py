"""Give one photo the colors of another, with alpha tuned by eye."""

import streamlit as st

from potcore.io import IMAGE_EXTENSIONS, read_image
from potcore.plots.color import palette_figure
from potcore.samples.images import PHOTOS, load_photo
from potcore.ui.alpha import alpha_control
from potcore.ui.board import board
from potcore.ui.controls import epsilon_control, methods_control, variant_control
from potcore.ui.layout import download, header, note, python_for_result, toolbar
from potcore.ui.race import Race
from potcore.ui.runs import start
from potcore.ui.uploads import input_pair
from potcore.views.color.controls import DEFAULTS, PAPER, apply_preset, look_controls, max_iter_control, python_code
from potcore.views.color.jobs import Outcome, Scene, alpha_frames, race_frames, side_by_side_rows

header("Color transfer", "The share α of the source's colors moves to the target's, cheapest first. The rest stays.")

samples = {name: photo.label for name, photo in PHOTOS.items()}
source, target = input_pair(
    "photo", samples, ("china", "coffee"), load=load_photo, read=read_image, extensions=IMAGE_EXTENSIONS
)
with toolbar():
    methods = methods_control(DEFAULTS["algorithms"])
    epsilon = epsilon_control(DEFAULTS["epsilon"])
    alpha = alpha_control(DEFAULTS["alpha"])
    with st.popover("More"):
        with st.container(horizontal=True, vertical_alignment="bottom", width=490):
            look = look_controls()
            max_iter = max_iter_control()
            variants = variant_control()
        with toolbar():
            st.button("The paper's settings", on_click=apply_preset, args=(PAPER,))
            st.button("Defaults", on_click=apply_preset, args=(DEFAULTS,))

scene = Scene(source, target, look)
options = {"epsilon": epsilon, "max_iter": max_iter}
run = start("race", race_frames, scene, alpha, methods, variants, options)
rows = ["picture target gap", "picture . violation", "verdict verdict verdict"]
rows += ["filmstrip filmstrip filmstrip", "curve curve curve"]
ahead = start("ahead", alpha_frames, scene)
board("main", rows, widths=[4, 1.1, 3.6], heights=[200, 200, None, 120, 190], play=run, follow=[ahead])

outcome, photo, reference = run.result, source.value, target.value
with toolbar():
    download("Image (PNG)", "recolored.png", outcome, lambda done: done.image(photo, "png"))
    if photo.opacity is None:
        download("Image (JPEG)", "recolored.jpg", outcome, lambda done: done.image(photo, "jpg"))
    if look.rendering == "smooth":
        download("Lookup table (.cube)", "recolored.cube", outcome, Outcome.cube)
    download("Page with a slider (HTML)", "color-transfer.html", outcome, lambda done: done.page(photo, reference))
    download("History (CSV)", "history.csv", outcome and outcome.race, Race.history_csv)

st.subheader("What moved, and where")
solid = st.toggle("Palettes in 3-D", key="solid", bind="query-params")
moves = outcome and {"mask": outcome.mask, "palettes": palette_figure(scene.pair, outcome.plan, solid=solid)}
board("moves", ["mask palettes"], moves, widths=[4, 5], heights=[380])

st.subheader("Each algorithm beside the exact result")
rows = side_by_side_rows(methods, variants)
board("comparison", rows, outcome and outcome.side_by_side, heights=[200] * len(rows))

note(scene.credit)
python_for_result(python_code(scene, alpha=alpha, method=methods[0], variant=variants[0], **options))
