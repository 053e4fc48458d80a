"""The entry point: `streamlit run app.py`."""

import streamlit as st
from starlette.middleware import Middleware

from potcore.ui import server

app = st.App(
    server.SHELL,
    routes=server.routes(),
    middleware=[Middleware(server.preload_scripts)],
    lifespan=server.lifespan,
    on_script_error=server.report_error,
)
