"""Asking how to read a motion file that does not say."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QWidget

from tussis.formats.motion import MotionOptions
from tussis.formats.motion.table import Table
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label


class MotionLayoutDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        table: Table,
        reason: str,
        guess: Sequence[int],
        apply: Callable[[MotionOptions], None],
    ) -> None:
        super().__init__(parent, "How to read the motion", lambda: apply(self._options()))
        form = QFormLayout()
        self.axes = [QComboBox() for _ in guess]
        for name, box, column in zip("xyz", self.axes, guess, strict=True):
            box.addItems(
                [f"{table.title(i)}   ({v.strip()}, …)" for i, v in enumerate(table.first_row)]
            )
            box.setCurrentIndex(column)
            form.addRow(f"Acceleration {name}", box)
        self.rate = QDoubleSpinBox(suffix=" Hz", maximum=5000, decimals=3)
        self.rate.setSpecialValueText("from the time column")
        form.addRow("Sample rate", self.rate)
        hint = "Headers can be wrong. At rest, acceleration shows gravity: about 1 g, or 9.8 m/s²."
        self.lay_out(label(reason, wrap=True), form, label(hint, faint=True, wrap=True))

    def _options(self) -> MotionOptions:
        columns = [str(box.currentIndex() + 1) for box in self.axes]
        return MotionOptions(columns, self.rate.value() or None)
