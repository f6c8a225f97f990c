"""The recordings of the study, and the marks of the open one."""

from typing import NamedTuple

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QAbstractItemView

from tussis.study.records import Mark, Recording
from tussis.study.wording import clock, percent
from tussis.widgets.overlay import Overlay, Work
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import swatch
from tussis.widgets.timeline import Timeline


class RecordingRow(NamedTuple):
    recording: Recording
    coughs: int
    reviewed: float


class RecordingsList(Table[RecordingRow]):
    def __init__(self) -> None:
        super().__init__(
            ("Recording", "Coughs", "Reviewed"),
            lambda row: (row.recording.name, f"{row.coughs:,}", percent(row.reviewed)),
            stretch=0,
        )
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def tip(self, item: RecordingRow) -> str:
        recording = item.recording
        about = f"Subject {recording.subject}, {clock(recording.seconds, 0)} long"
        return "\n".join(filter(None, (about, recording.sound_path, recording.motion_path)))


class MarksTable(Table[Mark]):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(("Center", "Mark", "Length"), self._cells, stretch=1)
        self._work, self._timeline = Work(), timeline
        timeline.clock_changed.connect(self.reset)

    def _cells(self, mark: Mark) -> tuple[str, str, str]:
        name, note = self._work.labels[mark.label].name, " ".join(mark.note.split())
        words = (name, *self._work.remarks(mark), note)
        return (
            self._timeline.written(mark.center),
            " · ".join(filter(None, words)),
            f"{mark.span.seconds:.2f} s",
        )

    def icon(self, item: Mark, column: int) -> QIcon | None:
        return swatch(self._work.labels[item.label].colour) if column == 1 else None

    def tip(self, item: Mark) -> str:
        lines = [
            f"{item.origin.capitalize()} by {item.rater}",
            ", ".join(self._work.remarks(item)),
            item.note,
        ]
        if item.model:
            lines.insert(1, f"Proposed by {item.model}, score {item.score:.2f}")
        return "\n".join(filter(None, lines))

    def set_overlay(self, overlay: Overlay) -> None:
        self._work = overlay.work
        marks = overlay.work.marks
        self.show_items(marks, (i for i, mark in enumerate(marks) if mark.id in overlay.selected))
