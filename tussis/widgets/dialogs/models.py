"""The models of a study, in all their versions."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView, QWidget

from tussis.detectors.kinds import title
from tussis.study.scans.versions import Version
from tussis.study.wording import local_time
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import button, label, row


class ModelsDialog(Dialog):
    use_wanted = Signal(object)
    retire_wanted = Signal(object)
    export_wanted = Signal(object)
    import_wanted = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Models", None)
        self._in_use: Collection[str] = ()
        self._chosen: Version | None = None
        self.table: Table[Version] = Table(
            ("In use", "Model", "Adopted", "Origin"), self._cells, stretch=3
        )
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.picked.connect(lambda picked: self._choose(next(iter(picked), None)))
        self.use = button("Use this version", lambda: self.use_wanted.emit(self._chosen))
        self.retire = button("Stop using", lambda: self.retire_wanted.emit(self._chosen))
        self.export = button("Export…", lambda: self.export_wanted.emit(self._chosen))
        self.load = button("Import…", self.import_wanted.emit)
        hint = "Every version is kept. Changing the version does not change marks or decisions."
        self.lay_out(
            self.table,
            row(self.use, self.retire, None, self.export, self.load),
            label(hint, faint=True),
        )
        self.resize(860, 400)

    def _cells(self, version: Version) -> tuple[str, str, str, str]:
        adopted = f"{local_time(version.adopted)}, {version.rater}" if version.adopted else ""
        name = f"{title(version.detector)} {version.id[-10:]}"
        return "✓" if version.id in self._in_use else "", name, adopted, version.how

    def set_versions(self, versions: Sequence[Version], in_use: Collection[str]) -> None:
        self._in_use = in_use
        self.table.show_items(versions)
        self._choose(None)

    def _choose(self, version: Version | None) -> None:
        self._chosen = version
        self.use.setEnabled(bool(version and version.id not in self._in_use))
        self.retire.setEnabled(bool(version and version.adopted and version.id in self._in_use))
        self.export.setEnabled(bool(version))
