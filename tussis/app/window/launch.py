"""Starting Qt and showing the window."""

import gc
import logging
import signal
import sys
from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from tussis.app import log
from tussis.app.window.main_window import MainWindow


def prepare(application: QApplication) -> None:
    application.setApplicationName("Tussis")
    application.setWindowIcon(QIcon(str(files("tussis") / "resources/icon.svg")))
    # The one style that takes a palette, and so has both themes, on every system.
    application.setStyle("Fusion")


def first_window(application: QApplication) -> MainWindow:
    prepare(application)
    window = MainWindow()
    window.session.restore_layout()
    window.show()
    # What exists now lives to the end. Searching it for garbage would cost frames, time and again.
    gc.freeze()
    return window


def launch(paths: list[Path]) -> int:
    # Every edit is on disk already, so Ctrl+C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = QApplication(sys.argv[:1])
    # Only now: why Qt cannot start must reach the console.
    qInstallMessageHandler(lambda kind, place, text: logging.getLogger("qt").warning(text))
    log.follow_window()
    window = first_window(application)
    if paths:
        window.open_paths(paths)
    return application.exec()
