"""What an empty window shows."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from tussis.widgets.fitting import room_for
from tussis.widgets.parts import button, column, heading, label, plain_tip, row
from tussis.widgets.theme import colours

_MOST_RECENT = 4


class Welcome(QWidget):
    recent_chosen = Signal(object)

    def __init__(self, open_files: QAction, open_study: QAction, demo: QAction) -> None:
        super().__init__()
        texts = (
            heading("Drop a recording here, or a folder of them", 2.0),
            label("Tussis finds the likely coughs, and plays them to you to confirm."),
            label(
                "From a recorder, a phone or a video, with its accelerometer file if it has one.",
                faint=True,
            ),
        )
        promise = label("Every edit is saved at once. Nothing leaves this computer.", faint=True)
        for text in (*texts, promise):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons = [
            button("Open a recording…", open_files.trigger),
            button("Open a study or a folder…", open_study.trigger),
            button("Try the synthetic demo", demo.trigger),
        ]
        for each in self.buttons:
            each.setMinimumSize(190, 38)
        self.buttons[0].setDefault(True)
        self._folders: Sequence[Path] = ()
        self.recent = [button("", partial(self._choose, n)) for n in range(_MOST_RECENT)]
        for each in self.recent:
            each.setMinimumWidth(60)
        self._caption = label("Go on with", faint=True)
        recent = row(None, self._caption, *self.recent, None, margin=18)
        layout = column(
            None, *texts, row(None, *self.buttons, None, margin=18), promise, recent, None
        )
        layout.setSpacing(10)
        self.setLayout(layout)

    def _choose(self, index: int) -> None:
        self.recent_chosen.emit(self._folders[index])

    def set_recent(self, folders: Sequence[Path]) -> None:
        self._folders = folders
        self._caption.setVisible(bool(folders))
        for index, each in enumerate(self.recent):
            each.setVisible(index < len(folders))
        widest = min(
            (room_for(self).width() - 200) // max(len(folders[:_MOST_RECENT]), 1) - 24, 230
        )
        for each, folder in zip(self.recent, folders, strict=False):
            name = str(Path(folder.parent.name, folder.name))
            short = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, widest)
            each.setText(short.replace("&", "&&"))
            each.setToolTip(plain_tip(str(folder)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours().line), 2, Qt.PenStyle.DashLine))
            painter.setBrush(QColor(colours().base))
            painter.drawRoundedRect(self.rect().adjusted(28, 24, -28, -20), 14, 14)
