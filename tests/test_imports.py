import subprocess
import sys

TOGETHER = """
import sys
from concurrent.futures import ThreadPoolExecutor

from potcore.adaptation import adapt
from potcore.samples.digits import digits
from potcore.samples.moons import two_moons

assert "sklearn" not in sys.modules
sys.setswitchinterval(1e-4)
moons = two_moons()
with ThreadPoolExecutor(4) as pool:
    calls = [pool.submit(adapt, moons, name, epsilon=0.3) for name in ("none", "infeasible", "apdagd")]
    for call in [*calls, pool.submit(digits)]:
        call.result()
"""


def test_threads_that_are_the_first_to_need_a_library_all_get_it():
    subprocess.run([sys.executable, "-c", TOGETHER], check=True)
