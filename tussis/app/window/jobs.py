"""Long work off the GUI thread, with progress and Cancel."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from tussis.study.progress import Cancelled, Progress

T = TypeVar("T")

# In seconds: how long after a move of the view a patient job rests, and its longest rest.
_REST, _LONGEST_REST = 0.12, 0.5


@dataclass(eq=False)
class Job:
    title: str
    on_done: Callable[[Any], object]
    on_stop: Callable[[Exception], object]
    share: float = 0.0
    cancelled: bool = False
    # Whether it rests while the user scrolls, and the moment until which it does.
    is_patient: bool = False
    rests_until: float = 0.0

    def progress(self, share: float) -> None:
        latest = time.monotonic() + _LONGEST_REST
        while not self.cancelled and (left := min(self.rests_until, latest) - time.monotonic()) > 0:
            time.sleep(left)
        if self.cancelled:
            raise Cancelled
        self.share = share

    def drop(self) -> None:
        """Cancel the job, and ignore its outcome even if it has ended already."""
        self.cancelled = True
        self.on_done = self.on_stop = lambda outcome: None


class Jobs(QObject):
    """The running jobs. Their callbacks are run by `guard`, on the GUI thread."""

    changed = Signal()
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject, guard: Callable[..., None]) -> None:
        super().__init__(parent)
        self._guard = guard
        self._threads: dict[Job, threading.Thread] = {}
        self._ticker = QTimer(self, interval=200)
        self._ticker.timeout.connect(self.changed)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Job]:
        return list(self._threads)

    @property
    def shown(self) -> Job | None:
        """The newest job that has a title. The status bar follows it, and Cancel stops it."""
        return next((j for j in reversed(self._threads) if j.title and not j.cancelled), None)

    def start(
        self,
        title: str,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        on_stop: Callable[[Exception], object] | None = None,
    ) -> Job:
        """Run `work` on a thread. Without a title it is upkeep, of which the user sees nothing.

        `on_stop` is given the error, or Cancelled. By default an error is shown.
        """
        job = Job(title, on_done, on_stop or report)

        def run() -> None:
            try:
                self._ended.emit(job, work(job.progress), None)
            except Exception as error:  # handed to the GUI thread
                self._ended.emit(job, None, error)

        self._threads[job] = threading.Thread(target=run, name=title)
        self._threads[job].start()
        self._ticker.start()
        self.changed.emit()
        return job

    def _finish(self, job: Job, result: object, error: Exception | None) -> None:
        if not (thread := self._threads.pop(job, None)):
            return
        thread.join()
        if error:
            self._guard(job.on_stop, error)
        else:
            self._guard(job.on_done, result)
        if not self._threads:
            self._ticker.stop()
        self.changed.emit()

    def give_way(self) -> None:
        """Have the patient jobs rest for a moment, which leaves the cores to the next frames."""
        for job in self._threads:
            if job.is_patient:
                job.rests_until = time.monotonic() + _REST

    def cancel_shown(self) -> None:
        if job := self.shown:
            job.cancelled = True

    def shut_down(self) -> None:
        for job in self._threads:
            job.cancelled = True
        while self._threads:
            self._threads.popitem()[1].join()
        self._ticker.stop()


def report(error: Exception) -> None:
    """Pass an error on to the guard, which shows it. A cancellation needs no message."""
    if not isinstance(error, Cancelled):
        raise error
