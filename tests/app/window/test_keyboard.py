"""The review keys work whatever was clicked last, and whatever the keyboard's layout."""

import sys

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLabel,
    QWidget,
)

from tests.app.window.driver import CONTROL, NONE, SHIFT, wait_until
from tussis.widgets.dialogs.trial import TrialDialog

DRAWER_KEYS = {"align": "A", "tune": "Shift+T", "audit": "Shift+U", "raters": "Shift+R"}
REVIEW_KEYS = {"M": "mark", "Space": "play", "N": "next", "X": "reject", "Return": "accept"}
REVIEW_KEYS |= {"2": "label 2", "Del": "delete", "Left": "left", "Ctrl+Z": "undo"}


def up_arrow(box):
    return QPoint(box.width() - 6, 5)


@pytest.fixture
def fired(app):
    """The names of the actions that are triggered. The actions themselves no longer run."""
    app.click(6.2, CONTROL)
    app.bench.failed.emit("another window too")
    names = []
    for name, action in app.window.acts.items():
        if name not in DRAWER_KEYS:
            action.triggered.disconnect()
            action.triggered.connect(lambda _=False, name=name: names.append(name))
    return names


def test_the_review_keys_work_after_a_click_on_any_control(app, fired):
    kinds = (QAbstractButton, QAbstractItemView, QAbstractSlider, QAbstractSpinBox, QComboBox)
    clicked, dead = set(), []
    for drawer, key in DRAWER_KEYS.items():
        for control in app.window.findChildren(QWidget):
            if control in clicked or not isinstance(control, (*kinds, QLabel)):
                continue
            if not app.window.acts[drawer].isChecked():
                app.click(9)
                app.press(key)
            if not control.isVisible():
                continue
            clicked.add(control)
            is_box = isinstance(control, QAbstractSpinBox)
            app.click_on(control, up_arrow(control) if is_box else None)
            if popup := QApplication.activePopupWidget():
                QTest.keyClick(popup, Qt.Key.Key_Escape)
                app.focus()
            fired.clear()
            app.press(*REVIEW_KEYS)
            if fired != list(REVIEW_KEYS.values()):
                dead.append((drawer, type(control).__name__))
                app.click(9)
    app.settle()
    assert {app.views.audit.minutes, app.views.tune.tolerance, app.views.marks} <= clicked
    assert dead == []


@pytest.mark.parametrize(
    ("drawer", "name"), [("audit", "minutes"), ("tune", "tolerance"), ("tune", "wanted")]
)
def test_a_box_takes_every_key_while_it_is_typed_in_and_none_after(app, fired, drawer, name):
    app.press(DRAWER_KEYS[drawer])
    box = getattr(getattr(app.views, drawer), name)

    def type_in(text):
        app.click_on(box)
        app.press("Ctrl+A")
        app.type(text)

    type_in("2")
    app.press("Return")
    assert (box.value(), fired) == (2, [])
    type_in("7")
    app.press(*(key for key in REVIEW_KEYS if key != "Return"), "Shift+V", "Esc")
    assert (box.value(), fired) == (2, [])
    app.press("M")
    assert fired == ["mark"]

    # Buttons in this window take no focus, so Qt alone would leave it in the box.
    type_in("2")
    app.click_on(app.views.toolbar.widgetForAction(app.window.acts["zoom in"]))
    app.press("M")
    assert fired == ["mark", "zoom in", "mark"]
    app.settle()


def test_the_review_keys_work_after_a_click_in_the_training_window(app, fired):
    dialog = TrialDialog(app.window, "ROCKET")
    dialog.show()
    dialog.activateWindow()
    wait_until(dialog.isActiveWindow)
    app.press(*REVIEW_KEYS)
    assert fired == list(REVIEW_KEYS.values())

    (cancel,) = (button for button in dialog.buttons.buttons() if button is not dialog.ok)
    rejected = []
    dialog.rejected.connect(lambda: rejected.append(True))
    app.press("Tab")
    while not cancel.hasFocus():
        app.press("Tab")
    app.press("Space")
    assert rejected == [True]


def test_down_and_up_go_on_from_a_deleted_row(app):
    for time in (1, 3, 4, 5, 7, 8, 9):
        app.click(time, CONTROL)

    def selected():
        return [round(mark.center) for mark in app.bench.selected_marks()]

    app.click_row(app.views.marks, 2)
    app.press("Del", "Down")
    assert selected() == [5]
    app.press("Del", "Up")
    assert selected() == [3]
    app.press("Down", "Shift+Down", "Del", "Down")
    assert selected() == [9]
    app.press("Del", "Down")
    assert selected() == [3]


def press_at(place, character, modifiers=NONE, native=0):
    """Press the key at the `place` of a US letter, on a layout that has `character` there."""
    scan, mac = {"M": (50, 46), "Z": (44, 6), "V": (47, 9), ",": (51, 43), "2": (3, 19)}[place]
    scan += 0 if sys.platform == "win32" else 8
    key = ord(character.upper()[0])
    event = QKeyEvent(QEvent.Type.KeyPress, key, modifiers, scan, mac, native, character)
    QApplication.sendEvent(QApplication.focusWidget(), event)
    QApplication.processEvents()


LAYOUTS = {
    "Russian": "\u044c\u044f\u043c\u0431",
    "Greek": "\u03bc\u03b6\u03c9,",
    "Hebrew": "\u05e6\u05d6V\u05ea",
    "Arabic": "\u0629\u0626{\u0648",
    "Thai": "\u0e17\u0e1c\u0e2d\u0e21",
}


def test_letter_keys_go_by_their_place_on_a_layout_without_latin_letters(app, fired):
    for layout, (m, z, v, comma) in LAYOUTS.items():
        for focused in (app.tracks.waveform, app.views.marks.viewport()):
            app.click_on(focused)
            fired.clear()
            press_at("M", m)
            press_at("Z", z, CONTROL)
            press_at("V", v, SHIFT)
            press_at(",", comma)
            assert fired == ["mark", "undo", "not reviewed", "previous mark"], layout


def test_letter_keys_go_by_their_letter_on_a_latin_layout(app, fired):
    press_at("M", ",")  # French
    press_at("2", "é")
    press_at("Z", "y")  # German
    if sys.platform == "linux":
        press_at("M", "µ", native=0x80)  # AltGr
    assert fired == ["previous mark", "confirm coughers"]
