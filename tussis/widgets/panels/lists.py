"""The recordings of the study, and the marks of the open one."""

from contextlib import suppress

from PySide6.QtWidgets import QAbstractItemView

from tussis.study.edits import visits
from tussis.study.edits.visits import Belonging
from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.results.stage import stage_of
from tussis.study.study import Study
from tussis.study.wording import clock, percent
from tussis.widgets.overlay import Overlay, Work
from tussis.widgets.panels.table import Table
from tussis.widgets.timeline import Timeline


class RecordingsList(Table[Recording]):
    """Lists the recordings. It counts only the rows on screen: marks can run to a million."""

    study: Study | None = None

    def __init__(self) -> None:
        super().__init__(("Recording", "Coughs", "Stage"), self._cells, stretch=0)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setAccessibleName("Recordings")
        self.fix_width(1, "Coughs")
        self.fix_width(2, "not begun")

    def _cells(self, recording: Recording) -> tuple[str, str, str]:
        if not (study := self.study):
            return "", "?", "?"
        with suppress(TussisError):
            coughs, disputed, _ = study.standing(recording)
            stage = "disputed" if disputed else stage_of(study, recording).value
            return visits.shown_name(study, recording), f"{coughs:,}", stage
        return visits.shown_name(study, recording), "?", "?"

    def tip(self, recording: Recording) -> str:
        lines: list[str | None] = [f"{clock(recording.seconds, 0)} long"]
        with suppress(TussisError):
            if study := self.study:
                share = study.standing(recording).reviewed / recording.seconds
                lines.append(f"{percent(share)} reviewed")
        if self.study and not visits.are_hidden(self.study):
            named = Belonging.of(recording)._asdict().items()
            lines += [f"{name.capitalize()} {value}" for name, value in named if value]
            lines += [recording.sound_path, recording.motion_path]
        return "\n".join(filter(None, lines))


class MarksTable(Table[Mark]):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(("Center", "Mark"), self._cells, stretch=1)
        self._work, self._timeline = Work(), timeline
        self.setAccessibleName("Marks")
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
