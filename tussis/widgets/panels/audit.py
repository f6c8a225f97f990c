"""The drawer of the audit for missed coughs."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar

from tussis.widgets.numbers import PanelNumberBox
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.parts import button_row, column, heading, holder, label, row


class AuditPanel(Drawer):
    usual_height = low_height = 112

    def __init__(self) -> None:
        super().__init__()
        self.text, self.result = label(wrap=True), heading()
        self.result.setWordWrap(True)
        self.minutes = PanelNumberBox(2, 240, 20, suffix=" min")
        self.minutes.setAccessibleName("Length of the sample")
        self.minutes.setToolTip("A longer sample gives a narrower interval")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedHeight(8)

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        self._hearing = button_row(actions, "play clip", "clip heard")
        beginning = row(label("Sample"), self.minutes, button_row(actions, "begin audit"))
        controls = holder(column(self._hearing, None, beginning))
        controls.setFixedWidth(310)
        layout = row(column(self.text, self._bar, self.result, None), controls, margin=10)
        layout.setStretch(0, 1)
        layout.setSpacing(12)
        self.fill(layout)

    def set_audit(self, text: str, heard: int, clips: int, result: str) -> None:
        self.text.setText(text)
        self.result.setText(result)
        self._bar.setRange(0, max(clips, 1))
        self._bar.setValue(heard)
        for part in (self._bar, self._hearing):
            part.setVisible(heard < clips)
