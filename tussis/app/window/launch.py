"""Starting Qt and showing the window."""

import signal
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tussis.app.window.main_window import MainWindow


def prepare(application: QApplication) -> None:
    application.setApplicationName("Tussis")
    # The one style that takes a palette, and so has both themes, on every system.
    application.setStyle("Fusion")


def launch(paths: list[Path]) -> int:
    # Every edit is on disk already, so Ctrl+C may simply end the process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = QApplication(sys.argv[:1])
    prepare(application)
    window = MainWindow()
    if window.screen().availableSize().height() < 900:
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
    if paths:
        window.open_paths(paths)
    return application.exec()
