"""Running on several cores.

Kernels, FFTs and networks release the GIL, and run on plain threads: numba's own pool aborts the
process when two scans enter it at once.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from tussis.study.progress import Progress

T = TypeVar("T")
R = TypeVar("R")

# Less work than this, in arithmetic steps, is done before a thread would have started.
WORTH_A_THREAD = 20_000_000
_own = threading.local()


def cores() -> int:
    """How many this thread may keep busy."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(getattr(_own, "cores", usable or 1))


def allow(count: int) -> None:
    """Let this thread use only `count` cores, so that work which is spread spreads no further."""
    _own.cores = count


def pool_for(jobs: int) -> ThreadPoolExecutor:
    """Make a pool with a thread for each core. With fewer `jobs`, each gets several cores."""
    threads = max(min(cores(), jobs), 1)
    return ThreadPoolExecutor(threads, initializer=allow, initargs=(cores() // threads,))


def in_turn(work: Callable[[T], R], items: Sequence[T], progress: Progress) -> Iterator[R]:
    """Yield `work(item)` for each item in order, working on all cores and only a little ahead."""
    ahead, waiting = 2 * cores(), deque[Future[R]]()
    if ahead == 2 or len(items) < 2:
        for index, item in enumerate(items):
            progress(index / len(items))
            yield work(item)
        return
    with pool_for(len(items)) as pool:
        for index in range(len(items)):
            progress(index / len(items))
            waiting += [
                pool.submit(work, each) for each in items[index + len(waiting) : index + ahead]
            ]
            yield waiting.popleft().result()


def pieces(count: int, size: int) -> list[tuple[int, int]]:
    return [(first, min(first + size, count)) for first in range(0, count, size)]


def spread(
    work: Callable[[int, int], None], count: int, cost: int, threads: int | None, *, grain: int = 1
) -> None:
    """Call `work(first, last)` over `count` items, in multiples of `grain`. Each costs `cost`."""
    threads = max(min(threads or cores(), count * cost // WORTH_A_THREAD), 1)
    edges = (grain * np.linspace(0, count // grain, threads + 1).astype(int)).tolist()
    if threads == 1:
        work(*edges)
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, edges, edges[1:]))
