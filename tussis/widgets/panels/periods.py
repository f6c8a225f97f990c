"""The drawer for sleep and excluded time."""

from collections.abc import Mapping, Sequence

from PySide6.QtGui import QAction

from tussis.study.edits.periods import Entered, title_of
from tussis.study.records import Period
from tussis.study.wording import length
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import button_row, column, holder, label, row
from tussis.widgets.reach import named
from tussis.widgets.timeline import Timeline

_HOW = "Drag across the overview at the top, or add the times by hand."


class PeriodsPanel(Drawer):
    """Lists the stored periods, and under them those that are only suggested."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self._timeline = timeline
        table = Table[Period | Entered](("From", "To", "Length", "What"), self._cells, stretch=3)
        self.table = named(table, "Periods of sleep and excluded time")
        self.text = label(wrap=True)

    def _cells(self, each: Period | Entered) -> tuple[str, ...]:
        start, end = (self._timeline.written(time, 0) for time in each.span)
        what = title_of(each) if isinstance(each, Period) else f"suggested: {title_of(each)}?"
        return start, end, length(each.span.seconds), what

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        self._confirm = button_row(actions, "confirm periods")
        adding = button_row(actions, "add period", "diary", "suggest periods")
        changing = row(self._confirm, button_row(actions, "edit period", "remove period"))
        controls = holder(column(self.text, None, adding, changing))
        controls.setFixedWidth(400)
        layout = row(controls, self.table, margin=6)
        layout.setSpacing(12)
        self.fill(layout)

    def set_periods(self, periods: Sequence[Period | Entered], totals: str) -> None:
        self.table.show_items(self.table.items if periods == self.table.items else periods)
        self.text.setText(f"{totals}\n{_HOW}")
        self._confirm.setVisible(any(isinstance(each, Entered) for each in periods))
