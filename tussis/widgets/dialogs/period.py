"""Typing when the subject slept, or which time to exclude and why."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from tussis.study.edits.periods import REASONS
from tussis.study.errors import TussisError
from tussis.study.records import PeriodKind
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label

_KINDS: dict[PeriodKind, str] = {
    "asleep": "Asleep",
    "excluded": "Excluded from all counts",
    "awake": "Did not sleep in this recording",
}
_BY_CLOCK = "Times of day, such as 23:30. In a recording of over a day, put the date first."
_ELAPSED = "Hours, minutes and seconds from the start, such as 1:30:00. It has no start time."


class PeriodDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        shown: tuple[PeriodKind, str, str, str],
        apply: Callable[[PeriodKind, str, str, str], None],
        *,
        has_clock: bool,
    ) -> None:
        """`shown`, and what `apply` is given, are the kind, the start, the end and the reason."""
        super().__init__(parent, "Sleep or excluded time", lambda: apply(*self._typed()))
        kind, start, end, reason = shown
        self.kind, self.reason = QComboBox(), QComboBox(editable=True)
        self.kind.addItems(list(_KINDS.values()))
        self.kind.setCurrentText(_KINDS[kind])
        self.reason.addItems(REASONS)
        self.reason.setCurrentText(reason or REASONS[0])
        self.start, self.end = QLineEdit(start), QLineEdit(end)
        self._form = QFormLayout()
        fields = {"What": self.kind, "From": self.start, "To": self.end, "Why": self.reason}
        for name, field in fields.items():
            self._form.addRow(name, field)
        self.lay_out(self._form, label(_BY_CLOCK if has_clock else _ELAPSED, faint=True, wrap=True))
        self.kind.currentIndexChanged.connect(self._show_fields)
        self._show_fields()

    @property
    def _kind(self) -> PeriodKind:
        return list(_KINDS)[self.kind.currentIndex()]

    def _show_fields(self) -> None:
        self.reason.setEnabled(self._kind == "excluded")
        for field in (self.start, self.end):
            field.setEnabled(self._kind != "awake")

    def _typed(self) -> tuple[PeriodKind, str, str, str]:
        reason = self.reason.currentText().strip() if self._kind == "excluded" else ""
        if self._kind == "excluded" and not reason:
            raise TussisError("Say why this time is excluded.")
        return self._kind, self.start.text(), self.end.text(), reason
