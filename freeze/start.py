"""The program that both executables of the application run."""

import ctypes.util
import multiprocessing
import os
import sys
from pathlib import Path

from tussis.__main__ import main


def _offer_own_portaudio() -> None:
    """Let sounddevice find the application's PortAudio, where the system has none."""
    own, find = Path(__file__).with_name("libportaudio.so.2"), ctypes.util.find_library

    def find_library(name: str) -> str | None:
        return find(name) or (str(own) if name == "portaudio" and own.exists() else None)

    ctypes.util.find_library = find_library


def _spare_other_programs() -> None:
    """Keep the application's libraries from the programs that it starts, such as a PDF viewer."""
    os.environ.pop("LD_LIBRARY_PATH", None)
    if before := os.environ.pop("LD_LIBRARY_PATH_ORIG", ""):
        os.environ["LD_LIBRARY_PATH"] = before
    # The process that trains must then set its own up, as a new start of the application does.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


if __name__ == "__main__":
    if sys.platform == "linux":
        _offer_own_portaudio()
        _spare_other_programs()
    # The process that trains is this executable again, and goes no further than here.
    multiprocessing.freeze_support()
    sys.exit(main())
