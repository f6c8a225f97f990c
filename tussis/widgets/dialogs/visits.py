"""The table of every recording's subject, visit and group."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QFileDialog,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from tussis.study.edits.visits import Belonging
from tussis.study.records import Recording
from tussis.widgets.dialogs.dialog import Dialog, choose_paths
from tussis.widgets.parts import button, label, row
from tussis.widgets.reach import named

Wanted = list[tuple[Recording, Belonging]]
_FIELDS = (1, 2, 3)
_HINT = (
    "Select several cells and type, to fill them all. You can paste from a spreadsheet. "
    "A subject's first visit is their baseline, unless Study ▸ Method names another."
)


class _Sheet(QTableWidget):
    """A table in which a typed text goes into all the selected cells."""

    def put(self, line: int, place: int, text: str | None) -> None:
        item = self.item(line, place)
        if item and text is not None and place in _FIELDS:
            item.setText(text)

    def commitData(self, editor: QWidget) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            for item in self.selectedItems():
                self.put(item.row(), item.column(), editor.text())
        super().commitData(editor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            top, left = self.currentRow(), self.currentColumn()
            for down, line in enumerate(QApplication.clipboard().text().splitlines()):
                for across, text in enumerate(line.split("\t")):
                    self.put(top + down, left + across, text)
        elif event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                self.put(item.row(), item.column(), "")
        else:
            super().keyPressEvent(event)


class VisitsDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        recordings: Sequence[tuple[Recording, str]],
        *,
        pattern: str,
        seeing: Sequence[str] | None,
        rater: str,
        by_names: Callable[[str], Wanted],
        by_table: Callable[[Path], Wanted],
        apply: Callable[[Wanted, list[str] | None], None],
    ) -> None:
        """`recordings` come with their stages. `seeing` are the only raters who see the visits."""
        super().__init__(parent, "Subjects, visits and groups", lambda: apply(*self._wanted()))
        self._recordings = [recording for recording, _ in recordings]
        self.sheet = named(_Sheet(len(recordings), 5), "Recordings")
        self.sheet.setHorizontalHeaderLabels(["Recording", "Subject", "Visit", "Group", "Stage"])
        self.sheet.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.sheet.verticalHeader().hide()
        self.sheet.setTabKeyNavigation(False)
        for line, (recording, stage) in enumerate(recordings):
            for place, text in enumerate((recording.name, *Belonging.of(recording), stage)):
                self.sheet.setItem(line, place, item := QTableWidgetItem(text or ""))
                if place not in _FIELDS:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.pattern = named(QLineEdit(pattern), "Pattern of the file names")
        self.pattern.setToolTip(
            "Use {subject}, {visit} and {group}, / for a folder, * for the rest"
        )
        self.fill = button("Fill in", lambda: self._fill(lambda: by_names(self.pattern.text())))

        def chosen(paths: list[Path]) -> None:
            self._fill(lambda: by_table(paths[0]))

        mode = QFileDialog.FileMode.ExistingFile
        table = button("From a table…", lambda: choose_paths(self, "A table", mode, chosen))
        self.hiding = QCheckBox("Keep visits, groups and file names from every rater but")
        self.hiding.setChecked(seeing is not None)
        self.seeing = named(QLineEdit(", ".join(seeing or [rater])), "Raters who see them")
        self.lay_out(
            row(label("File names are like"), self.pattern, self.fill, table),
            self.sheet,
            label(_HINT, faint=True, wrap=True),
            row(self.hiding, self.seeing),
        )
        self.resize(820, 600)

    def _fill(self, read: Callable[[], Wanted]) -> None:
        def fill() -> None:
            for recording, belonging in read():
                for place, text in zip(_FIELDS, belonging, strict=True):
                    self.sheet.put(self._recordings.index(recording), place, text)

        self.attempt(fill)

    def _wanted(self) -> tuple[Wanted, list[str] | None]:
        def typed(line: int) -> Belonging:
            items = (self.sheet.item(line, place) for place in _FIELDS)
            return Belonging(*(item.text() if item else None for item in items))

        names = [name.strip() for name in self.seeing.text().split(",")]
        wanted = [(recording, typed(line)) for line, recording in enumerate(self._recordings)]
        return wanted, names if self.hiding.isChecked() else None
