"""Start the app."""

import math
import runpy
import sys
from collections.abc import Sequence

from potcore.limits import UPLOAD_MB
from potcore.ui.memory import keep_memory_returnable
from potcore.ui.paths import APP_ROOT


def run(argv: Sequence[str]) -> None:
    """Hand over to `streamlit run`, with `argv` as its options. The settings beside app.py apply from any folder."""
    keep_memory_returnable()
    limit = f"--server.maxUploadSize={math.ceil(UPLOAD_MB.value)}"
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), limit, *argv]
    runpy.run_module("streamlit", run_name="__main__")
