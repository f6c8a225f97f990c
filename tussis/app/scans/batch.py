"""Scanning many recordings: on all cores, or on a cluster. What is done is kept as it comes."""

import logging
import tempfile
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tussis.app.scans import cluster
from tussis.detectors import threads
from tussis.detectors.model import Model
from tussis.study.errors import TussisError
from tussis.study.progress import Cancelled, Progress, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.scans.scan_cache import load_scan, save_scan

Outcome = Scan | TussisError
# Given the model, a folder for decoded copies, and what to report to. It must pickle.
Work = Callable[[Model, Path, Progress], Scan]


@dataclass(frozen=True)
class Task:
    """One recording to scan. The scan is saved at `kept`.

    Decoded sound goes to `cache`, or without one to a folder that is deleted afterwards.
    """

    name: str
    work: Work
    kept: Path
    cache: Path | None = None


def perform(name: str, work: Work, model: Model, cache: Path | None, progress: Progress) -> Outcome:
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            return work(model, cache or Path(scratch), progress)
    except TussisError as error:
        return error
    except Cancelled:
        raise
    except Exception as error:  # one strange file must not end a night's work
        logging.getLogger(__name__).exception("Scanning %s", name)
        return TussisError(f"{name} could not be scanned ({error!r}).")


def _here(
    tasks: dict[int, Task], model: Model, progress: Progress
) -> Generator[tuple[int, Outcome], None, None]:
    shares, stopped, todo = dict.fromkeys(tasks, 0.0), threading.Event(), iter(tasks)

    def run(index: int) -> tuple[int, Outcome]:
        def report(share: float) -> None:
            if stopped.is_set():
                raise Cancelled
            shares[index] = share

        outcome = perform(tasks[index].name, tasks[index].work, model, tasks[index].cache, report)
        shares[index] = 1.0
        return index, outcome

    running: set[Future[tuple[int, Outcome]]] = set()
    with threads.pool_for(len(tasks)) as pool:
        try:
            # Only a few ahead, so that thousands of results never wait in memory.
            ahead = 2 * threads.cores()
            while running := running | {
                pool.submit(run, i) for i in islice(todo, ahead - len(running))
            }:
                progress(sum(shares.values()) / len(shares))
                done, running = wait(running, 0.2, FIRST_COMPLETED)
                yield from (future.result() for future in done)
        finally:
            stopped.set()


def scan_all(
    tasks: Sequence[Task],
    model: Model,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Iterator[Outcome]:
    """Yield each task's scan or error, in order. Scans that are saved are not made again."""
    todo = {i: task for i, task in enumerate(tasks) if not load_scan(task.kept, model.file.id)}
    arriving = _here(dict(todo), model, progress)
    if scheduler:
        jobs = {index: (task.name, task.work) for index, task in todo.items()}
        arriving = cluster.run(scheduler, perform, jobs, model, progress)
    # Only what could not be kept waits for its turn in memory.
    early: dict[int, Outcome] = {}
    with closing(arriving):
        for index, task in enumerate(tasks):
            while index in todo:
                done, outcome = next(arriving)
                kept = isinstance(outcome, Scan) and save_scan(todo[done].kept, outcome)
                del todo[done]
                if done == index or not kept:
                    early[done] = outcome
            found = early.pop(index) if index in early else load_scan(task.kept, model.file.id)
            # The cache may be emptied at any time.
            yield found or perform(task.name, task.work, model, task.cache, unwatched)
