"""Showing how a motion file is read, and letting the user say otherwise."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.motion.conversion import Account
from tussis.formats.motion.options import FASTEST, PER_G, UNKNOWN, Unit
from tussis.formats.motion.preview import Preview, likely_axes, preview
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import heading, label, row
from tussis.widgets.plots import Plot
from tussis.widgets.theme import colours

_COUNTS = "counts"
_HINT = "Headers can be wrong. At rest, x, y and z together show gravity: about 1 g."


class PreviewPlot(Plot):
    def __init__(self) -> None:
        super().__init__("", "")
        self.shown = Preview(np.empty((0, 3), np.float32))
        self.setMinimumSize(560, 190)

    def show_preview(self, shown: Preview) -> None:
        self.shown, account = shown, shown.account
        in_g = account and account.unit != UNKNOWN
        self.titles = {
            "bottom": "Seconds" if account else "Row",
            "left": "g" if in_g else "As in the file",
        }
        self.refresh()

    def draw(self) -> None:
        values, account = self.shown.values, self.shown.account
        across = np.arange(len(values)) / (account.rate if account else 1)
        self.canvas.addLegend(
            offset=(-1, 1), colCount=3, labelTextColor=colours().text, brush=colours().base
        )
        styles = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
        for name, axis, colour, style in zip("xyz", values.T, colours().axes, styles, strict=True):
            if np.isfinite(axis).any():
                pen = {"color": colour, "style": style}
                self.canvas.plot(across, axis, pen=pen, name=name, connect="finite")


def _summary(account: Account) -> str:
    unit = Unit(account.unit, account.per_g)
    timed = f"timed by {account.time_column}" if account.time_column else "evenly spaced"
    start = f" It begins {account.start[:19].replace('T', ' at ')}" if account.start else ""
    zone = "" if not start else " UTC." if "+00:00" in (account.start or "") else "."
    return f"{account.rate:.4g} Hz, {timed}. Unit: {unit}.{start}{zone}"


class ImportMotionDialog(Dialog):
    """Previews a motion file, and asks for its columns, rate and unit.

    `apply` is given the options, and whether to remember them for files with the same layout.
    """

    def __init__(
        self,
        parent: QWidget,
        table: Table,
        options: MotionOptions,
        reason: str,
        apply: Callable[[MotionOptions, bool], None],
    ) -> None:
        super().__init__(parent, "How to read the motion", lambda: self._confirm(apply))
        self._table, self._reason, self._guess = table, reason, likely_axes(table)
        self.axes = [self._column_box(f"Acceleration {name}") for name in "xyz"]
        self.time = self._column_box("Time", "Automatic")
        self.rate = NumberBox(0, FASTEST, decimals=3, suffix=" Hz")
        self.rate.setSpecialValueText("From the file")
        self.unit = QComboBox()
        for text, name in (
            ("Automatic", None),
            *((name, name) for name in PER_G),
            ("Counts", _COUNTS),
            ("Unknown: keep the values", UNKNOWN),
        ):
            self.unit.addItem(text, name)
        self.per_g = NumberBox(0.001, 1e9, decimals=3, suffix=" per g")
        self.per_g.setAccessibleName("Counts per g")
        self.remember = QCheckBox("Read files like this one in the same way")
        self.remember.setChecked(True)
        self.plot, self.summary = PreviewPlot(), label(wrap=True)
        self.remarks = label(faint=True, wrap=True)

        form = QFormLayout()
        for box in (*self.axes, self.time):
            form.addRow(box.accessibleName(), box)
        form.addRow("Sample rate", self.rate)
        form.addRow("Unit", row(self.unit, self.per_g))
        why = label(self._brief(reason) or _HINT, wrap=True)
        self.lay_out(
            heading(table.path.name[:70]),
            why,
            form,
            self.plot,
            self.summary,
            self.remarks,
            self.remember,
        )
        self.body.setStretchFactor(self.plot, 1)
        self._show_options(options)
        for box in (*self.axes, self.time, self.unit):
            box.currentIndexChanged.connect(self._update)
        for number in (self.rate, self.per_g):
            number.valueChanged.connect(self._update)
        self._update()
        self.resize(680, 640)

    def _column_box(self, name: str, *before: str) -> QComboBox:
        table, box = self._table, QComboBox()
        box.setAccessibleName(name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.addItems(before)
        for column in range(len(table.names)):
            box.addItem(f"{table.title(column)[:70]}   ({table.example(column)[:26]}, …)")
        return box

    def _show_options(self, options: MotionOptions) -> None:
        columns = [self._table.column(name) for name in options.columns or ()] or self._guess
        for box, column in zip(self.axes, columns, strict=True):
            box.setCurrentIndex(column)
        self.time.setCurrentIndex(self._table.column(options.time) + 1 if options.time else 0)
        self.rate.setValue(options.rate or 0)
        unit = Unit.named(options.unit) if options.unit else None
        self.unit.setCurrentIndex(self.unit.findData(unit.name) if unit else 0)
        self.per_g.setValue(unit.per_g if unit and unit.name == _COUNTS else 256)

    def options(self) -> MotionOptions:
        unit, rate, time = self.unit.currentData(), self.rate.value(), self.time.currentIndex()
        return MotionOptions(
            [str(box.currentIndex() + 1) for box in self.axes],
            rate or None,
            f"{self.per_g.value():.12g}" if unit == _COUNTS else unit,
            str(time) if time and not rate else None,
        )

    def _brief(self, text: str) -> str:
        return text.replace(str(self._table.path), self._table.path.name)

    def _problem(self) -> str:
        """Return why the file cannot be read so, without any advice about command-line flags."""
        problem = self.plot.shown.problem
        return self._brief(
            problem.reason if isinstance(problem, MotionLayoutError) else str(problem or "")
        )

    def _update(self) -> None:
        self.per_g.setVisible(self.unit.currentData() == _COUNTS)
        self.time.setEnabled(not self.rate.value())
        self.plot.show_preview(preview(self._table, self.options()))
        self.problem.hide()
        if account := self.plot.shown.account:
            self.summary.setText(
                "\n".join([_summary(account), *(f"⚠  {d}" for d in account.doubts)])
            )
            self.remarks.setText(
                self._brief(" ".join([*account.notes, _HINT if self._reason else ""]))
            )
        else:
            repeated = self._problem() == self._brief(self._reason)
            self.summary.setText("" if repeated else f"⚠  {self._problem()}")
            self.remarks.setText(_HINT)

    def _confirm(self, apply: Callable[[MotionOptions, bool], None]) -> None:
        if self._problem():
            self.summary.clear()
            raise TussisError(self._problem())
        apply(self.options(), self.remember.isChecked())
