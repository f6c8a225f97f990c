"""Settling with the user how a motion file is read."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tussis.app.window.workbench import Workbench
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.motion.table import Table
from tussis.widgets.dialogs.motion_import import MotionLayoutDialog


class MotionImporting:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def ask(
        self, path: Path, why: MotionLayoutError, then: Callable[[MotionOptions], None]
    ) -> None:
        table = Table.sniff(path)
        try:
            guess = table.axis_columns()
        except MotionLayoutError:
            guess = list(range(len(table.names)))[-3:]
        MotionLayoutDialog(self._window, table, why.reason, guess, then).open()
