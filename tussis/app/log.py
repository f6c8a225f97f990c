"""The log file, for bug reports. It holds errors and file names, and never sound or marks."""

import contextlib
import faulthandler
import logging
import platform
import sys
from pathlib import Path

from tussis import __version__
from tussis.app import preferences
from tussis.study.errors import doubts

ADVICE = "Your marks are safe. Help ▸ Show the log has the details."
_BYTES = 1_000_000


class _Once(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._told: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self._told
        self._told.add(record.getMessage())
        return is_new


def path() -> Path:
    return preferences.user_folder() / "tussis.log"


def start() -> None:
    """Send the log to its file and doubts to the console. The file is made when first needed."""
    with contextlib.suppress(OSError):
        path().parent.mkdir(parents=True, exist_ok=True)
        # Only here: Windows renames no file that another window has open.
        if path().stat().st_size > _BYTES:
            path().replace(path().with_suffix(".log.1"))
    handler = logging.FileHandler(path(), "a", "utf-8", delay=True, errors="replace")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    # A log that cannot be written must not add its own tracebacks to the fault.
    logging.raiseExceptions = False
    logging.getLogger().addHandler(handler)
    if sys.stderr:
        console = logging.StreamHandler()
        console.addFilter(_Once())
        doubts.addHandler(console)
    logging.getLogger("tussis").setLevel(logging.INFO)


def follow_window() -> None:
    """Log crashes and stray exceptions too, since a window has no console."""
    logger = logging.getLogger("tussis")
    logger.info("Tussis %s, Python %s, %s", __version__, platform.python_version(), sys.platform)
    sys.excepthook = lambda kind, error, trace: logger.error("Uncaught", exc_info=error)
    with contextlib.suppress(OSError):
        faulthandler.enable(path().with_name("crashes.log").open("a", encoding="utf-8"))
