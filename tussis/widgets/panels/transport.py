"""The row under the tracks: how the sound is played and drawn."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from tussis.study.wording import clock
from tussis.widgets.parts import holder, label, row, slider
from tussis.widgets.timeline import Timeline

SPEEDS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)


class Transport(QWidget):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self._timeline = timeline
        self._time, decibels = label(), label("+0 dB")
        self.speed, self.scale = QComboBox(), QComboBox()
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(1.0))
        self.scale.addItems(["Mel", "Linear"])
        self.speed.setAccessibleName("Speed")
        self.scale.setAccessibleName("Scale of the spectrogram")
        self.gain = slider("Gain", -12, 36, 0)
        self.contrast = slider("Contrast", 0, 100, 50)
        for box in (self.speed, self.scale):
            box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for each in (self.gain, self.contrast):
            each.setMinimumWidth(50)
            each.setMaximumWidth(100)
        decibels.setMinimumWidth(self.fontMetrics().horizontalAdvance("+36 dB  "))
        self.gain.valueChanged.connect(lambda value: decibels.setText(f"{value:+} dB"))
        self.sound_controls = holder(
            row(
                *(label("Speed", faint=True), self.speed),
                *(label("  Gain", faint=True), self.gain, decibels),
                *(label("Spectrogram", faint=True), self.scale),
                *(label("  Contrast", faint=True), self.contrast),
            )
        )
        self.setLayout(row(self._time, None, self.sound_controls, margin=4))
        timeline.changed.connect(self._show_time)

    def _show_time(self) -> None:
        timeline = self._timeline
        text = f"{clock(timeline.playhead)} of {clock(timeline.whole.end, 0)}"
        if timeline.midnight is not None:
            text = timeline.written(timeline.playhead)
        if timeline.selection:
            text = (
                f"{timeline.written(timeline.selection.start)} + {timeline.selection.seconds:.2f} s"
            )
        self._time.setText(text)
