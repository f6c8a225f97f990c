"""What is open in a window, and what is selected in it."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Literal, TypeVar

from PySide6.QtCore import QObject, Signal, SignalInstance

from tussis.app import log, preferences
from tussis.app.window.jobs import Job, Jobs
from tussis.study.count.episodes import Episode
from tussis.study.errors import DamagedError, NotApplicableError, TussisError
from tussis.study.progress import Progress
from tussis.study.records import Mark, Recording
from tussis.study.scans.scan import Proposal
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span
from tussis.study.store.ledger import Sight
from tussis.study.study import Study
from tussis.study.wall_clock import WallClock
from tussis.widgets.overlay import Clocks, Work
from tussis.widgets.timeline import Timeline

T = TypeVar("T")
Blind = Literal["", "marks", "proposals"]


def blindness(study: Study) -> Blind:
    """Say what is hidden from the study's rater: nothing, others' marks, or the proposals too."""
    hidden: Blind = study.setting(f"blind mode of {study.rater}", "")
    return hidden


def set_blindness(study: Study, blind: Blind) -> None:
    study.set_setting(f"blind mode of {study.rater}", blind)


class Workbench(QObject):
    """What the controllers share. Either marks are selected or a proposal is current, not both.

    Another recording can open at any moment, as when a slow file has been read. So a dialog or a
    job takes its study and recording when it begins, and never asks for them again.
    """

    study_closing = Signal()
    study_changed = Signal()
    # The first comes while the timeline is still that of the recording before.
    recording_changed = Signal()
    recording_shown = Signal()
    signals_changed = Signal()
    work_changed = Signal()
    clocks_changed = Signal()
    selection_changed = Signal()
    said = Signal(str)
    failed = Signal(str)
    damaged = Signal(object)
    replaced = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.timeline = Timeline(self)
        self.jobs = Jobs(self, self.guard)
        self.study: Study | None = None
        self.recording: Recording | None = None
        self.signals: Signals | None = None
        # Whether the signals, and so the timeline, are only the beginning of the sound.
        self.partial = False
        self.work = Work()
        self.clocks = Clocks()
        self.selected: frozenset[str] = frozenset()
        self.current: Proposal | None = None
        self.dragged: Mark | None = None
        self.episode: Episode | None = None
        self._recording_jobs: list[Job] = []

    def guard(self, function: Callable[..., object], *arguments: object) -> None:
        """Call `function`, and turn whatever goes wrong into a message."""
        try:
            function(*arguments)
        except NotApplicableError as hint:
            self.said.emit(str(hint))
        except DamagedError as error:
            self.damaged.emit(error)
        except TussisError as error:
            logging.getLogger(__name__).warning("%s", error)
            self.failed.emit(str(error))
        except Exception as error:
            logging.getLogger(__name__).exception("Unexpected error")
            self.failed.emit(f"Tussis ran into a fault of its own ({error}). {log.ADVICE}")

    def on(self, signal: SignalInstance, function: Callable[..., object]) -> None:
        signal.connect(lambda *arguments: self.guard(function, *arguments))

    def opened(self) -> tuple[Study, Recording]:
        if not (self.study and self.recording):
            raise NotApplicableError("Open a recording first.")
        return self.study, self.recording

    def decoded(self) -> tuple[Study, Recording]:
        """Return the open study and recording, but refuse until all its sound is decoded."""
        if self.partial:
            raise NotApplicableError("Let the rest of the sound be decoded first.")
        return self.opened()

    def without_preview(self) -> tuple[Study, Recording]:
        """Return the open study and recording, but refuse while an alignment is previewed."""
        if self.clocks.matched:
            raise NotApplicableError("Apply or discard the previewed alignment first.")
        return self.opened()

    @property
    def unaligned(self) -> bool:
        return bool(self.recording and self.recording.has_both and not self.work.anchors)

    def aligned(self) -> tuple[Study, Recording]:
        """Return the open study and recording, but refuse until its motion is aligned."""
        opened = self.without_preview()
        if self.unaligned:
            raise NotApplicableError(
                "Align the motion first (Shift+A), or choose Align ▸ They started together."
            )
        return opened

    def shows(self, study: Study, recording: Recording | None = None) -> bool:
        """Say whether this study, and this recording if one is given, is still the open one."""
        is_same = not recording or bool(self.recording and self.recording.id == recording.id)
        return self.study is study and is_same

    def in_background(
        self,
        study: Study,
        title: str,
        work: Callable[[Study, Progress], T],
        on_done: Callable[[T], object],
        on_stop: Callable[[Exception], object] | None = None,
    ) -> Job:
        """Run `work` on another thread, which gets `study` through a connection of its own."""
        folder, rater, unsaved = study.folder, study.rater, dict(study.unsaved_settings)
        sight: Sight = "own" if blindness(study) else "none"

        def run(progress: Progress) -> T:
            with Study(folder, rater, sight=sight) as own:
                own.unsaved_settings |= unsaved
                return work(own, progress)

        return self.jobs.start(title, run, on_done, on_stop)

    def tie_to_recording(self, job: Job) -> Job:
        """Have the job cancelled, and its result dropped, when another recording is opened."""
        self._recording_jobs = [*(j for j in self._recording_jobs if j in self.jobs.running), job]
        return job

    def set_study(self, study: Study | None) -> None:
        self.study_closing.emit()
        self.set_recording(None)
        if self.study:
            self.study.close()
        self.study = study
        if study:
            study.listeners.append(lambda: self._follow_edit(study))
        self.study_changed.emit()
        self._read_work()

    @property
    def rater(self) -> str:
        """The name in the status bar. Another window may have stored a different one since."""
        return self.study.rater if self.study else preferences.rater()

    @property
    def blind(self) -> Blind:
        return blindness(self.study) if self.study else ""

    def set_rater(self, name: str) -> None:
        if self.study:
            blind, self.study.rater = self.blind, name
            # Correcting a name must not uncover the others' work.
            if blind and not self.blind:
                set_blindness(self.study, blind)
            self._read_work()

    def set_recording(self, recording: Recording | None) -> None:
        for job in self._recording_jobs:
            job.drop()
        if self.study and self.recording and self.recording != recording:
            self.study.release(self.recording)
        self.recording, self.signals, self.partial = recording, None, False
        self.selected, self.current, self.dragged = frozenset(), None, None
        self._recording_jobs, self.episode = [], None
        self.work = self._stored_work()
        self.clocks = Clocks(self.work.anchors)
        self.recording_changed.emit()
        self.timeline.reset(recording.seconds if recording else 1.0)
        self.clocks_changed.emit()
        self.timeline.set_clock(WallClock.of(recording) if recording else None)
        self.recording_shown.emit()
        self.work_changed.emit()

    def set_signals(self, signals: Signals | None, *, partial: bool = False) -> None:
        study, recording = self.opened()
        self.signals = signals and replace(signals, time_map=study.time_map(recording))
        self.partial = partial
        seconds = signals.seconds if signals and partial else recording.seconds
        if seconds != self.timeline.whole.end:
            self.timeline.set_length(seconds)
        self.signals_changed.emit()

    def _stored_work(self) -> Work:
        study, recording = self.study, self.recording
        labels = {label.id: label for label in study.labels()} if study else {}
        if not (study and recording):
            return Work(labels=labels)
        seen, reviewed = study.consensus(recording), study.reviewed(recording)
        anchors = study.anchors(recording)
        return Work(
            *(seen.marks, labels, seen.rejections, reviewed, anchors, seen.disputed),
            asleep=study.time_in(recording, "asleep"),
            excluded=study.excluded(recording),
            silenced=study.time_in(recording, "silenced"),
        )

    def _follow_edit(self, study: Study) -> None:
        if study.was_replaced:
            study.was_replaced = False
            self.replaced.emit(study)
        if study is self.study:
            self._read_work()
        elif self.study:
            # A late answer has gone to a study that was closed, and may have been opened again.
            self.study.refresh()

    def _read_work(self) -> None:
        if self.study:
            self.study.sight = "own" if self.blind else "all"
        if self.study and self.recording:
            if not (stored := self.study.recording(self.recording.id)):
                self.set_recording(next(iter(self.study.recordings()), None))
                return
            if stored.sources != self.recording.sources:
                self.set_recording(stored)
                return
            self.recording = stored
            self.timeline.set_clock(WallClock.of(stored))
            if self.signals:
                self.signals = replace(self.signals, time_map=self.study.time_map(stored))
        anchors_before, self.work = self.work.anchors, self._stored_work()
        self.selected = frozenset(mark.id for mark in self.selected_marks())
        if (anchors := self.work.anchors) != anchors_before:
            kept = any(anchor.id == self.clocks.selected for anchor in anchors)
            self.set_clocks(Clocks(anchors, selected=self.clocks.selected if kept else None))
        self.work_changed.emit()

    def set_clocks(self, clocks: Clocks | None) -> None:
        """Draw this alignment, or with None the one that is stored."""
        self.clocks = clocks or Clocks(self.work.anchors)
        self.clocks_changed.emit()

    def selected_marks(self) -> list[Mark]:
        return [self.work.marks[index] for index in self.work.marks.places_of(self.selected)]

    def selected_span(self) -> Span | None:
        """Return the span of the current proposal, or else of all the selected marks."""
        events = [self.current] if self.current else self.selected_marks()
        return Span(min(e.start for e in events), max(e.end for e in events)) if events else None

    def select(self, marks: Iterable[Mark] = (), current: Proposal | None = None) -> None:
        self.selected, self.current = frozenset(mark.id for mark in marks), current
        self.selection_changed.emit()

    def show_episode(self, episode: Episode | None) -> None:
        """Draw an episode with the rater's picks. They are stored when it is confirmed."""
        self.episode = episode
        self.selection_changed.emit()

    def preview(self, dragged: Mark | None) -> None:
        """Draw a mark where it is being dragged to. It is stored when it is let go."""
        self.dragged = dragged
        self.selection_changed.emit()
