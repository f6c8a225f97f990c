"""Choosing what to export, and where."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFormLayout, QLineEdit, QWidget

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
_ABOUT = {
    **dict.fromkeys(("wav", "npz"), _WINDOWS),
    "epfl": _COUGHS,
    "copy": "A study of its own, with nobody's marks. Only the shortlist and the marked coughs can "
    "be heard, and the rest is silence. Speech right next to a cough stays audible. Take the "
    "work back in with Study ▸ Second rater ▸ Merge a copy.",
    "history": "Every edit, with its rater, its time and what it changed.",
}
CODED = "Put codes in place of names, paths and dates"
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
    ("copy", "A copy for a second rater, with most of the sound silenced", "for a second rater"),
    ("history", "The history of who did what and when, as CSV", "history.csv"),
)


class ExportRequest(NamedTuple):
    kind: str
    whole_study: bool
    out: Path
    options: WindowOptions
    coded: bool
    minutes: float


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
        self.coded = QCheckBox(CODED)
        self.minutes = NumberBox(0, 1440, 20, suffix=" min")
        self._about = label(faint=True, wrap=True)
        self._about.setMinimumHeight(4 * self.fontMetrics().height())
        self._form = QFormLayout()
        self._form.addRow("What", self.format)
        self._form.addRow("Of", self.scope)
        self._form.addRow("Window length", self.length)
        self._form.addRow("Shortlist, for each recording", self.minutes)
        self._form.addRow("", self.coded)
        self._form.addRow("To", row(self.out, button("Browse…", self._browse)))
        self.ok.setText("Export")
        self.lay_out(self._form, self._about)
        self.setMinimumWidth(600)
        for box in (self.format, self.scope):
            box.currentIndexChanged.connect(self._suggest)
        self.coded.toggled.connect(self._suggest)
        self._suggest()

    def choose(self, kind: str, whole_study: bool) -> None:
        self.format.setCurrentIndex([each[0] for each in _FORMATS].index(kind))
        self.scope.setCurrentIndex(whole_study)

    def _suggest(self) -> None:
        kind, _, ending = _FORMATS[self.format.currentIndex()]
        windows, whole_study = kind in ("wav", "npz"), self.scope.currentIndex()
        self._form.setRowVisible(self.length, windows)
        self._form.setRowVisible(self.minutes, kind == "copy")
        self._form.setRowVisible(self.coded, kind != "history")
        self._about.setText(_ABOUT.get(kind, _MARKS))
        if (form := labels.FORMATS.get(kind)) and not (whole_study or form.holds_several):
            ending += form.suffix
        stem = "coded" if self._is_coded else self._stems[whole_study]
        self.out.setText(str(Path(self.out.text()).parent / f"{stem} {ending}"))

    @property
    def _is_coded(self) -> bool:
        return self.coded.isChecked() and _FORMATS[self.format.currentIndex()][0] != "history"

    def _browse(self) -> None:
        def chosen(paths: list[Path]) -> None:
            self.out.setText(str(paths[0]))

        choose_paths(self, "Export to", QFileDialog.FileMode.AnyFile, chosen, start=self.out.text())

    def _request(self) -> ExportRequest:
        out = Path(self.out.text().strip()).expanduser()
        if not out.is_absolute():
            raise TussisError("Give the whole path to export to, or use Browse.")
        kind, whole_study = _FORMATS[self.format.currentIndex()][0], self.scope.currentIndex() == 1
        options = WindowOptions(self.length.value())
        return ExportRequest(kind, whole_study, out, options, self._is_coded, self.minutes.value())
