"""Showing how a motion file is read, and letting the user say otherwise."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from tussis.formats.motion import MotionLayoutError, MotionOptions, axes
from tussis.formats.motion.conversion import Account
from tussis.formats.motion.options import ALL_ROWS, FASTEST, PER_G, UNKNOWN, RowsError, Unit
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
    """Previews a motion file, and asks for its table, rows, columns, rate and unit.

    `apply` is given the options, and whether to remember them for files with the same layout.
    """

    def __init__(
        self,
        parent: QWidget,
        table: Table,
        options: MotionOptions,
        why: MotionLayoutError | None,
        apply: Callable[[MotionOptions, bool], None],
    ) -> None:
        super().__init__(parent, "How to read the motion", lambda: self._confirm(apply))
        self._table = table = table.picked(options.table or table.part)
        self._reason = reason = why.reason if why else ""
        self.part, self.rows = self._box("Table"), self._box("Rows")
        self.part.addItems(list(table.parts))
        self.part.setCurrentText(table.part or "")
        self.rows.addItem("Automatic")
        self.axes = [self._box(f"Acceleration {name}") for name in "xyz"]
        self.gravity = QCheckBox("Add the gravity that the file gives apart")
        self.time = self._box("Time")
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

        self._form = form = QFormLayout()
        for box in (self.part, self.rows, *self.axes, self.time):
            form.addRow(box.accessibleName(), box)
        form.insertRow(form.rowCount() - 1, "", self.gravity)
        form.setRowVisible(self.part, bool(table.parts))
        form.addRow("Sample rate", self.rate)
        form.addRow("Unit", row(self.unit, self.per_g))
        asked = label(self._brief(reason) or _HINT, wrap=True)
        self.lay_out(
            heading(table.path.name[:70]),
            asked,
            form,
            self.plot,
            self.summary,
            self.remarks,
            self.remember,
        )
        self.body.setStretchFactor(self.plot, 1)
        self._show_options(options)
        self._offer_rows(why.choices if isinstance(why, RowsError) else [])
        self.part.currentTextChanged.connect(self._show_part)
        self.gravity.toggled.connect(self._update)
        for box in (self.rows, *self.axes, self.time, self.unit):
            box.currentIndexChanged.connect(self._update)
        for number in (self.rate, self.per_g):
            number.valueChanged.connect(self._update)
        self._update()
        self.resize(680, 640)

    def _box(self, name: str) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        return box

    def _offer_rows(self, choices: Sequence[Sequence[str]]) -> None:
        for choice in choices:
            said = ("All, as one recording" if each == ALL_ROWS else each for each in choice)
            if self.rows.findText(text := "; ".join(said).replace("=", " is ")) < 0:
                self.rows.addItem(text, list(choice))
        self._form.setRowVisible(self.rows, self.rows.count() > 1)

    def _show_part(self, part: str) -> None:
        try:
            self._table = self._table.picked(part)
        except TussisError as problem:
            self.part.setCurrentText(self._table.part or "")
            self.summary.setText(f"⚠  {self._brief(str(problem))}")
            return
        with ExitStack() as stack:
            for widget in (self.rows, *self.axes, self.gravity, self.time, self.rate, self.unit):
                stack.enter_context(QSignalBlocker(widget))
            stack.enter_context(QSignalBlocker(self.per_g))
            self._show_options(MotionOptions())
        self._update()

    def _show_options(self, options: MotionOptions) -> None:
        table = self._table
        titles = [
            f"{table.title(column)[:70]}   ({table.example(column)[:26]}, …)"
            for column in range(len(table.names))
        ]
        columns = axes.given(table, options.columns) if options.columns else likely_axes(table)
        for box, column in zip(self.axes, columns, strict=True):
            box.clear()
            box.addItems([*titles, "None: the file lacks this axis"])
            box.setCurrentIndex(len(titles) if column is None else column)
        self.gravity.setChecked(options.add_gravity or not options.columns)
        self._offer_rows([options.rows] if options.rows else [])
        self.rows.setCurrentIndex(1 if options.rows else 0)
        self.time.clear()
        self.time.addItems(["Automatic", *titles])
        self.time.setCurrentIndex(table.column(options.time) + 1 if options.time else 0)
        self.rate.setValue(options.rate or 0)
        unit = Unit.named(options.unit) if options.unit else None
        self.unit.setCurrentIndex(self.unit.findData(unit.name) if unit else 0)
        self.per_g.setValue(unit.per_g if unit and unit.name == _COUNTS else 256)

    def _columns(self) -> list[int | None]:
        chosen = (box.currentIndex() for box in self.axes)
        return [column if column < len(self._table.names) else None for column in chosen]

    def _lacks_gravity(self) -> bool:
        try:
            return axes.gravity_beside(self._table, tuple(self._columns())) is not None
        except TussisError:
            return False

    def options(self) -> MotionOptions:
        unit, rate, time = self.unit.currentData(), self.rate.value(), self.time.currentIndex()
        return MotionOptions(
            ["" if column is None else str(column + 1) for column in self._columns()],
            rate or None,
            f"{self.per_g.value():.12g}" if unit == _COUNTS else unit,
            str(time) if time and not rate else None,
            self._table.part,
            self.rows.currentData(),
            self.gravity.isChecked() and self._lacks_gravity(),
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
        self._form.setRowVisible(self.gravity, self._lacks_gravity())
        if isinstance(asked := self.plot.shown.problem, RowsError):
            self._offer_rows(asked.choices)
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
