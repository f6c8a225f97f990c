"""Open the window on a study, or on sound and motion files."""

import argparse
import os
import sys
from pathlib import Path

from tussis.study.errors import TussisError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")


def run(options: argparse.Namespace) -> int:
    # Without a console, the window must be the one to complain.
    for path in options.paths if sys.stderr else ():
        if not os.path.exists(path):
            raise TussisError(f"{path} is not a file, a folder or a command. See `tussis --help`.")
    return show(options.paths)


def show(paths: list[Path]) -> int:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise TussisError("There is no screen to open the window on: DISPLAY is not set.")
    # Imported here, so that the other commands work without Qt's system libraries.
    from tussis.app.window.launch import launch

    return launch(paths)
