"""Choosing what to train, and on what."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from tussis.detectors.kinds import KINDS
from tussis.detectors.options import DEFAULT_DEPTH, DEPTHS, FORMS, TrainingOptions
from tussis.detectors.template_options import PRESETS, TemplateOptions, preset
from tussis.study.errors import TussisError
from tussis.widgets.dialogs.dialog import Dialog, choose_paths
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import button, holder, label, row

_AXES = ("xyz", "xy", "xz", "yz", "x", "y", "z")


@dataclass(frozen=True)
class Choice:
    """What the user chose to train.

    If `exported` names a training set, that is used in place of the study's `recordings`. `options`
    makes the training options, given the study's matching tolerance.
    """

    detector: str
    recordings: list[str]
    exported: Path | None
    options: Callable[[float], TrainingOptions]


class _Options(QWidget):
    """Shows the options that the chosen detector has."""

    def __init__(self) -> None:
        super().__init__()
        self._detector = ""
        self.preset, self.axes, self.form = QComboBox(), QComboBox(), QComboBox()
        self.preset.addItems(["Tussis's default", "As in the paper"])
        self.axes.addItems(_AXES)
        self.form.addItems(["MiniRocket", "As published (slow)"])
        self.layers = QComboBox()
        self.layers.addItems([f"ResNet-{depth}" for depth in DEPTHS])
        self.layers.setCurrentIndex(DEPTHS.index(DEFAULT_DEPTH))
        self.smoothing = NumberBox(1, 50, suffix=" samples")
        self.high_pass = NumberBox(0.5, 8, decimals=2, step=0.5, suffix=" Hz")
        self.length = NumberBox(0.1, 2, decimals=2, step=0.1, suffix=" s")
        self.epochs, self.seed = NumberBox(0, 1000), NumberBox(0, 9999)
        self.epochs.setSpecialValueText("automatic")
        self._of_templates = {
            "Preset": self.preset,
            "Axes": self.axes,
            "Moving average": self.smoothing,
            "High-pass": self.high_pass,
            "Window": self.length,
        }
        self._rows = QFormLayout(self)
        others = {
            "Form": self.form,
            "Depth": self.layers,
            "Epochs at the most": self.epochs,
            "Seed": self.seed,
        }
        for name, field in (*self._of_templates.items(), *others.items()):
            self._rows.addRow(name, field)
        self.preset.currentIndexChanged.connect(lambda: self.set_detector(self._detector))

    def _preset(self) -> TemplateOptions:
        return preset(PRESETS[self.preset.currentIndex()], self._detector)

    def set_detector(self, detector: str) -> None:
        self._detector, kind = detector, KINDS[detector]
        for field in self._of_templates.values():
            self._rows.setRowVisible(field, kind.validates)
        self._rows.setRowVisible(self.form, detector.startswith("rocket"))
        self._rows.setRowVisible(self.layers, detector == "wake-cough")
        self._rows.setRowVisible(self.epochs, kind.needs_torch)
        chosen = self._preset()
        self.axes.setCurrentText(chosen.axes)
        self.smoothing.setValue(chosen.smoothing)
        self.high_pass.setValue(chosen.high_pass)
        self.length.setValue(chosen.window)

    def chosen(self, tolerance: float) -> TrainingOptions:
        templates = replace(
            self._preset(),
            axes=self.axes.currentText(),
            smoothing=round(self.smoothing.value()),
            high_pass=self.high_pass.value(),
            window=self.length.value(),
        )
        form, epochs = FORMS[self.form.currentIndex()], round(self.epochs.value()) or None
        depth, seed = DEPTHS[self.layers.currentIndex()], round(self.seed.value())
        return TrainingOptions(
            seed, tolerance, form, epochs=epochs, templates=templates, depth=depth
        )


class TrainDialog(Dialog):
    """Asks which detector to train, and on what.

    `describe` sums up the marks that a choice would learn from, or raises `TussisError` if they are
    not enough. If `can_fetch` says that a detector lacks only PyTorch, a button calls `fetch`.
    """

    def __init__(
        self,
        parent: QWidget,
        recordings: Sequence[str],
        detector: str,
        describe: Callable[[Choice], str],
        apply: Callable[[Choice], None],
        *,
        can_fetch: Callable[[str], bool],
        fetch: Callable[[], None],
    ) -> None:
        super().__init__(parent, "Train a detector", lambda: apply(self._choice()))
        self._describe, self._can_fetch = describe, can_fetch
        self.fetch = button("Fetch PyTorch", fetch)
        self.fetch.clicked.connect(self.reject)
        self.buttons.addButton(self.fetch, QDialogButtonBox.ButtonRole.ActionRole)
        self.detector, self.source, self.recordings = QComboBox(), QComboBox(), QListWidget()
        for name, kind in KINDS.items():
            self.detector.addItem(f"{kind.title}: {kind.about}", name)
        self.detector.setCurrentIndex(self.detector.findData(detector))
        self.source.addItems(["Recordings of this study", "An exported training set"])
        for name in recordings:
            QListWidgetItem(name, self.recordings).setCheckState(Qt.CheckState.Checked)
        self.recordings.setFixedHeight(110)
        self.path = QLineEdit(
            placeholderText="An .npz file, or the manifest.csv of a folder of clips"
        )
        self.path.setAccessibleName("Exported training set")
        self._exported = holder(row(self.path, button("Browse…", self._browse)))
        self.material = label(wrap=True)
        self.material.setFixedSize(520, 4 * self.fontMetrics().height())
        self.material.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.options, unfold = _Options(), QCheckBox("Show options")
        form = QFormLayout()
        form.addRow("Detector", self.detector)
        form.addRow("Learn from", self.source)
        self.ok.setText("Train")
        self.lay_out(form, self.recordings, self._exported, self.material, unfold, self.options)
        self.layout().setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)  # type: ignore[union-attr]
        self.options.hide()
        unfold.toggled.connect(self.options.setVisible)
        self.detector.currentIndexChanged.connect(self._change_detector)
        for changed in (
            self.source.currentIndexChanged,
            self.recordings.itemChanged,
            self.path.textChanged,
        ):
            changed.connect(self._update)
        self._change_detector()

    def _browse(self) -> None:
        mode, kinds = QFileDialog.FileMode.ExistingFile, "Training sets (*.npz manifest.csv)"
        choose_paths(
            self, "Training set", mode, lambda p: self.path.setText(str(p[0])), kinds=kinds
        )

    def _choice(self) -> Choice:
        items = (self.recordings.item(index) for index in range(self.recordings.count()))
        names = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        exported = None
        if self.source.currentIndex():
            if not self.path.text().strip():
                raise TussisError("Choose a training set that Export has written.")
            exported = Path(self.path.text().strip())
            exported = exported.parent if exported.name == "manifest.csv" else exported
        return Choice(self.detector.currentData(), names, exported, self.options.chosen)

    def _change_detector(self) -> None:
        self.options.set_detector(self.detector.currentData())
        self._update()

    def _update(self) -> None:
        self.recordings.setVisible(not self.source.currentIndex())
        self._exported.setVisible(bool(self.source.currentIndex()))
        self.fetch.setVisible(self._can_fetch(self.detector.currentData()))
        try:
            self.material.setText(self._describe(self._choice()))
            self.ok.setEnabled(True)
        except TussisError as error:
            self.material.setText(f"⚠ {error}")
            self.ok.setEnabled(False)
