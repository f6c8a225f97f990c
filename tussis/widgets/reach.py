"""Reaching every control by Tab, and naming each for screen readers."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFormLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QMenuBar,
    QPlainTextEdit,
    QScrollBar,
    QWidget,
)

_HOLDERS = (QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QMenuBar)
_CONTROLS = (QAbstractButton, QAbstractSlider, QPlainTextEdit, *_HOLDERS[:-1])
_Key = Qt.Key
W = TypeVar("W", bound=QWidget)
# The keys that work a control. The window's actions have them too.
_WORKING = frozenset(
    (
        *(_Key.Key_Space, _Key.Key_Return, _Key.Key_Enter, _Key.Key_Escape),
        *(_Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End),
        *(_Key.Key_PageUp, _Key.Key_PageDown),
    )
)


def _is_part(widget: QWidget) -> bool:
    """Say whether a widget is only a part of another control, as the text field of a number box."""
    parent = widget.parentWidget()
    while parent and not isinstance(parent, _HOLDERS):
        parent = parent.parentWidget()
    return bool(parent) or isinstance(widget, QHeaderView | QScrollBar)


def controls(root: QWidget) -> list[QWidget]:
    """Return the buttons, sliders, fields and tables of a window or a dialog."""
    own = (each for each in root.findChildren(QWidget) if each.window() is root.window())
    return [each for each in own if isinstance(each, _CONTROLS) and not _is_part(each)]


def name_of(control: QWidget) -> str:
    """Return what a screen reader calls a control."""
    return control.accessibleName() or (
        control.text() if isinstance(control, QAbstractButton) else ""
    )


def named(control: W, name: str) -> W:
    control.setAccessibleName(name)
    return control


def _widgets(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if widget := item.widget():
            yield widget
        elif inner := item.layout():
            yield from _widgets(inner)


def name_by_labels(root: QWidget) -> None:
    """Give each control in a form that has no name of its own that of its row."""
    roles, wanted = QFormLayout.ItemRole, set(controls(root))
    for form in root.findChildren(QFormLayout):
        for row in range(form.rowCount()):
            title, field = form.itemAt(row, roles.LabelRole), form.itemAt(row, roles.FieldRole)
            if title and field and isinstance(label := title.widget(), QLabel):
                inner = field.layout()
                for each in _widgets(inner) if inner else [field.widget()]:
                    if each in wanted and each and not name_of(each):
                        each.setAccessibleName(label.text())


def name_lone_view(dialog: QWidget) -> None:
    """Name a dialog's table or list after the dialog, if it has only that one."""
    views = [each for each in controls(dialog) if isinstance(each, QAbstractItemView)]
    if len(views) == 1 and not name_of(views[0]):
        views[0].setAccessibleName(dialog.windowTitle())


def open_to_tab(root: QWidget) -> None:
    """Let Tab stop at every control. A click still leaves the keyboard where it was."""
    for control in controls(root):
        control.setFocusPolicy(Qt.FocusPolicy(control.focusPolicy() | Qt.FocusPolicy.TabFocus))


class TabKeys(QObject):
    """Gives Space, Enter and the arrows to a control that was reached by Tab.

    Otherwise the window's actions take them, whatever has the focus. Esc goes back to `home`.
    """

    def __init__(self, window: QWidget, home: Callable[[], QWidget]) -> None:
        super().__init__(window)
        self._window, self._home = window, home

    def move(self, step: Callable[[], bool]) -> bool:
        """Move the focus by `step`. If its widget has been hidden or disabled, send it home."""
        left = QApplication.focusWidget()
        if left and not (left.isVisible() and left.isEnabled()):
            self._home().setFocus()
            return True
        open_to_tab(self._window)
        moved = step()
        reached = QApplication.focusWidget()
        if isinstance(reached, QAbstractButton | QAbstractSlider | QComboBox):
            reached.installEventFilter(self)
        return moved

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut and not QApplication.activePopupWidget():
            watched.removeEventFilter(self)
        elif isinstance(event, QKeyEvent) and event.key() in _WORKING:
            return self._work(watched, event)
        return False

    def _work(self, control: QObject, event: QKeyEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        if event.type() == QEvent.Type.KeyPress and event.key() == _Key.Key_Escape:
            self._home().setFocus()
            return True
        is_enter = event.key() in (_Key.Key_Return, _Key.Key_Enter)
        if (
            event.type() == QEvent.Type.KeyPress
            and is_enter
            and isinstance(control, QAbstractButton)
        ):
            control.click()
            return True
        return False
