"""Choosing what a report covers, how it counts, and where it goes."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import time
from pathlib import Path

from PySide6.QtCore import QTime
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QTimeEdit,
    QWidget,
)

from tussis.study.results.conventions import Conventions
from tussis.widgets.dialogs.dialog import Dialog, choose_paths
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import button, label, row


@dataclass(frozen=True)
class ReportRequest:
    whole_study: bool
    conventions: Conventions
    patient_only: bool
    out: Path


def _time_field(value: time) -> QTimeEdit:
    made = QTimeEdit(QTime(value.hour, value.minute))
    made.setDisplayFormat("HH:mm")
    return made


class ReportDialog(Dialog):
    def __init__(
        self, parent: QWidget, out: Path, usual: Conventions, apply: Callable[[ReportRequest], None]
    ) -> None:
        super().__init__(parent, "Cough report", lambda: apply(self._request()))
        self._folder = out.parent
        self.scope, self.kind = QComboBox(), QComboBox()
        self.scope.addItems(["The whole study", "This recording"])
        self.kind.addItem("PDF, to print", ".pdf")
        self.kind.addItem("HTML, to open in a browser", ".html")
        self.out = QLineEdit(str(out))
        self.patient_only = QCheckBox("Leave out other people's coughs")
        self.patient_only.setChecked(True)
        self.bout_coughs = NumberBox(2, 100, usual.bout_coughs)
        self.bout_gap = NumberBox(0.1, 60, usual.bout_gap, decimals=1, suffix=" s")
        self.night = [_time_field(usual.night_from), _time_field(usual.night_until)]
        self.kind.currentIndexChanged.connect(lambda _: self._set_out(self._typed()))

        form = QFormLayout()
        form.addRow("Of", self.scope)
        form.addRow("", self.patient_only)
        bout = (self.bout_coughs, label("or more coughs, less than"), self.bout_gap, label("apart"))
        form.addRow("A bout is", row(*bout, None))
        form.addRow("Night is", row(self.night[0], label("to"), self.night[1], None))
        form.addRow("As", self.kind)
        form.addRow("To", row(self.out, button("Choose…", self._choose)))
        self.ok.setText("Make the report")
        self.lay_out(form, label("Its tables are written beside it, as CSV.", faint=True))
        self.setMinimumWidth(560)

    def _typed(self) -> Path:
        return self._folder / Path(self.out.text().strip() or "report").expanduser()

    def _set_out(self, path: Path) -> None:
        stem = path.stem if path.suffix.lower() in (".pdf", ".html") else path.name
        self.out.setText(str(path.parent / f"{stem}{self.kind.currentData()}"))

    def _choose(self) -> None:
        mode, start = QFileDialog.FileMode.AnyFile, self.out.text()
        choose_paths(self, "Report", mode, lambda paths: self._set_out(paths[0]), start=start)

    def _request(self) -> ReportRequest:
        dusk, dawn = (time(field.time().hour(), field.time().minute()) for field in self.night)
        conventions = Conventions(
            self.bout_gap.value(), round(self.bout_coughs.value()), dusk, dawn
        )
        whole, patient_only = self.scope.currentIndex() == 0, self.patient_only.isChecked()
        return ReportRequest(whole, conventions, patient_only, self._typed())
