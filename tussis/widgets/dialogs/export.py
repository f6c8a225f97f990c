"""Choosing what to export, and where."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from tussis.formats import labels
from tussis.study.datasets.clips import WindowOptions
from tussis.study.errors import TussisError
from tussis.widgets.dialogs.dialog import Dialog, choose_paths
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import button, label, row

_MARKS = "Only marks are exported. Proposals that nobody has accepted are not."
_COUGHS = "Only the times of coughs are exported, without those tagged “not sure”."
_WINDOWS = (
    "A window of sound and motion around every cough. Negatives come from other labels, rejected "
    "proposals and reviewed time. A subject is never in two splits. Detectors of motion need "
    "windows of 4 s to learn from."
)
_NAMES = {"csv": "marks", "labelstudio": "tasks", "epfl": "coughs"}


def _label_row(kind: str) -> tuple[str, str, str]:
    form, what = labels.FORMATS[kind], "Coughs" if kind == "epfl" else "Marks"
    suffix = form.suffix if form.holds_several else ""
    return kind, f"{what}, as {form.title}", _NAMES.get(kind, "labels") + suffix


# Format, title, and the end of the suggested name.
_FORMATS = (
    *map(_label_row, labels.FORMATS),
    ("wav", "Training windows, as WAV clips with a manifest", "clips"),
    ("npz", "Training windows, as one NumPy file", "windows.npz"),
)


class ExportRequest(NamedTuple):
    kind: str
    whole_study: bool
    out: Path
    options: WindowOptions


class ExportDialog(Dialog):
    """Asks what to export, and where to.

    `stems` are the starts of the suggested file names: for the open recording, and for the study.
    """

    def __init__(
        self,
        parent: QWidget,
        folder: Path,
        stems: tuple[str, str],
        apply: Callable[[ExportRequest], None],
    ) -> None:
        super().__init__(parent, "Export", lambda: apply(self._request()))
        self._stems = stems
        self.format, self.scope = QComboBox(), QComboBox()
        self.format.addItems([title for _, title, _ in _FORMATS])
        self.scope.addItems(["This recording", "All recordings of the study"])
        self.length = NumberBox(
            0.05, 60, WindowOptions().seconds, decimals=2, step=0.25, suffix=" s"
        )
        self.out = QLineEdit(str(folder / "marks.csv"))
        self._about = label(faint=True, wrap=True)
        self._about.setMinimumHeight(4 * self.fontMetrics().height())
        self._form = QFormLayout()
        self._form.addRow("What", self.format)
        self._form.addRow("Of", self.scope)
        self._form.addRow("Window length", self.length)
        self._form.addRow("To", row(self.out, button("Browse…", self._browse)))
        self.ok.setText("Export")
        self.lay_out(self._form, self._about)
        self.setMinimumWidth(600)
        for box in (self.format, self.scope):
            box.currentIndexChanged.connect(self._suggest)
        self._suggest()

    def _suggest(self) -> None:
        kind, _, ending = _FORMATS[self.format.currentIndex()]
        windows, whole_study = kind in ("wav", "npz"), self.scope.currentIndex()
        self._form.setRowVisible(self.length, windows)
        self._about.setText(_WINDOWS if windows else _COUGHS if kind == "epfl" else _MARKS)
        if not (windows or whole_study or labels.FORMATS[kind].holds_several):
            ending += labels.FORMATS[kind].suffix
        self.out.setText(str(Path(self.out.text()).parent / f"{self._stems[whole_study]} {ending}"))

    def _browse(self) -> None:
        def chosen(paths: list[Path]) -> None:
            self.out.setText(str(paths[0]))

        choose_paths(self, "Export to", QFileDialog.FileMode.AnyFile, chosen, start=self.out.text())

    def _request(self) -> ExportRequest:
        out = Path(self.out.text().strip()).expanduser()
        if not out.is_absolute():
            raise TussisError("Give the whole path to export to, or use Browse.")
        kind, whole_study = _FORMATS[self.format.currentIndex()][0], self.scope.currentIndex() == 1
        return ExportRequest(kind, whole_study, out, WindowOptions(seconds=self.length.value()))
