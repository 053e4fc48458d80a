"""The entry point: `streamlit run app.py`."""

import streamlit as st

from potcore.ui import server

app = st.App(server.SHELL, routes=server.routes(), lifespan=server.lifespan, on_script_error=server.report_error)
