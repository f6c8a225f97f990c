"""Editing the study's labels."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QListWidget, QListWidgetItem, QWidget

from tussis.study.edits.labels import new_label
from tussis.study.records import Label
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import button, column, label, row, swatch

_ID = Qt.ItemDataRole.UserRole


class LabelsDialog(Dialog):
    def __init__(
        self, parent: QWidget, labels: Sequence[Label], apply: Callable[[list[Label]], None]
    ) -> None:
        super().__init__(parent, "Labels", lambda: apply(self._edited()))
        self._labels = {each.id: each for each in labels}
        self.list = QListWidget()
        for each in labels:
            self._append(each)
        self.list.setCurrentRow(0)
        self.add = button("Add", self._add)
        self.remove = button("Remove", lambda: self.list.takeItem(self.list.currentRow()))
        self.up = button("Move up", lambda: self._move(-1))
        down, colour = button("Move down", lambda: self._move(1)), button("Colour…", self._colour)
        hint = (
            "The keys 1 to 9 give the first nine labels. "
            "Double-click a label to rename it; its marks follow."
        )
        self.lay_out(
            row(self.list, column(self.add, self.remove, self.up, down, colour, None)),
            label(hint, faint=True, wrap=True),
        )

    def _append(self, new: Label) -> QListWidgetItem:
        self._labels[new.id] = new
        item = QListWidgetItem(swatch(new.colour), new.name)
        item.setData(_ID, new.id)
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.list.addItem(item)
        return item

    def _add(self) -> None:
        item = self._append(new_label("new label", list(self._labels.values())))
        self.list.setCurrentItem(item)
        self.list.editItem(item)

    def _move(self, step: int) -> None:
        here = self.list.currentRow()
        if here >= 0 and 0 <= here + step < self.list.count():
            self.list.insertItem(here + step, self.list.takeItem(here))
            self.list.setCurrentRow(here + step)

    def _colour(self) -> None:
        if item := self.list.currentItem():
            old = self._labels[item.data(_ID)]
            if (colour := QColorDialog.getColor(QColor(old.colour), self)).isValid():
                self._labels[old.id] = replace(old, colour=colour.name())
                item.setIcon(swatch(colour.name()))

    def _edited(self) -> list[Label]:
        items = (self.list.item(index) for index in range(self.list.count()))
        return [replace(self._labels[item.data(_ID)], name=item.text().strip()) for item in items]
