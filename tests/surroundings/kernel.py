"""Processes whose system calls a test may refuse, so that native code is covered too.

A seccomp filter halts each watched call until the test answers, in the process and all that it
starts. If the test is gone, the call fails. libseccomp comes with apt, so nothing is installed.
"""

import ctypes
import os
import select
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from ctypes import byref, c_int32, c_int64, c_uint32, c_uint64, c_void_p

import pytest

from tests.support import ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="seccomp is Linux's")

_ALLOW, _ASK, _GO_ON = c_uint32(0x7FFF0000), c_uint32(0x7FC00000), 1
_RECEIVE, _SEND = c_uint64(0xC0502100), c_uint64(0xC0182101)


class _Question(ctypes.Structure):
    _fields_ = (
        *(("id", c_uint64), ("pid", c_uint32), ("flags", c_uint32), ("number", c_int32)),
        *(("arch", c_uint32), ("place", c_uint64), ("arguments", c_uint64 * 6)),
    )


class _Answer(ctypes.Structure):
    _fields_ = (("id", c_uint64), ("value", c_int64), ("error", c_int32), ("flags", c_uint32))


class Watch:
    """`judge(call, pid, arguments)` returns the error number that a call fails with, or 0."""

    def __init__(self, calls, judge):
        self._library, self._judge = ctypes.CDLL("libseccomp.so.2"), judge
        self._library.seccomp_init.restype = c_void_p
        self._calls = {self._library.seccomp_syscall_resolve_name(c.encode()): c for c in calls}
        self._processes, self._over = [], threading.Event()

    def _filter_this_thread(self):
        library, rules = self._library, c_void_p(self._library.seccomp_init(_ALLOW))
        for number in self._calls:
            assert library.seccomp_rule_add_array(rules, _ASK, number, 0, None) == 0
        assert library.seccomp_load(rules) == 0
        questions = os.dup(library.seccomp_notify_fd(rules))
        # libseccomp would give every later filter this one's descriptor. The reset closes it.
        library.seccomp_reset(None, _ALLOW)
        library.seccomp_release(rules)
        return questions

    def _answer(self, questions):
        ioctl = ctypes.CDLL(None).ioctl
        (poll := select.poll()).register(questions, select.POLLIN)
        try:
            while not self._over.is_set():
                asked = _Question()
                if not any(events & select.POLLIN for _, events in poll.poll(50)):
                    continue
                if ioctl(questions, _RECEIVE, byref(asked)) == 0:
                    error = self._judge(self._calls[asked.number], asked.pid, asked.arguments)
                    answer = _Answer(asked.id, 0, -error, 0 if error else _GO_ON)
                    ioctl(questions, _SEND, byref(answer))
        finally:
            os.close(questions)

    @contextmanager
    def running(self):
        """Within this, `python` starts watched processes. They are ended when it is left."""
        # A filter stays with its thread for good, and passes to the processes that it starts.
        with ThreadPoolExecutor(1) as self._starter, ThreadPoolExecutor(1) as answerer:
            answering = answerer.submit(
                self._answer, self._starter.submit(self._filter_this_thread).result()
            )
            try:
                yield self
            finally:
                for process in self._processes:
                    with process:
                        process.kill()
                self._over.set()
                answering.result()

    def python(self, *arguments, cwd=ROOT, **variables):
        """Start Python as a user would: without what importing Tussis has set in this process."""
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("ORT_", "NUMBA_"))}
        options = {"cwd": cwd, "env": kept | {"PYTHONPATH": str(ROOT)} | variables, "text": True}
        options |= dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, *map(str, arguments)]
        self._processes.append(self._starter.submit(subprocess.Popen, command, **options).result())
        return self._processes[-1]


def output_of(process):
    """Wait for the process, which must succeed, and return what it printed."""
    output, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return output


def memory(pid, address, size):
    with open(f"/proc/{pid}/mem", "rb", buffering=0) as file:
        return os.pread(file.fileno(), size, address)
