"""Running a compiled kernel on several cores.

The kernels release the GIL and run on plain threads: numba's own pool aborts the process when two
scans enter it at once.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

# Less work than this, in arithmetic steps, is done before a thread would have started.
WORTH_A_THREAD = 20_000_000


def spread(
    work: Callable[[int, int], None], count: int, cost: int, threads: int | None, *, grain: int = 1
) -> None:
    """Call `work(first, last)` over `count` items, in multiples of `grain`. Each costs `cost`."""
    threads = max(min(threads or os.cpu_count() or 1, count * cost // WORTH_A_THREAD), 1)
    edges = (grain * np.linspace(0, count // grain, threads + 1).astype(int)).tolist()
    if threads == 1:
        work(*edges)
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, edges, edges[1:]))
