"""Choosing the device that sound is played on."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QListWidget, QWidget

from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label

_HINT = (
    "Tussis plays only on the device that you choose. With the computer's default, it follows a "
    "change to headphones, and any other change once you allow it here."
)


class SoundOutputDialog(Dialog):
    """`apply` is given the chosen row. The dialog opens at once, and `offer` fills it later."""

    def __init__(self, parent: QWidget, apply: Callable[[int], None]) -> None:
        super().__init__(parent, "Sound output", lambda: apply(self.devices.currentRow()))
        self.devices, self.hint = QListWidget(), label("Looking for devices…", wrap=True)
        self.devices.setAccessibleName("Sound output")
        self.devices.itemDoubleClicked.connect(self.accept)
        self.devices.currentRowChanged.connect(lambda row: self.ok.setEnabled(row >= 0))
        self.ok.setEnabled(False)
        self.lay_out(self.devices, self.hint)

    def offer(self, titles: Sequence[str], current: int, problem: str = "") -> None:
        """List the devices. `current` is the row in use, or -1 if none is."""
        self.devices.addItems(titles)
        self.devices.setCurrentRow(current)
        self.hint.setText(problem or _HINT)
