"""Reading who did what, and when."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QComboBox, QWidget

from tussis.study.results.history import Step
from tussis.study.wording import local_time
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import button, label, row
from tussis.widgets.reach import named


def _cells(step: Step) -> tuple[str, ...]:
    return local_time(step.time), step.rater, step.recording, step.action, step.in_brief


class HistoryDialog(Dialog):
    def __init__(
        self, parent: QWidget, read: Callable[[bool], None], export: Callable[[bool], None]
    ) -> None:
        """`read` and `export` are told whether the whole study is meant."""
        super().__init__(parent, "History", None)
        self.scope = named(QComboBox(), "Whose history")
        self.scope.addItems(["This recording", "The whole study"])
        self.scope.currentIndexChanged.connect(lambda index: read(index == 1))
        titles = ("When", "Who", "Recording", "What", "Changes")
        self.table = named(Table[Step](titles, _cells, stretch=4), "Steps, the newest first")
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setResizeContentsPrecision(200)
        self.export = button("Export…", lambda: export(self.scope.currentIndex() == 1))
        self.lay_out(row(label("Of"), self.scope, None, self.export), self.table)
        self.resize(980, 600)

    def show_steps(self, steps: Sequence[Step]) -> None:
        self.table.show_items(steps[::-1])
