"""A list of all that Tussis can do, narrowed by typing."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QWidget

from tussis.study.errors import TussisError
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.panels.table import Table
from tussis.widgets.reach import named


class Listed(NamedTuple):
    """An action: its text, its keys and its menu. `lacks` says why it cannot be done now, if so."""

    text: str
    keys: str
    place: str
    name: str
    lacks: str = ""


class FindActionDialog(Dialog):
    def __init__(
        self, parent: QWidget, actions: Sequence[Listed], chosen: Callable[[str], None]
    ) -> None:
        """`chosen` is given the action's name once the dialog has closed."""
        super().__init__(parent, "Find an action", self._check)
        self._actions = actions
        self.words = named(QLineEdit(placeholderText="Type what you want to do"), "Search")
        table = Table[Listed](("Action", "Keys", "Menu"), lambda each: each[:3], stretch=0)
        self.table = named(table, "Actions")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setResizeContentsPrecision(200)
        self.table.doubleClicked.connect(self.accept)
        self.words.textChanged.connect(self._narrow)
        self.accepted.connect(lambda: chosen(self._selected().name))
        self.ok.setText("Do it")
        self.lay_out(self.words, self.table)
        self.resize(760, 520)
        self._narrow("")

    def _narrow(self, text: str) -> None:
        words = text.casefold().split()

        def has_all(*texts: str) -> bool:
            return all(word in " ".join(texts).casefold() for word in words)

        found = [each for each in self._actions if has_all(*each[:4])]
        found.sort(key=lambda each: (bool(each.lacks), not has_all(each.text)))
        self.table.show_items(found, [0] if found else [])

    def _check(self) -> None:
        if lacks := self._selected().lacks:
            raise TussisError(lacks)

    def _selected(self) -> Listed:
        if not (rows := self.table.selectionModel().selectedRows()):
            raise TussisError("No action has all of those words.")
        return self.table.items[rows[0].row()]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.table.keyPressEvent(event)
            event.accept()
        else:
            super().keyPressEvent(event)
