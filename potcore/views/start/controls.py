"""The way on from the start page: three uses, each with its pages."""

import streamlit as st

from potcore.ui.layout import note, page

USES = {
    "See a demo": {
        "color": "Give one photo the colors of another.",
        "registration": "Align two scans that overlap only in part.",
        "adaptation": "Carry a classifier over to shifted data.",
    },
    "Take a lesson": {
        "infeasibility": "Why Sinkhorn moves too much mass.",
        "solvers": "How three solvers climb to a proof.",
        "experiments": "Check the paper's claims yourself.",
    },
    "Use your own files": {
        "playground": "Upload costs or points; get the plan.",
        "color": "Upload photos; get the picture or a LUT.",
        "registration": "Upload scans; get the pose.",
    },
}


def use_links() -> None:
    with st.container(horizontal=True, key="uses"):
        for number, (use, pages) in enumerate(USES.items()):
            with st.container(border=True, gap="xxsmall", height="stretch", key=f"use-{number}"):
                st.html(f"<h2>{use}</h2>")
                for name, sentence in pages.items():
                    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
                        st.page_link(page(name), width=115)
                        note(sentence)
