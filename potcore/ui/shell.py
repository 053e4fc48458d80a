"""The script that Streamlit reruns. It is kept away from pages/, or a deep link on a cold server would bypass it."""

from potcore.ui.layout import page
from potcore.ui.menu import PAGES
from potcore.ui.navigation import navigate

navigate([page(name) for name in PAGES])
