"""A trial in a process of its own: it cannot freeze the window, and its crash costs nothing."""

import ctypes
import logging
import multiprocessing
import os
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection

from tussis.app import log, streams
from tussis.app.models import trial
from tussis.app.models.trial import Request, Trial
from tussis.detectors.watch import Watch
from tussis.study.errors import TussisError
from tussis.study.progress import Progress

_THIS_PROCESS, _BELOW_NORMAL = -1, 0x4000


def _yield_to_the_window() -> None:
    """Lower this process's priority, so that the window and its sound go on smoothly."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(_THIS_PROCESS), _BELOW_NORMAL)
    else:
        os.nice(5)


def _work(request: Request, pipe: Connection) -> None:
    """Train in the child process. If the window is gone, the next message ends it."""
    _yield_to_the_window()
    streams.prepare()
    watch = Watch(
        lambda share: pipe.send(("progress", share)), lambda *point: pipe.send(("point", point))
    )
    try:
        pipe.send(("done", trial.run(request, watch)))
    except TussisError as error:
        pipe.send(("refused", str(error)))
    except Exception as error:
        log.start()
        logging.getLogger(__name__).exception("Unexpected error")
        pipe.send(("refused", f"Training ran into a fault of its own ({error!r}). {log.ADVICE}"))


def run_apart(
    request: Request, progress: Progress, on_point: Callable[[float, float | None], None]
) -> Trial:
    """Train in a process of its own, and wait. `progress` is called often, and can cancel."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(request, sender), name="training", daemon=True)
    with sender:
        try:
            process.start()
        except OSError as error:
            receiver.close()
            raise TussisError(
                f"Training runs as a second program, and this computer did not start it ({error})."
            ) from error
    share = 0.0
    try:
        while True:
            progress(share)
            if not receiver.poll(0.1):
                continue
            kind, content = receiver.recv()
            if kind == "progress":
                share = content
            elif kind == "point":
                on_point(*content)
            elif kind == "refused":
                raise TussisError(content)
            else:
                done: Trial = content
                return done
    except (EOFError, OSError):
        process.join()
        raise TussisError(
            f"Training ended unexpectedly (exit status {process.exitcode}); it may have run out of "
            "memory. Your marks and the current model are untouched."
        ) from None
    finally:
        process.kill()
        process.join()
        receiver.close()
