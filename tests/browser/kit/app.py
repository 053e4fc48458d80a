"""An app that uses every part of the kit, on pages that no product change will move."""

from pathlib import Path

import streamlit as st

from potcore.ui import server

app = st.App(Path(__file__).with_name("shell.py"), routes=server.routes(), on_script_error=server.report_error)
