"""Passes over a large matrix, a cache-sized block of rows at a time, on several cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

BLOCK_ENTRIES = 2**17
#: Below this many entries, starting threads costs more than they save.
PARALLEL_ENTRIES = 2**21


def map_rows(work: Callable[[slice], T], shape: tuple[int, ...]) -> list[T]:
    """`work(rows)` for consecutive slices that cover the rows, in order. The slices depend on `shape` alone."""
    m, n = shape
    if m * n <= BLOCK_ENTRIES:
        return [work(slice(0, m))]
    height = max(BLOCK_ENTRIES // n, 1)
    blocks = [slice(start, start + height) for start in range(0, m, height)]
    threads = min(os.cpu_count() or 1, 4) if m * n >= PARALLEL_ENTRIES else 1
    if threads == 1:
        return [work(rows) for rows in blocks]
    share = -(-len(blocks) // threads)
    with ThreadPoolExecutor(threads) as pool:
        parts = pool.map(lambda k: [work(rows) for rows in blocks[k : k + share]], range(0, len(blocks), share))
        return [result for part in parts for result in part]
