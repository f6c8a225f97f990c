"""Choosing a motion detector to learn."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLayout,
    QSpinBox,
    QWidget,
)

from tussis.detectors.templates.options import PRESETS, TemplateOptions, preset
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import holder, label

_DETECTORS = {
    "mnc": "MNC: coughs in the motion",
    "mcc": "MCC: coughs in the motion, by a vote of the axes",
    "coughtrigger": "CoughTrigger: motion proposes, sound confirms",
}
_AXES = ("xyz", "xy", "xz", "yz", "x", "y", "z")


class LearnDialog(Dialog):
    def __init__(
        self, parent: QWidget, material: str, apply: Callable[[str, TemplateOptions], None]
    ) -> None:
        super().__init__(
            parent, "Learn a motion detector", lambda: apply(self._kind, self._options())
        )
        self.detector, self.preset, self.axes = QComboBox(), QComboBox(), QComboBox()
        self.detector.addItems(list(_DETECTORS.values()))
        self.preset.addItems(["Tussis's default", "As in the paper"])
        self.axes.addItems(_AXES)
        self.smoothing = QSpinBox(suffix=" samples", minimum=1, maximum=50)
        self.high_pass = QDoubleSpinBox(suffix=" Hz", minimum=0.5, maximum=8, singleStep=0.5)
        self.length = QDoubleSpinBox(suffix=" s", minimum=0.1, maximum=2, singleStep=0.1)
        form = QFormLayout()
        for name, field in (
            ("Preset", self.preset),
            ("Axes", self.axes),
            ("Moving average", self.smoothing),
            ("High-pass", self.high_pass),
            ("Window", self.length),
        ):
            form.addRow(name, field)
        options, self.unfold = holder(form), QCheckBox("Show options")
        self.unfold.toggled.connect(options.setVisible)
        for box in (self.detector, self.preset):
            box.currentIndexChanged.connect(self._show_preset)
        self._show_preset()
        self.ok.setText("Learn")
        about = label(material, wrap=True)
        about.setFixedWidth(430)
        self.lay_out(about, self.detector, self.unfold, options)
        options.hide()
        self.layout().setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)  # type: ignore[union-attr]

    @property
    def _kind(self) -> str:
        return list(_DETECTORS)[self.detector.currentIndex()]

    def _preset(self) -> TemplateOptions:
        return preset(PRESETS[self.preset.currentIndex()], self._kind)

    def _show_preset(self) -> None:
        chosen = self._preset()
        self.axes.setCurrentText(chosen.axes)
        self.smoothing.setValue(chosen.smoothing)
        self.high_pass.setValue(chosen.high_pass)
        self.length.setValue(chosen.window)

    def _options(self) -> TemplateOptions:
        return replace(
            self._preset(),
            axes=self.axes.currentText(),
            smoothing=self.smoothing.value(),
            high_pass=self.high_pass.value(),
            window=self.length.value(),
        )
