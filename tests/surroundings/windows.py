"""A simulation of the rules for files that Windows has, and Linux has not.

`pytest -p tests.surroundings.windows` runs any tests under them, in the tests' own process.
"""

import errno
import os
import sys
import threading
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import pytest

from tussis import installing
from tussis.study.store import files

_in_force = threading.Event()


def _held():
    """Return the paths that this process has open or mapped."""
    paths = set()
    for descriptor in os.listdir("/proc/self/fd"):
        with suppress(OSError):
            paths.add(os.readlink(f"/proc/self/fd/{descriptor}"))
    mapped = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
    return paths | {line[line.index("/") :] for line in mapped if "/" in line}


def _refuse_what_is_held(event, arguments):
    # The temporary files that Linux deletes while they are open, Windows deletes on closing.
    if sys._getframe(2).f_globals["__name__"] == "tempfile":
        return
    count, held = 2 if event == "os.rename" else 1, _held()
    for path, folder in zip(arguments[:count], arguments[count:], strict=True):
        inside = "" if folder in (-1, None) else f"/proc/self/fd/{folder}"
        whole = os.path.realpath(os.path.join(inside, os.fsdecode(path)))
        if any(each == whole or each.startswith(f"{whole}/") for each in held):
            raise PermissionError(errno.EACCES, "It is being used by another process", path)


def _enforce(event, arguments):
    if not _in_force.is_set():
        return
    if event in ("os.rename", "os.remove"):
        _refuse_what_is_held(event, arguments)
    if event in ("open", "os.mkdir") and not isinstance(arguments[0], int):
        path = os.path.abspath(arguments[0])
        if len(path) > 259:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory", path)


@cache
def _hook():
    sys.addaudithook(_enforce)


@contextmanager
def simulated():
    """Refuse to move or delete what is open or mapped, and to open a path of 260 characters."""
    _hook()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "_on_windows", lambda: True)
        patch.setattr(installing, "has_short_paths", lambda: True)
        _in_force.set()
        try:
            yield
        finally:
            _in_force.clear()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    with simulated():
        return (yield)
