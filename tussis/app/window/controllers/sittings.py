"""Keeping track of what the rater has heard, and of how long they have worked."""

import time
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer

from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.study.errors import TussisError
from tussis.study.records import Recording, Sitting
from tussis.study.spans import Span, overlaps, union
from tussis.study.study import Study

# After a longer pause the rater is taken to have been away.
_LONGEST_PAUSE = 30.0
_SAVE_AFTER_MS = 60_000


class SittingsController(QObject):
    """`worked` counts the seconds of listening and deciding since the window opened."""

    def __init__(self, bench: Workbench, playback: PlaybackController) -> None:
        super().__init__(bench)
        self._bench, self._playback = bench, playback
        self.worked, self._saved, self._last = 0.0, 0.0, -_LONGEST_PAUSE
        self._was_playing, self._edit = False, 0
        # Whose work is being timed: a study, a recording and a rater.
        self._whose: tuple[Study, Recording, str] | None = None
        self._heard: list[Span] = []
        self._unsaved: list[Span] = []
        self._saver = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        bench.on(self._saver.timeout, self.save)
        bench.on(playback.played, self.note_heard)
        bench.on(playback.changed, self.note_work)
        bench.on(bench.work_changed, self._follow)
        bench.on(bench.recording_changed, self._follow)
        bench.on(bench.study_closing, self._leave)

    def _leave(self) -> None:
        self._playback.stop()
        self.save()
        self._whose = None

    def _follow(self) -> None:
        study, recording = self._bench.study, self._bench.recording
        before = self._whose and (self._whose[0], self._whose[1].id, self._whose[2])
        edit = study.undoable.id if study and study.undoable else 0
        if not (study and recording):
            self._leave()
        elif before != (study, recording.id, study.rater):
            self._leave()
            self._whose, study.has_heard = (study, recording, study.rater), self.has_heard
            own = (s for s in study.statements(Sitting, recording) if s.rater == study.rater)
            self._heard = union(span for sitting in own for span in sitting.heard)
        elif edit != self._edit:
            self.note_work()
        self._edit = edit

    def note_work(self) -> None:
        now = time.monotonic()
        if self._was_playing or now - self._last < _LONGEST_PAUSE:
            self.worked += now - self._last
        self._last, self._was_playing = now, self._playback.playing
        if self._whose and not self._saver.isActive():
            self._saver.start()

    def note_heard(self, spans: list[Span]) -> None:
        self._heard, self._unsaved = union([*self._heard, *spans]), [*self._unsaved, *spans]

    def has_heard(self, recording: Recording, moment: float) -> bool:
        if not self._whose or self._whose[1].id != recording.id:
            return False
        playing = any(span.holds(moment) for span in self._playback.heard_so_far)
        return playing or overlaps(self._heard, Span(moment, moment))

    def save(self) -> None:
        """Store what is new. Undo passes over it, since what was heard cannot be unheard."""
        self._saver.stop()
        seconds, spans = self.worked - self._saved, union(self._unsaved)
        self._saved, self._unsaved = self.worked, []
        if not self._whose or not (spans or seconds >= 1):
            return
        study, recording, rater = self._whose
        heard = tuple(Span(round(start, 3), round(end, 3)) for start, end in spans)
        sitting = Sitting(
            recording=recording.id, rater=rater, seconds=round(seconds, 1), heard=heard
        )
        # Losing it only understates the work, and a study that takes no edits has said so already.
        with suppress(TussisError):
            if study.recording(recording.id) and not study.read_only:
                study.edit("Note the time worked", put=[sitting], undoable=False)
