"""A switch and a threshold slider for each detector."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from tussis.study.wording import counted, length, percent
from tussis.widgets.overlay import Lane
from tussis.widgets.parts import button, column, holder, label, row, slider

_STEPS = 100
_SHORT_NAME = 10
_POOR = (
    "Where the overview is hatched, the sound is too noisy, clipped or muffled to find all coughs"
)


def _small_button(text: str, tip: str, on_click: Callable[[], object]) -> QPushButton:
    made = button(text, on_click)
    made.setToolTip(tip)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.setFixedWidth(made.fontMetrics().horizontalAdvance("Reset") + 18)
    return made


class DetectorRow(QWidget):
    def __init__(self, lane: Lane, panel: "DetectorsPanel") -> None:
        super().__init__()
        model, default = lane.model, lane.default_threshold
        self._shown: tuple[Lane, bool] | None = None
        self.switch = QCheckBox(lane.name.replace("&", "&&"))
        self.switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # Without this, a long name would push the buttons of all rows out of the panel.
        self.switch.setMinimumWidth(40)
        self.slider = slider(f"Threshold of {lane.name}", 2, _STEPS, 50)
        self.slider.setToolTip("Lower finds more coughs, and raises more false alarms")
        self.templates = slider(
            f"Templates of {lane.name}", 1, lane.bank.size if lane.bank else 1, 1
        )
        self.count, self._value, self._used = (
            label(faint=True, wrap=True),
            label(),
            label(faint=True),
        )
        self.reset = _small_button(
            "Reset",
            f"Back to the model's own threshold, {default:.2f}",
            lambda: panel.threshold_moved.emit(model, default),
        )
        self.draw = _small_button(
            "Show", "Draw the templates", lambda: panel.templates_wanted.emit(model)
        )
        self.switch.toggled.connect(lambda shown: panel.switched.emit(model, shown))
        self.slider.valueChanged.connect(lambda v: panel.threshold_moved.emit(model, v / _STEPS))
        self.templates.valueChanged.connect(lambda count: panel.templates_moved.emit(model, count))
        self._used.setMinimumWidth(self.fontMetrics().horizontalAdvance("30 templates "))
        self._threshold = holder(row(self.slider, self.reset))
        self._bank = holder(row(self._used, self.templates, self.draw))
        layout = column(
            row(self.switch, None, self._value), self._threshold, self._bank, self.count
        )
        layout.setSpacing(2)
        self.setLayout(layout)

    def set_lane(self, lane: Lane, *, reviewed: bool) -> None:
        """Show the lane's state. The `reviewed` lane, which the keys act on, is named in bold."""
        if self._shown == (lane, reviewed):
            return
        self._shown = (lane, reviewed)
        with (
            QSignalBlocker(self.switch),
            QSignalBlocker(self.slider),
            QSignalBlocker(self.templates),
        ):
            self.switch.setChecked(lane.shown)
            self.slider.setValue(round(lane.threshold * _STEPS))
            self.templates.setValue(lane.bank.used if lane.bank else 1)
        font = self.switch.font()
        font.setBold(reviewed)
        self.switch.setFont(font)
        self.switch.setEnabled(not lane.lacking)
        self.reset.setEnabled(lane.threshold != lane.default_threshold)
        word = "threshold " if len(lane.name) <= _SHORT_NAME else ""
        value = f"{word}{lane.threshold:.2f}" if lane.shown else ""
        self._value.setText(f"needs {lane.lacking}" if lane.lacking else value)
        self._used.setText(counted(self.templates.value(), "template"))
        found = f"{counted(len(lane.above), 'proposal')}, {len(lane.open):,} to review"
        if lane.scan and lane.scan.examined is not None:
            found += f"\n{percent(lane.scan.examined)} of the sound examined"
        if lane.scan and (poor := lane.scan.poor_seconds):
            found += f"\n▨ {length(poor)} of poor sound"
        self.count.setToolTip(_POOR if lane.scan and lane.scan.poor_spans else "")
        self.count.setText(lane.status or found)
        for part in (self._threshold, self.count):
            part.setVisible(lane.shown)
        self._bank.setVisible(lane.shown and bool(lane.bank))


class DetectorsPanel(QWidget):
    threshold_moved = Signal(str, float)
    templates_moved = Signal(str, int)
    templates_wanted = Signal(str)
    switched = Signal(str, bool)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, DetectorRow] = {}
        self._column = column()
        self._column.setSpacing(10)
        self.others = QCheckBox("Show the other detectors")
        self.others.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.others.toggled.connect(self._fold)
        self._column.addWidget(self.others)
        self.setLayout(self._column)

    def _fold(self) -> None:
        """Hide the detectors that are switched off, unless all are, or they are asked for."""
        rows = self.rows.values()
        is_any_on = any(each.switch.isChecked() for each in rows)
        self.others.setVisible(is_any_on and not all(each.switch.isChecked() for each in rows))
        for each in rows:
            each.setVisible(each.switch.isChecked() or self.others.isChecked() or not is_any_on)

    def set_lanes(self, lanes: Sequence[Lane], reviewed: Lane | None) -> None:
        for model in self.rows.keys() - {lane.model for lane in lanes}:
            gone = self.rows.pop(model)
            gone.hide()
            gone.deleteLater()
        for place, lane in enumerate(lanes):
            if lane.model not in self.rows:
                self.rows[lane.model] = DetectorRow(lane, self)
                self._column.insertWidget(place, self.rows[lane.model])
            self.rows[lane.model].set_lane(lane, reviewed=lane is reviewed)
        self._fold()
