"""The templates that a motion model has learnt."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QScrollArea, QWidget

from tussis.detectors.bank import Bank, Voter
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label
from tussis.widgets.theme import colours

_COLUMNS, _WIDTH, _HEIGHT, _TITLE = 5, 140, 122, 22


class TemplateSheet(QWidget):
    """Draws the templates in order of rank, with a strip for each axis, all on one scale."""

    def __init__(self, bank: Bank) -> None:
        super().__init__()
        self._bank = bank
        self.setFixedSize(_COLUMNS * _WIDTH, -(-bank.size // _COLUMNS) * _HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        bank = self._bank
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for rank in range(bank.size):
                cell = QRectF(
                    rank % _COLUMNS * _WIDTH, rank // _COLUMNS * _HEIGHT, _WIDTH - 6, _HEIGHT - 6
                )
                painter.setOpacity(1 if rank < bank.used else 0.45)
                painter.fillRect(cell, QColor(colours().base))
                painter.setPen(QColor(colours().text))
                painter.drawText(
                    cell.adjusted(6, 3, 0, 0),
                    f"{rank + 1}{'' if rank < bank.used else '  not in use'}",
                )
                for voter in bank.voters:
                    if rank < len(voter.radii):
                        self._draw(painter, cell.adjusted(20, _TITLE, -6, -4), voter, rank)

    def _draw(self, painter: QPainter, cell: QRectF, voter: Voter, rank: int) -> None:
        strip = cell.height() / 3
        scale = 0.75 * strip / max(self._bank.peak, 1e-9)
        xs = np.linspace(cell.left(), cell.right(), voter.templates.shape[1]).tolist()
        for axis, values in zip(voter.columns, voter.templates[rank].T, strict=True):
            middle = cell.top() + (axis + 0.5) * strip
            painter.setPen(QPen(QColor(colours().axes[axis]), 1.4))
            painter.drawText(
                QRectF(cell.left() - 16, middle - 9, 14, 18),
                Qt.AlignmentFlag.AlignCenter,
                self._bank.letters[axis],
            )
            painter.drawPolyline(
                [QPointF(x, middle - v * scale) for x, v in zip(xs, values.tolist(), strict=True)]
            )


class TemplatesDialog(Dialog):
    def __init__(self, parent: QWidget, name: str, bank: Bank, about: str) -> None:
        super().__init__(parent, f"Templates of {name}", None)
        self.sheet, scroll = TemplateSheet(bank), QScrollArea()
        scroll.setWidget(self.sheet)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setMinimumSize(self.sheet.width() + 20, min(self.sheet.height(), 3 * _HEIGHT) + 4)
        seconds = bank.voters[0].templates.shape[1] / bank.rate
        shape = f"Each template is {seconds:g} s of filtered movement. The most useful come first."
        shape += (
            "" if bank.letters == "xyz" else " L, M and H are low, middle and high frequencies."
        )
        self.lay_out(label(f"{about} {shape}", wrap=True), scroll)
