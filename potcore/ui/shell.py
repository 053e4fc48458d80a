"""The script that Streamlit reruns. It is kept away from pages/, or a deep link on a cold server would bypass it."""

from potcore.ui.layout import PAGES, page
from potcore.ui.navigation import navigate
from potcore.ui.paths import APP_ROOT

navigate([page(name) for name in PAGES if (APP_ROOT / "pages" / f"{name}.py").exists()])
