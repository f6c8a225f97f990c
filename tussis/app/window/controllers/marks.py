"""Making and changing marks, and undo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from PySide6.QtWidgets import QWidget

from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.controllers.proposals import ProposalsController
from tussis.app.window.workbench import Workbench
from tussis.study.edits import descriptions
from tussis.study.edits import marks as mark_edits
from tussis.study.edits import proposals as proposal_edits
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.edits.verdicts import check_movable
from tussis.study.errors import NotApplicableError
from tussis.study.records import COUGH, Event, Mark, Recording, Reviewed, Statement, Stretch
from tussis.study.signal import extent
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span
from tussis.study.store.rows import Change
from tussis.study.study import Study
from tussis.study.wording import clock, counted
from tussis.widgets.dialogs.dialog import TextsDialog, tell


class MarksController:
    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        playback: PlaybackController,
        proposals: ProposalsController,
    ) -> None:
        self._bench, self._window = bench, window
        self._playback, self._proposals = playback, proposals

    def _signals(self) -> Signals:
        if not self._bench.signals:
            raise NotApplicableError("The recording has not been read yet.")
        return self._bench.signals

    def _selected(self) -> list[Mark]:
        if not (marks := self._bench.selected_marks()):
            raise NotApplicableError("Select a mark first.")
        return marks

    def mark_at(self, time: float, label: str = COUGH) -> None:
        time = min(max(time, 0.0), self._bench.timeline.whole.end)
        span = extent.propose_extent(self._signals(), time)
        self._bench.select([mark_edits.add_mark(*self._bench.opened(), time, span, label)])

    def mark(self, label: str = COUGH) -> None:
        """Mark the sound just heard, or else the selected span, or else the playhead."""
        bench, playback, span = self._bench, self._playback, self._bench.timeline.selection
        if playback.playing_on:
            heard = playback.lately(extent.REACTION)
            marked = [mark.span for span in heard for mark in bench.work.marks_in(span.widened(1))]
            self.mark_at(extent.just_heard(self._signals(), playback.now, heard, marked), label)
        elif span:
            bench.select([mark_edits.add_span(*bench.opened(), span, label)])
            bench.timeline.select(None)
        elif playback.playing or bench.timeline.view.holds(playback.now):
            self.mark_at(playback.now, label)
        else:
            bench.timeline.center_on(playback.now)
            raise NotApplicableError("The playhead was out of view. Press again to mark here.")

    def use_label(self, index: int) -> None:
        """Label the current proposal, or else the selected marks, or else make a new mark."""
        bench = self._bench
        study, _ = bench.opened()
        if index >= len(labels := study.labels()):
            raise NotApplicableError(f"No label is on key {index + 1}. Edit ▸ Labels adds one.")
        if bench.current:
            self._proposals.accept(labels[index].id)
        elif bench.selected and not self._playback.playing_on:
            mark_edits.relabel(study, bench.selected_marks(), labels[index].id)
        else:
            self.mark(labels[index].id)

    def drag(
        self, mark: Mark, handle: mark_edits.Handle | Literal["motion"], time: float, done: bool
    ) -> None:
        bench = self._bench
        study, recording = bench.opened()
        if done:
            bench.preview(None)
        # It may have been edited since the drag began.
        if mark.recording != recording.id or not (fresh := study.stored(mark)):
            raise NotApplicableError("That mark has been deleted meanwhile.")
        if handle == "motion":
            moved = replace(fresh, motion_center=bench.clocks.time_map.to_motion(time))
        else:
            check_movable(study, [fresh])
            moved = mark_edits.dragged(fresh, handle, time, recording.whole)
        bench.select([fresh])
        if not done:
            bench.preview(moved)
        elif handle == "motion":
            study.edit("Move mark", put=[moved])
        else:
            mark_edits.move(study, fresh, handle, time)

    def split(self) -> None:
        bench, time = self._bench, self._playback.now
        inside = [
            mark for mark in bench.selected_marks() or bench.work.marks if mark.span.holds(time)
        ]
        if not inside:
            raise NotApplicableError("Click inside a mark, where it should be split.")
        bench.select(mark_edits.split(bench.opened()[0], inside[0], time))

    def merge(self) -> None:
        self._bench.select([mark_edits.merge(self._bench.opened()[0], self._selected())])
        self._bench.timeline.select(None)

    def delete(self) -> None:
        marks = self._selected()
        mark_edits.delete(self._bench.opened()[0], marks)
        proposed = sum(mark.proposed_center is not None for mark in marks)
        rejected = f", which rejects {counted(proposed, 'proposal')}" if proposed else ""
        self._bench.said.emit(f"Deleted {counted(len(marks), 'mark')}{rejected}.")

    def toggle_tag(self, tag: str) -> None:
        descriptions.toggle_tag(self._bench.opened()[0], self._selected(), tag)

    def annotate(self, mark: Mark | None = None) -> None:
        study, chosen = self._bench.opened()[0], mark or self._selected()[0]
        TextsDialog(
            self._window,
            f"Mark at {clock(chosen.center)}",
            {"Note": chosen.note, "Tags": ", ".join(chosen.tags)},
            lambda note, tags: descriptions.annotate(study, chosen, tags, note),
            hint="Separate tags with commas. “far” is someone else's cough. "
            "“not sure” keeps a mark out of scores and training windows.",
            long="Note",
        ).open()

    def set_reviewed(self, *, reviewed: bool) -> None:
        (study, recording), timeline = self._bench.opened(), self._bench.timeline
        span = timeline.selection or timeline.view
        undecided = self._proposals.undecided_in(span) if reviewed else []
        meaning = "Reviewed means that every cough here is marked, but"

        def go_on() -> None:
            if reviewed:
                proposal_edits.vouch(study, recording, span, undecided)
            else:
                set_reviewed(study, recording, span, reviewed=False)
            self._tell_reviewed(study, recording, span, reviewed)

        if undecided:
            count = counted(len(undecided), "proposal")
            question = f"{meaning} it has {count} still undecided. Reject them, and go on?"
            tell(self._window, "Reviewed", question, reject=lambda: self._bench.guard(go_on))
        elif reviewed and self._proposals.unfinished:
            question = f"{meaning} the scan has not finished. Have you heard all of it?"
            tell(self._window, "Reviewed", question, yes=lambda: self._bench.guard(go_on))
        else:
            go_on()

    def _tell_reviewed(
        self, study: Study, recording: Recording, span: Span, reviewed: bool
    ) -> None:
        place = f"{clock(span.start)} to {clock(span.end)}"
        if self._bench.shows(study, recording):
            self._bench.timeline.select(None)
            self._bench.select()
        else:
            place += f" of “{recording.name}”"
        meaning = "reviewed: every cough in it is marked" if reviewed else "not reviewed"
        others = {
            r.rater for r in study.statements(Reviewed, recording) if r.span.within(span).seconds
        }
        if others and not reviewed:
            meaning = f"still reviewed by {', '.join(sorted(others))}: only they can take that back"
        self._bench.said.emit(f"{place} is {meaning}.")

    def undo(self) -> None:
        if (study := self._bench.study) and (entry := study.undoable):
            self._reveal(study.undo())
            self._bench.said.emit(f"Undid: {entry.action}")

    def redo(self) -> None:
        if (study := self._bench.study) and (entry := study.redoable):
            self._reveal(study.redo())
            self._bench.said.emit(f"Redid: {entry.action}")

    def _reveal(self, changes: Sequence[Change]) -> None:
        """Show where the changes are, so that nothing is undone out of sight."""
        bench, records = self._bench, [change.record for change in changes]
        owners = (
            r.recording if isinstance(r, Statement) else r.id
            for r in records
            if isinstance(r, Statement | Recording)
        )
        recording = bench.study.recording(next(owners, "")) if bench.study else None
        if not recording:
            return
        if not bench.recording or bench.recording.id != recording.id:
            bench.set_recording(recording)
        if (
            len(changes) == 1
            and isinstance(event := changes[0].before, Event)
            and not changes[0].after
        ):
            proposed = event.proposed_center if isinstance(event, Mark) else event.center
            if proposed is not None and self._proposals.return_to(proposed):
                return
        bench.select(c.after for c in changes if isinstance(c.after, Mark))
        spans, view = [r.span for r in records if isinstance(r, Stretch)], bench.timeline.view
        if spans and not any(span.end >= view.start and span.start <= view.end for span in spans):
            bench.timeline.center_on(spans[0].middle)
