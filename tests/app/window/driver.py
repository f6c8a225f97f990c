"""Using the real window as a person does: by keys, mouse and drops."""

import time

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit

from tussis.app.window.launch import prepare
from tussis.app.window.main_window import MainWindow

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        QApplication.processEvents()
        time.sleep(0.003)


class Driver:
    def __init__(self):
        prepare(QApplication.instance())
        self.window = MainWindow()
        self.bench, self.views = self.window.bench, self.window.views
        self.tracks, self.timeline = self.views.tracks, self.bench.timeline
        self.window.resize(1366, 730)
        self.window.show()
        self.focus()

    def focus(self):
        self.window.activateWindow()
        wait_until(lambda: self.window.isActiveWindow() or QApplication.activeModalWidget())

    def settle(self):
        QApplication.processEvents()
        wait_until(lambda: not self.bench.jobs.running and not self.tracks.spectrogram.busy)
        QApplication.processEvents()

    def drop(self, *paths, on=None):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        target = on or self.window
        place = QPointF(target.mapTo(self.window, target.rect().center()))
        for kind in (QDragEnterEvent, QDropEvent):
            QApplication.sendEvent(
                self.window, kind(place, Qt.DropAction.CopyAction, data, LEFT, NONE)
            )
        self.settle()

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
            QApplication.processEvents()

    def point(self, time, track=None):
        track = track or self.tracks.waveform
        return QPoint(round(track.x_of(float(time))), track.height() // 2)

    def click(self, time, modifier=NONE, track=None):
        QTest.mouseClick(track or self.tracks.waveform, LEFT, modifier, self.point(time, track))

    def drag(self, start, end, track=None):
        track = track or self.tracks.waveform
        QTest.mousePress(track, LEFT, NONE, self.point(start, track))
        for time_ in ((start + end) / 2, end):
            QTest.mouseMove(track, self.point(time_, track))
        QTest.mouseRelease(track, LEFT, NONE, self.point(end, track))

    def wheel(self, time, across=0, along=0, modifier=NONE):
        place, nothing = QPointF(self.point(time)), Qt.MouseButton.NoButton
        turn, phase = QPoint(across, along), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(place, place, QPoint(), turn, nothing, modifier, phase, False)
        QApplication.sendEvent(self.tracks.waveform, event)

    def push(self, button):
        QTest.mouseClick(button, LEFT)
        QApplication.processEvents()

    def click_row(self, view, row):
        place = view.visualRect(view.model().index(row, 0)).center()
        QTest.mouseClick(view.viewport(), LEFT, NONE, place)
        self.settle()

    def fill(self, field, text):
        field.selectAll()
        QTest.keyClicks(field, text)

    def dialog(self):
        QApplication.processEvents()
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()][-1]

    def answer(self, text):
        self.push(next(button for button in self.dialog().buttons() if button.text() == text))
        self.focus()
        self.settle()

    def accept_all(self):
        self.press("0", "Shift+Return")
        self.answer("Accept them")

    def choose(self, path):
        """In the file dialog that is open."""
        dialog = self.dialog()
        self.fill(dialog.findChild(QLineEdit, "fileNameEdit"), str(path))
        dialog.accept()
        self.settle()

    def confirm(self):
        self.push(self.dialog().ok)
        self.focus()
        self.settle()

    @property
    def marks(self):
        """As the table shows them."""
        return list(self.views.marks.items)

    @property
    def lane(self):
        return self.window.do.lanes.active

    @property
    def open_centers(self):
        return self.lane.open_centers.tolist()

    @property
    def status(self):
        return self.views.status.text.text()

    def warnings(self):
        """Read and dismiss the banner. Many tests open a second window, and are told so."""
        messages = [text for text in self.views.banner.messages if "another window too" not in text]
        self.views.banner.dismiss()
        return messages

    def click_on(self, widget, place=None, modifier=NONE):
        """Click whichever part of `widget` is at `place`, as a box's text field or its arrow."""
        place = widget.rect().center() if place is None else place
        target = widget.childAt(place) or widget
        QTest.mouseClick(target, LEFT, modifier, target.mapFrom(widget, place))
        QApplication.processEvents()

    def type(self, text):
        """Type into whatever has the keyboard."""
        for character in text:
            QTest.keyClicks(QApplication.focusWidget() or self.window, character)
        QApplication.processEvents()
