"""The one thread that talks to the sound system, any call of which may hang for good."""

import atexit
import ctypes
import queue
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

T = TypeVar("T")

_NAME = "playback"
_CLOSING_SECONDS = 2.0
# Not a ThreadPoolExecutor, for whose threads Python waits at exit.
_tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
_thread: threading.Thread | None = None
_is_ending = False


def start_thread(work: Callable[[], None]) -> threading.Thread:
    """Start a thread that `shut_down` waits for, and that never keeps Tussis from ending."""
    (thread := threading.Thread(target=work, name=_NAME, daemon=True)).start()
    return thread


def _settle(future: Future[T], work: Callable[[], T]) -> None:
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)


def _serve(earlier: threading.Thread | None) -> None:
    if earlier:
        earlier.join()
    while task := _tasks.get():
        task()


def submit(work: Callable[[], T]) -> Future[T]:
    """Have the thread do `work` after all that was submitted before. Call from one thread only."""
    global _thread, _is_ending
    if _is_ending or not _thread:
        _thread, _is_ending = start_thread(partial(_serve, _thread)), False
    _tasks.put(partial(_settle, future := Future[T](), work))
    return future


def shut_down() -> None:
    """Wait a short while for playback's threads to end. Stop every `Playback` first."""
    global _is_ending
    if _thread and not _is_ending:
        _is_ending = True
        _tasks.put(None)
    deadline = time.monotonic() + _CLOSING_SECONDS
    for thread in threading.enumerate():
        if thread.name == _NAME:
            thread.join(max(deadline - time.monotonic(), 0))
    if _thread and _thread.is_alive():
        _abandon_portaudio()


def _abandon_portaudio() -> None:
    """Let Python exit without touching PortAudio, whose threads hang on a device."""
    library = sys.modules.get("sounddevice")
    if library and hasattr(library, "_exit_handler"):
        # It would close the stream, and hang too.
        atexit.unregister(library._exit_handler)
        # Unloading the code that those threads are running would crash the process.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(library._lib))
