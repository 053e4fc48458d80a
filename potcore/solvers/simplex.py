"""One run of the POT library's network simplex, which cannot be interrupted, but need not be waited for."""

import importlib
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import nullcontext
from threading import Thread
from typing import NamedTuple

import numpy as np
from scipy import sparse

from potcore.arrays import Array
from potcore.imports import IMPORTING
from potcore.plan import AnyMatrix

_OPTIMAL = 1
_UNLIMITED = 2**62
#: A run on more routes than this can take seconds. It gets a thread of its own, and is looked after this often.
LONG_RUN_ROUTES, LOOK_SECONDS = 200_000, 0.05


class Solution(NamedTuple):
    plan: sparse.coo_array
    #: The potentials, with `u[i] + v[j] <= cost[i, j]` if the run was finished.
    u: Array
    v: Array
    is_finished: bool


def load() -> None:
    if "ot" not in sys.modules:
        with IMPORTING, warnings.catch_warnings(action="ignore"):  # Compiling it warns about its own docstrings.
            importlib.import_module("ot")


def simplex(
    r: Array, c: Array, cost: AnyMatrix, pivots: int | None, should_stop: Callable[[], bool]
) -> Solution | None:
    """Solve a balanced problem with costs up to about 1. None if told to stop: the run then ends unheard."""
    if not sparse.issparse(cost) or cost.nnz <= LONG_RUN_ROUTES:
        return _run(r, c, cost, pivots)
    future: Future[Solution] = Future()

    def work() -> None:
        try:
            future.set_result(_run(r, c, cost, pivots))
        except Exception as error:
            future.set_exception(error)

    Thread(target=work, daemon=True).start()  # An executor's thread would keep the process from exiting.
    while not wait([future], LOOK_SECONDS).done:
        if should_stop():
            return None
    return future.result()


def _run(r: Array, c: Array, cost: AnyMatrix, pivots: int | None) -> Solution:
    import ot

    # Changing the warning filters is not thread-safe, so do it only when a cap can cause a warning.
    with warnings.catch_warnings(action="ignore") if pivots else nullcontext():
        plan, log = ot.emd(r, c, cost, numItermax=min(pivots or _UNLIMITED, _UNLIMITED), log=True, center_dual=False)
    entries = sparse.coo_array(plan)
    # Weights that cancel but for rounding leave dust, which may lie on a very dear route.
    entries.data[entries.data <= np.minimum(1e-14, 1e-6 * np.minimum(r[entries.row], c[entries.col]))] = 0
    entries.eliminate_zeros()
    return Solution(entries, log["u"], log["v"], log["result_code"] == _OPTIMAL)
