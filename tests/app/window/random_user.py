"""A user who presses, clicks and drags at random."""

import random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QMessageBox,
    QToolButton,
    QWidget,
)

from tests.app.window.driver import CONTROL, LEFT, NONE, SHIFT
from tussis.widgets.dialogs.count import CountDialog
from tussis.widgets.dialogs.dialog import TextsDialog
from tussis.widgets.tracks.track import GUTTER, Track

_CONTROLS = (QAbstractButton, QAbstractItemView, QAbstractSlider, QAbstractSpinBox, QComboBox)
# Actions that take seconds, since they load a library or run a model.
_SLOW = ("adapt", "rescan", "suggest coughers", "sync")
_COMMON_KEYS = ("M", "Return", "X", "N", "Del", "S", "J", "2", "V", "Ctrl+Z", "Z", ".", "T", "A")
_TEXTS = ("", "far", "wet, not sure", "0,5", "12", "-3", "1e9", "nan", "<b>&")


class RandomUser:
    """Does one thing at each `step`, and keeps a list of them for a failure's message."""

    def __init__(self, app, seed, *, patient):
        self.app, self.done, self._random = app, [], random.Random(seed)
        actions = app.window.acts
        self._left_out = [actions[name] for name in ("quit", *(() if patient else _SLOW))]
        self._patient = patient
        self._keys = [
            key.toString()
            for action in actions.values()
            if action not in self._left_out
            for key in action.shortcuts()[:1]
        ]
        self._keys += ["Up", "Down", "Shift+Down", "Tab"]

    def step(self):
        if dialog := QApplication.activeModalWidget():
            self._answer(dialog)
        elif popup := QApplication.activePopupWidget():
            keys = ["Down"] * self._random.randrange(12) + [self._random.choice(["Return", "Esc"])]
            self.done.append(f"in the open list: {keys}")
            for key in keys:
                QTest.keySequence(popup, key)
        else:
            self.app.focus()
            weights = {self._press: 10, self._click: 4, self._drag: 4, self._use_control: 3}
            weights |= {self._turn_wheel: 1}
            if self.app.views.gallery.isVisible():
                weights = {self._press: 10, self._click_gallery: 4, self._use_control: 3}
            self._random.choices(list(weights), list(weights.values()))[0]()
        self.app.settle()

    def leave(self):
        """Close whatever is open, and give the keyboard back to the tracks."""
        while shown := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            shown.close()
        self.app.focus()
        self.app.press("Esc", "Esc")
        self.app.settle()

    def _press(self):
        key = self._random.choice(self._random.choice([self._keys, _COMMON_KEYS]))
        self.done.append(f"press {key}")
        self.app.press(key)

    def _answer(self, dialog):
        """Dialogs that write files or train are only opened and closed."""
        title = dialog.windowTitle()
        if isinstance(dialog, QMessageBox):
            button = self._random.choice(dialog.buttons())
            self.done.append(f"in {title}: {button.text()}")
            self.app.push(button)
        elif isinstance(dialog, TextsDialog) and self._random.random() < 0.7:
            name, text = self._random.choice(list(dialog.fields)), self._random.choice(_TEXTS)
            self.done.append(f"in {title}: {text!r} as {name}")
            self.app.fill(dialog.fields[name], text)
            self.app.push(dialog.ok)
        elif isinstance(dialog, CountDialog):
            self.done.append("begin counting")
            self.app.push(dialog.ok)
        else:
            self.done.append(f"close {title}")
            dialog.close()

    def _click_gallery(self):
        gallery, index = self.app.views.gallery, self._random.randrange(18)
        click = self._random.choice([QTest.mouseClick] * 4 + [QTest.mouseDClick])
        self.done.append(f"{click.__name__} on tile {index}")
        click(gallery, LEFT, NONE, gallery.place_of(index).center().toPoint())

    def _place(self):
        """A track, and a place on it: half of the time on a mark's center or edge."""
        tracks = [each for each in self.app.tracks.findChildren(Track) if each.isVisible()]
        track = self._random.choice(tracks)
        x = self._random.randrange(track.width())
        if (marks := track.overlay.work.marks_in(track.view)) and self._random.random() < 0.5:
            mark = self._random.choice(marks)
            time = self._random.choice([mark.start, mark.center, mark.end])
            x = min(max(round(track.x_of(time)), GUTTER), track.width() - 1)
        return track, QPoint(x, track.height() // 2)

    def _note(self, what, track, place):
        self.done.append(f"{what} at {track.time_at(place.x()):.3f} s on {type(track).__name__}")

    def _click(self):
        track, place = self._place()
        kind = self._random.choice(["click", "click", "Ctrl", "Shift", "double", "right"])
        self._note(kind, track, place)
        if kind == "right":
            reason = QContextMenuEvent.Reason.Mouse
            event = QContextMenuEvent(reason, place, track.mapToGlobal(place))
            QApplication.sendEvent(track, event)
            return
        QTest.mouseClick(track, LEFT, {"Ctrl": CONTROL, "Shift": SHIFT}.get(kind, NONE), place)
        if kind == "double":
            QTest.mouseDClick(track, LEFT, NONE, place)
            QTest.mouseRelease(track, LEFT, NONE, place)

    def _drag(self):
        # Only a mark that is wide on screen can be dragged.
        if self.app.marks and self._random.random() < 0.3:
            self.done.append("press . and Z")
            self.app.press(".", "Z")
        track, start = self._place()
        end = start + QPoint(round(self._random.gauss(0, self._random.choice([30, 500]))), 0)
        button = LEFT if self._random.random() < 0.9 else Qt.MouseButton.MiddleButton
        self._note(f"drag with {button.name} to {track.time_at(end.x()):.3f} s", track, start)
        QTest.mousePress(track, button, NONE, start)
        QTest.mouseMove(track, (start + end) / 2)
        if self._random.random() < 0.3:
            self.done.append("  and before letting go,")
            self._press()
        if track not in self.app.tracks.findChildren(Track):
            return
        # Qt sends no more mouse events to a window that a dialog has blocked.
        if not QApplication.activeModalWidget():
            QTest.mouseMove(track, end)
            QTest.mouseRelease(track, button, NONE, end)

    def _turn_wheel(self):
        view, notches = self.app.timeline.view, self._random.randint(-6, 9)
        time = self._random.uniform(*view)
        self.done.append(f"wheel {notches} at {time:.3f} s")
        self.app.wheel(time, along=120 * notches)

    def _may_use(self, control):
        if isinstance(control, QToolButton) and control.defaultAction() in self._left_out:
            return False
        # Switching a detector on runs it.
        switches = [row.switch for row in self.app.views.detectors.rows.values()]
        return control.isEnabled() and (self._patient or control not in switches)

    def _use_control(self):
        controls = [
            each
            for each in self.app.window.findChildren(QWidget)
            if isinstance(each, _CONTROLS) and each.isVisible() and self._may_use(each)
        ]
        control = self._random.choice(controls)
        place = QPoint(*(self._random.randrange(max(n, 1)) for n in control.size().toTuple()))
        name = control.text() if isinstance(control, QAbstractButton) else control.accessibleName()
        self.done.append(f"click {type(control).__name__} {name} at {place.toTuple()}")
        self.app.click_on(control, place)
