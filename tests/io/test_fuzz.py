import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="the cap on memory needs the resource module")
def test_damaged_files_give_a_result_or_an_input_error():
    command = [sys.executable, Path(__file__).with_name("fuzz.py"), "40", "0"]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stderr[-3000:]
    outcomes = json.loads(run.stdout)
    assert min(outcomes["read"], outcomes["refused"]) > 200
