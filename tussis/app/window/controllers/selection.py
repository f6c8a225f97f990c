"""Selecting marks and spans, and stepping through them."""

from collections.abc import Callable, Sequence

from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.study.errors import NotApplicableError
from tussis.study.records import Mark
from tussis.study.spans import Span


class SelectionController:
    def __init__(self, bench: Workbench, playback: PlaybackController) -> None:
        self._bench, self._playback = bench, playback

    def clear(self) -> None:
        self._playback.stop()
        self._bench.timeline.select(None)
        self._bench.select()

    def click(self, time: float) -> None:
        self._bench.timeline.select(None)
        self._bench.select()
        self._playback.seek(time)

    def pick(self, mark: Mark, extend: bool) -> None:
        chosen = {each.id: each for each in self._bench.selected_marks()} if extend else {}
        if chosen.pop(mark.id, None) is None:
            chosen[mark.id] = mark
        self._bench.select(chosen.values())

    def select_span(self, span: Span) -> None:
        self._bench.timeline.select(span)
        self._bench.select(m for m in self._bench.work.marks_in(span) if span.holds(m.center))

    def select_all(self) -> None:
        self.select_span(self._bench.timeline.whole)

    def show(self, marks: Sequence[Mark]) -> None:
        """Select the marks. A single one is also brought into view."""
        if len(marks) == 1:
            self._playback.stop()
            self._bench.timeline.focus(marks[0].center, marks[0].span.seconds)
        self._bench.timeline.select(None)
        self._bench.select(marks)

    def step(self, direction: int, wanted: Callable[[Mark], bool] = bool) -> None:
        selected = self._bench.selected_marks()
        marks = self._bench.work.marks[::direction]
        if selected:
            further = marks[marks.index(selected[::direction][-1]) + 1 :]
        else:
            further = [m for m in marks if direction * (m.center - self._playback.now) >= 0]
        if not (further := list(filter(wanted, further))):
            side = "later" if direction > 0 else "earlier"
            such = "" if wanted is bool else " such"
            raise NotApplicableError(f"There is no {side}{such} mark.")
        self.show(further[:1])
        self._playback.audition(further[0].span)

    def zoom_to_selection(self) -> None:
        bench = self._bench
        if not (span := bench.timeline.selection or bench.selected_span()):
            raise NotApplicableError("Select a mark, or drag over a stretch, to zoom to it.")
        bench.timeline.show(span.widened(0.15 * span.seconds or 0.5))

    def jump(self, time: float) -> None:
        self.click(time)
        self._bench.timeline.center_on(time)
