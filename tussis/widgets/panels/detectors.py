"""A switch and a threshold slider for each detector."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from tussis.study.wording import counted
from tussis.widgets.overlay import Lane
from tussis.widgets.parts import button, column, label, row, slider

_STEPS = 100


class DetectorRow(QWidget):
    def __init__(self, lane: Lane, panel: "DetectorsPanel") -> None:
        super().__init__()
        model = lane.model
        self.switch = QCheckBox(lane.name.replace("&", "&&"))
        self.switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider = slider(f"Threshold of {lane.name}", 2, _STEPS, 50)
        self.slider.setToolTip("Lower finds more coughs, and raises more false alarms")
        self.count, self._value = label(faint=True, wrap=True), label()
        default = lane.default_threshold
        self.reset = button("Reset", lambda: panel.threshold_moved.emit(model, default))
        self.reset.setToolTip(f"Back to the model's own threshold, {default:.2f}")
        self.reset.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.reset.setFixedWidth(self.fontMetrics().horizontalAdvance("Reset") + 18)
        self.switch.toggled.connect(lambda shown: panel.switched.emit(model, shown))
        self.slider.valueChanged.connect(lambda v: panel.threshold_moved.emit(model, v / _STEPS))
        layout = column(
            row(self.switch, None, self._value), row(self.slider, self.reset), self.count
        )
        layout.setSpacing(2)
        self.setLayout(layout)

    def set_lane(self, lane: Lane) -> None:
        with QSignalBlocker(self.switch), QSignalBlocker(self.slider):
            self.switch.setChecked(lane.shown)
            self.slider.setValue(round(lane.threshold * _STEPS))
        self.reset.setEnabled(lane.threshold != lane.default_threshold)
        self._value.setText(f"threshold {lane.threshold:.2f}")
        found = f"{counted(len(lane.above), 'proposal')}, {len(lane.open):,} to review"
        self.count.setText(found if lane.scan else lane.status)
        for part in (self.slider, self.reset, self.count, self._value):
            part.setVisible(lane.shown)


class DetectorsPanel(QWidget):
    threshold_moved = Signal(str, float)
    switched = Signal(str, bool)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, DetectorRow] = {}
        self._column = column()
        self.setLayout(self._column)

    def set_lanes(self, lanes: Sequence[Lane]) -> None:
        for model in self.rows.keys() - {lane.model for lane in lanes}:
            gone = self.rows.pop(model)
            gone.hide()
            gone.deleteLater()
        for lane in lanes:
            if lane.model not in self.rows:
                self.rows[lane.model] = DetectorRow(lane, self)
                self._column.addWidget(self.rows[lane.model])
            self.rows[lane.model].set_lane(lane)
