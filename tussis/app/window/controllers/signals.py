"""Bringing the open recording's signals to the tracks."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app.files import beginnings, overviews, recordings, relink
from tussis.app.window.jobs import Job, report
from tussis.app.window.workbench import Workbench
from tussis.study.errors import TussisError, doubts_raised
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Sound, duration
from tussis.study.spans import Span
from tussis.study.store.media import MediaError
from tussis.study.study import Study
from tussis.study.wording import counted, length
from tussis.widgets.dialogs.dialog import choose_paths, tell
from tussis.widgets.tracks.stack import TrackStack


class SignalsController:
    def __init__(self, bench: Workbench, window: QWidget, tracks: TrackStack) -> None:
        self._bench, self._window, self._tracks = bench, window, tracks
        self._filling: Job | None = None
        bench.recording_changed.connect(self._load)
        bench.jobs.changed.connect(self._show_progress)
        self._view = bench.timeline.view
        bench.timeline.changed.connect(self._give_way)

    def _give_way(self) -> None:
        # Not for the playhead, which may move for hours.
        if self._view != self._bench.timeline.view:
            self._view = self._bench.timeline.view
            self._bench.jobs.give_way()

    def _load(self) -> None:
        study, recording = self._bench.study, self._bench.recording
        self._tracks.let_go()
        self._tracks.set_signals(None, None)
        if not (study and recording):
            return
        is_long = recording.sound_path and beginnings.is_long(recording.seconds)
        if is_long and self._marks_end_by(beginnings.SECONDS):
            self._begin(study, recording)
        else:
            self._read(study, recording, motion=True)

    def _begin(self, study: Study, recording: Recording) -> None:
        def work(own: Study, progress: Progress) -> tuple[Sound, Pyramid] | None:
            if not (sound := beginnings.read(own, recording)):
                return None
            (pyramid := Pyramid(sound.read, sound.frames)).fill(progress=progress)
            return sound, pyramid

        def done(source: tuple[Sound, Pyramid] | None) -> None:
            if source and self._holds_the_work(seconds := duration(source[0])):
                self._tracks.set_signals(source, None)
                self._bench.set_signals(Signals(source[0]), partial=True)
                self._bench.said.emit(f"This is the first {length(seconds)}. The rest follows.")
            self._read(study, recording, motion=True)

        def stopped(error: Exception) -> None:
            self._show_nothing()
            report(error)

        self._bench.tie_to_recording(
            self._bench.in_background(study, "Reading", work, done, stopped)
        )

    def _show_nothing(self) -> None:
        self._tracks.set_signals(None, None)
        self._bench.set_signals(None)

    def _marks_end_by(self, time: float) -> bool:
        """Say whether all marks end by `time`. A later one could be judged without being heard."""
        return all(mark.end <= time for mark in self._bench.work.marks[-1:])

    def _holds_the_work(self, seconds: float) -> bool:
        timeline = self._bench.timeline
        place = max(timeline.playhead, timeline.view.end, *(timeline.selection or ()))
        return place <= seconds and self._marks_end_by(seconds)

    def _read(
        self, study: Study, recording: Recording, *, motion: bool, told: str | None = None
    ) -> None:
        def stopped(error: Exception) -> None:
            self._show_nothing()
            # A lost motion file must not keep anyone from the sound.
            if isinstance(error, TussisError) and motion and recording.has_both:
                self._read(study, recording, motion=False, told=str(error))
            if str(error) == told:
                return
            if isinstance(error, MediaError) and error.changed:
                self._ask_about_change(study, recording, error)
            else:
                report(error)

        def work(own: Study, progress: Progress) -> tuple[Signals, list[str]]:
            with doubts_raised() as raised:
                signals = recordings.read_at_any_length(
                    own.folder, own.cache, recording, progress, motion=motion
                )
            return signals, raised

        def done(outcome: tuple[Signals, list[str]]) -> None:
            # The sound was added unread, so nobody has been told of these yet.
            for doubt in outcome[1] if self._bench.partial else ():
                self._bench.failed.emit(doubt)
            self._show(outcome[0])

        title = "Decoding the rest" if self._bench.partial else "Reading"
        job = self._bench.in_background(study, title, work, done, stopped)
        self._bench.tie_to_recording(job).is_patient = self._bench.partial

    def _ask_about_change(self, study: Study, recording: Recording, error: MediaError) -> None:
        def accept() -> None:
            self._mend(study, lambda own, progress: relink.accept_changes(own, recording, progress))

        tell(
            self._window,
            "A file has changed",
            f"{error.reason}\n\nIf it is the same recording, only longer or saved anew, keep the "
            "marks on it. If not, cancel, and put the original back or rename this one.",
            keep_the_marks_on_it=accept,
        )

    def find_files(self) -> None:
        study, _ = self._bench.opened()

        def search(folder: Path) -> None:
            self._mend(study, lambda own, progress: relink.relink(own, folder, progress))

        start, mode = study.folder.parent, QFileDialog.FileMode.Directory
        title = "Choose the folder that the files are in, or one above it"
        choose_paths(self._window, title, mode, lambda paths: search(paths[0]), start=str(start))

    def _mend(self, study: Study, work: Callable[[Study, Progress], int | None]) -> None:
        def done(found: int | None) -> None:
            study.refresh()
            if found is not None:
                self._bench.said.emit(f"Found {counted(found, 'file')}.")

        self._bench.in_background(study, "Relinking", work, done)

    def _show(self, signals: Signals) -> None:
        bench, sound, motion = self._bench, signals.sound, signals.motion
        study, recording = bench.opened()
        bench.guard(recordings.correct_length, study, recording, signals)
        sound_source = (sound, Pyramid(sound.read, sound.frames)) if sound else None
        motion_source = (motion, Pyramid(motion.read, motion.frames, 3)) if motion else None
        keys = (recording.sound_key, recording.motion_key)
        is_new = study.gaps(recording) is None
        unchecked = overviews.seeming_whole(sound)

        def fill(progress: Progress) -> list[Span] | None:
            for source, key in zip((sound_source, motion_source), keys, strict=True):
                if source:
                    source[1].fill(overviews.pyramid_path(study, recording, key), progress)
            return overviews.gaps_in(signals, sound_source and sound_source[1]) if is_new else None

        def filled(gaps: list[Span] | None) -> None:
            self._tracks.redraw_signals()
            for doubt in overviews.damage_found(unchecked):
                bench.failed.emit(doubt)
            if gaps is not None:
                study.keep_gaps(recording, gaps)

        self._tracks.set_signals(sound_source, motion_source)
        job = bench.jobs.start("Drawing", fill, filled)
        job.is_patient = True
        self._filling = bench.tie_to_recording(job)
        bench.set_signals(replace(signals, overview=sound_source[1] if sound_source else None))

    def _show_progress(self) -> None:
        """Draw what has been added to the overviews. A short view is complete from the start."""
        bench = self._bench
        if self._filling not in bench.jobs.running or not (signals := bench.signals):
            return
        # The spectrogram reaches a quarter beyond each end of the view.
        seconds, sound = 2 * bench.timeline.view.seconds, signals.sound
        if not (sound and signals.overview and signals.overview.is_short(seconds * sound.rate)):
            self._tracks.redraw_signals()
