"""Standard output and error, which a windowed program on Windows does not have."""

import ctypes
import io
import logging
import os
import sys

_ERROR_ICON = 0x10

# What would have gone to standard error, if there were one.
unseen: list[str] = []


def prepare() -> None:
    """Let output be written where there is no console, and messages be UTF-8 in a pipe."""
    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    # Standard error stays None, which is how the rest of Tussis knows that nobody reads it.
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")


def show_unseen() -> None:
    """Log why Tussis ends, and on Windows show it in a box, if there was no console to say it."""
    if not unseen:
        return
    text = "\n".join(unseen[-5:])
    logging.getLogger(__name__).error(text)
    if windows := getattr(ctypes, "windll", None):
        # The system's own box, since Qt may be what failed.
        windows.user32.MessageBoxW(None, text, "Tussis", _ERROR_ICON)
