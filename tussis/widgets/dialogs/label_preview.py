"""The parts of the preview of a label file: its table, and its marks over the sound."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QTableWidget, QTableWidgetItem

from tussis.formats.labels.answers import ROLES
from tussis.formats.labels.tables.grid import Grid
from tussis.study.edits.annotations import Annotation
from tussis.study.errors import TussisError
from tussis.study.signal.sound import Sound, duration
from tussis.widgets.plots import Plot
from tussis.widgets.theme import colours, tint

_MOST_ROWS, _MOST_DRAWN = 100, 60
_SECONDS, _STEPS = 20.0, 800
_UNSETTLED = "⚠ Choose…"


class ColumnTable(QTableWidget):
    """The first rows of a table, under a drop-down for the role of each column."""

    # A column's index, and the role that the user has given it.
    chosen = Signal(int, str)

    def __init__(self, grid: Grid) -> None:
        super().__init__(1 + min(len(grid.rows), _MOST_ROWS), len(grid.titles))
        self.setAccessibleName("The file's columns")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.boxes = [self._box(grid, index) for index in range(len(grid.titles))]
        self.show_cells(grid)
        self.resizeRowsToContents()

    def _box(self, grid: Grid, index: int) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(f"Role of {grid.called(index)}")
        box.setPlaceholderText(_UNSETTLED)
        box.setMaxVisibleItems(len(ROLES))
        for role, title in ROLES.items():
            box.addItem(title, role)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 20)
        box.activated.connect(lambda _: self.chosen.emit(index, box.currentData()))
        self.setCellWidget(0, index, box)
        self.setColumnWidth(index, 128)
        return box

    def show_cells(self, grid: Grid) -> None:
        self.setHorizontalHeaderLabels([t[:40] or str(n) for n, t in enumerate(grid.titles, 1)])
        self.setVerticalHeaderLabels(["Holds", *map(str, grid.lines[:_MOST_ROWS])])
        for row, cells in enumerate(grid.rows[:_MOST_ROWS], 1):
            for index, cell in enumerate(cells):
                self.setItem(row, index, QTableWidgetItem(" ".join(cell[:100].split())))

    def show_roles(self, roles: Sequence[str], unsettled: set[int | None]) -> None:
        for index, (box, role) in enumerate(zip(self.boxes, roles, strict=False)):
            box.setEnabled(role in ROLES)
            box.setPlaceholderText(_UNSETTLED if role in ROLES else "Kept")
            box.setCurrentIndex(-1 if index in unsettled else box.findData(role))
        if first := min((index for index in unsettled if index is not None), default=0):
            self.scrollTo(self.model().index(0, first))


class MarksPlot(Plot):
    """Some seconds of the sound, with the marks that the import would put there."""

    def __init__(self, sound: Sound | None) -> None:
        super().__init__("Seconds", "")
        self._sound = sound
        self.marks: list[Annotation] = []
        self.start = 0.0
        self.setMinimumSize(300, 120)

    def show_marks(self, marks: Sequence[Annotation], around: float) -> None:
        """Show the stretch that has the time `around` near its beginning."""
        self.start = 0.0 if around < 0.75 * _SECONDS else around - 2
        end = self.start + _SECONDS
        self.marks = [each for each in marks if each.end >= self.start and each.start <= end]
        self.refresh()

    def _draw_sound(self, sound: Sound, end: float) -> None:
        first, last = (min(round(t * sound.rate), sound.frames) for t in (self.start, end))
        if step := (last - first) // _STEPS:
            samples = sound.read(first, first + step * _STEPS).reshape(_STEPS, step)
            peaks = np.abs(samples).max(axis=1)
            heights = np.outer(peaks / max(peaks.max(), 1e-9), (-1, 1)).ravel()
            times = self.start + np.repeat(np.arange(_STEPS), 2) * step / sound.rate
            self.canvas.plot(times, heights, pen=colours().signal)

    def draw(self) -> None:
        import pyqtgraph

        end = self.start + _SECONDS
        if self._sound and duration(self._sound) > self.start:
            end = min(end, duration(self._sound))
            # A file that has gone away is reported by the tracks.
            with suppress(TussisError, OSError):
                self._draw_sound(self._sound, end)
        for number, each in enumerate(self.marks[:_MOST_DRAWN]):
            look = {"brush": tint(colours().accent, 0.25), "pen": colours().accent}
            self.canvas.addItem(pyqtgraph.LinearRegionItem(each[:2], movable=False, **look))
            name = pyqtgraph.TextItem(each.text[:20], color=colours().text, anchor=(0, 0))
            # On two lines, so that the names of neighbours do not run together.
            name.setPos(max(each.start, self.start), 1.7 - 0.3 * (number % 2))
            self.canvas.addItem(name)
        self.canvas.hideAxis("left")
        self.canvas.setRange(xRange=(self.start, end), yRange=(-1.05, 1.7), padding=0)
