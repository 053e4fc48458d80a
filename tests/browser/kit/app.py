"""An app that uses every part of the kit, on pages that no product change will move."""

from pathlib import Path

import streamlit as st

from potcore.ui import server

shell = Path(__file__).with_name("shell.py")
app = st.App(shell, routes=server.routes(), lifespan=server.lifespan, on_script_error=server.report_error)
