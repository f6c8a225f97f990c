"""Choosing what a report covers, and where it goes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from tussis.widgets.dialogs.dialog import Dialog, choose_paths
from tussis.widgets.dialogs.export import CODED
from tussis.widgets.parts import button, label, row

_HINT = (
    "Its tables are written beside it, as CSV. Study ▸ Method says what a bout, a valid day and a "
    "response are."
)


@dataclass(frozen=True)
class ReportRequest:
    whole_study: bool
    patient_only: bool
    coded: bool
    out: Path


class ReportDialog(Dialog):
    def __init__(self, parent: QWidget, out: Path, apply: Callable[[ReportRequest], None]) -> None:
        super().__init__(parent, "Cough report", lambda: apply(self._request()))
        self._folder, self._usual_name = out.parent, out.name
        self.scope, self.kind = QComboBox(), QComboBox()
        self.scope.addItems(["The whole study", "This recording"])
        self.kind.addItem("PDF, to print", ".pdf")
        self.kind.addItem("HTML, to open in a browser", ".html")
        self.out = QLineEdit(str(out))
        self.patient_only = QCheckBox("Leave out other people's coughs")
        self.patient_only.setChecked(True)
        self.coded = QCheckBox(CODED)
        self.coded.toggled.connect(self._rename)
        self.kind.currentIndexChanged.connect(lambda _: self._set_out(self._typed()))

        form = QFormLayout()
        form.addRow("Of", self.scope)
        form.addRow("", self.patient_only)
        form.addRow("", self.coded)
        form.addRow("As", self.kind)
        form.addRow("To", row(self.out, button("Choose…", self._choose)))
        self.ok.setText("Make the report")
        self.lay_out(form, label(_HINT, faint=True, wrap=True))
        self.setMinimumWidth(560)

    def _typed(self) -> Path:
        return self._folder / Path(self.out.text().strip() or "report").expanduser()

    def _set_out(self, path: Path) -> None:
        stem = path.stem if path.suffix.lower() in (".pdf", ".html") else path.name
        self.out.setText(str(path.parent / f"{stem}{self.kind.currentData()}"))

    def _rename(self, coded: bool) -> None:
        """Keep the study's name out of the name that is suggested for a coded report."""
        self._set_out(self._typed().with_name("coded report" if coded else self._usual_name))

    def _choose(self) -> None:
        mode, start = QFileDialog.FileMode.AnyFile, self.out.text()
        choose_paths(self, "Report", mode, lambda paths: self._set_out(paths[0]), start=start)

    def _request(self) -> ReportRequest:
        whole, patient_only = self.scope.currentIndex() == 0, self.patient_only.isChecked()
        return ReportRequest(whole, patient_only, self.coded.isChecked(), self._typed())
