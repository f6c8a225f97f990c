"""The labels, with the number keys that give them."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from tussis.study.records import Label
from tussis.widgets.parts import swatch

KEYS = 9


class LabelKeys(QListWidget):
    """Lists the labels. A click on a label does what its number key does."""

    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._labels: Sequence[Label] = ()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QListWidget.Shape.NoFrame)
        self.viewport().setAutoFillBackground(False)
        self.setSpacing(1)
        self.clicked.connect(lambda index: self.chosen.emit(index.row()))

    def set_labels(self, labels: Sequence[Label]) -> None:
        if labels == self._labels:
            return
        self._labels = labels
        self.clear()
        for key, label in enumerate(labels, 1):
            text = f"{key if key <= KEYS else ' '}   {label.name}"
            self.addItem(QListWidgetItem(swatch(label.colour), text))
        self.setFixedHeight(min(len(labels), KEYS) * (self.sizeHintForRow(0) + 2) + 4)
