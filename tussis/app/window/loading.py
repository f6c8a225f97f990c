"""Bringing the open recording's signals to the tracks."""

from tussis.app import recordings
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.study.cache import cache_path
from tussis.study.motion import Signals
from tussis.study.progress import Progress
from tussis.study.pyramid import Pyramid
from tussis.widgets.tracks.stack import TrackStack


class Loading:
    def __init__(self, bench: Workbench, tracks: TrackStack) -> None:
        self._bench, self._tracks = bench, tracks
        self._filling: Job | None = None
        bench.recording_changed.connect(self._load)
        bench.jobs.changed.connect(self._show_progress)

    def _load(self) -> None:
        bench, recording = self._bench, self._bench.recording
        self._tracks.set_signals(None, None)
        if recording:
            job = bench.in_background(
                "Reading",
                lambda study, progress: recordings.open_signals(study, recording, progress),
                self._show,
            )
            bench.tie_to_recording(job)

    def _show(self, signals: Signals) -> None:
        bench, sound, motion = self._bench, signals.sound, signals.motion
        study, recording = bench.opened()
        sound_source = (sound, Pyramid(sound.read, sound.frames)) if sound else None
        motion_source = (motion, Pyramid(motion.read, motion.frames, 3)) if motion else None
        keys = (
            recording.sound_fingerprint,
            (recording.motion_fingerprint, recording.motion_options),
        )

        def fill(progress: Progress) -> None:
            for source, key in zip((sound_source, motion_source), keys, strict=True):
                if source:
                    source[1].fill(cache_path(study.cache, "pyramid", key), progress)

        self._tracks.set_signals(sound_source, motion_source)
        job = bench.jobs.start("Drawing", fill, lambda _: self._tracks.redraw_signals())
        self._filling = bench.tie_to_recording(job)
        bench.set_signals(signals)

    def _show_progress(self) -> None:
        if self._filling in self._bench.jobs.running:
            self._tracks.redraw_signals()
