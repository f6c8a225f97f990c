"""The recordings of the study, and the marks of the open one."""

from contextlib import suppress

from PySide6.QtWidgets import QAbstractItemView

from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.study import Study
from tussis.study.wording import clock, percent
from tussis.widgets.overlay import Overlay, Work
from tussis.widgets.panels.table import Table
from tussis.widgets.timeline import Timeline


class RecordingsList(Table[Recording]):
    """Lists the recordings. It counts only the rows on screen: marks can run to a million."""

    study: Study | None = None

    def __init__(self) -> None:
        super().__init__(("Recording", "Coughs", "Reviewed"), self._cells, stretch=0)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.fix_width(1, "Coughs")
        self.fix_width(2, "Reviewed")

    def _cells(self, recording: Recording) -> tuple[str, str, str]:
        with suppress(TussisError):
            if self.study:
                coughs, _, reviewed = self.study.standing(recording)
                return recording.name, f"{coughs:,}", percent(reviewed / recording.seconds)
        return recording.name, "?", "?"

    def tip(self, recording: Recording) -> str:
        about = f"Subject {recording.subject}, {clock(recording.seconds, 0)} long"
        return "\n".join(filter(None, (about, recording.sound_path, recording.motion_path)))


class MarksTable(Table[Mark]):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(("Center", "Mark"), self._cells, stretch=1)
        self._work, self._timeline = Work(), timeline
        timeline.clock_changed.connect(self._fit_times)

    def _fit_times(self) -> None:
        self.fix_width(
            0, max(self._timeline.written(self._timeline.whole.end), "Center  ", key=len)
        )
        self.viewport().update()

    def _cells(self, mark: Mark) -> tuple[str, str]:
        name, note = self._work.labels[mark.label].name, " ".join(mark.note.split())
        words = (name, *self._work.remarks(mark), note)
        return (self._timeline.written(mark.center), " · ".join(filter(None, words)))

    def colour(self, item: Mark, column: int) -> str:
        return self._work.labels[item.label].colour if column == 1 else ""

    def tip(self, item: Mark) -> str:
        lines = [
            f"{item.span.seconds:.2f} s, {item.origin} by {item.rater}"
            + (f" ({item.attention})" if item.attention else ""),
            ", ".join(self._work.remarks(item)),
            item.note,
        ]
        if item.model:
            lines.insert(1, f"Proposed by {item.model}, score {item.score:.2f}")
        return "\n".join(filter(None, lines))

    def set_overlay(self, overlay: Overlay) -> None:
        # A change of the marks repaints the table anyway, but a change of these would not.
        if (overlay.work.labels, overlay.work.disputed) != (self._work.labels, self._work.disputed):
            self.viewport().update()
        self._work = overlay.work
        self.show_items(overlay.work.marks, overlay.work.marks.places_of(overlay.selected))
