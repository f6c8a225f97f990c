"""What an empty window shows."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from tussis.widgets.parts import button, column, heading, label, row
from tussis.widgets.theme import colours


class Welcome(QWidget):
    def __init__(self, open_files: QAction, open_study: QAction, demo: QAction) -> None:
        super().__init__()
        texts = (
            heading("Drop a sound file here", 2.0),
            label("Tussis looks for coughs in it, and you accept or reject each with one key."),
            label("WAV, FLAC, MP3 or OGG, with an accelerometer CSV if you have one.", faint=True),
        )
        promise = label("Every edit is saved at once. Nothing leaves this computer.", faint=True)
        for text in (*texts, promise):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons = [
            button("Open a recording…", open_files.trigger),
            button("Open a study…", open_study.trigger),
            button("Try the synthetic demo", demo.trigger),
        ]
        for each in self.buttons:
            each.setMinimumSize(190, 38)
        self.buttons[0].setDefault(True)
        layout = column(None, *texts, row(None, *self.buttons, None, margin=18), promise, None)
        layout.setSpacing(10)
        self.setLayout(layout)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours().line), 2, Qt.PenStyle.DashLine))
            painter.setBrush(QColor(colours().base))
            painter.drawRoundedRect(self.rect().adjusted(28, 24, -28, -20), 14, 14)
