"""Listening with the silence skipped, which marks what was heard as reviewed."""

from functools import partial

from PySide6.QtCore import QObject, QTimer

from tussis.app.files import overviews
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.signal import gaps
from tussis.study.spans import Span, subtract, total
from tussis.study.study import Study
from tussis.study.wording import length

# Quiet as it may be, what a detector gives this score is worth hearing.
_WORTH_HEARING = 0.1
_REACTION = 0.8
_SHORTEST_PASSAGE = 0.05
# Often enough that a crash costs little, and seldom enough to leave undo to the marks.
_SAVE_EVERY_MS = 60_000


class SkimController(QObject):
    def __init__(
        self, bench: Workbench, lanes: LanesController, playback: PlaybackController
    ) -> None:
        super().__init__(bench)
        self._bench, self._lanes, self._playback = bench, lanes, playback
        self._undecided: list[Span] = []
        self._saver = QTimer(self, interval=_SAVE_EVERY_MS)
        bench.on(self._saver.timeout, lambda: self._vouch(*bench.opened(), playback.heard))
        playback.changed.connect(self._follow_playback)

    def _follow_playback(self) -> None:
        self._saver.start() if self._playback.has_listener else self._saver.stop()

    def start(self) -> None:
        bench, lane = self._bench, self._lanes.active
        if self._playback.playing:
            self._playback.stop()
            return
        (study, recording), sound = bench.decoded(), bench.signals and bench.signals.sound
        if not sound:
            raise NotApplicableError("There is no sound to play in this recording.")
        if self._lanes.unfinished:
            raise NotApplicableError("Let the scan finish first, or switch its detector off.")
        rows = lane.rows[lane.rows[:, 3] >= _WORTH_HEARING, :2].tolist() if lane else []
        after = _REACTION * max(self._playback.speed, 1)

        def work(own: Study, progress: Progress) -> list[Span]:
            pyramid = overviews.sound_pyramid(own, recording, sound, progress)
            return gaps.audible(pyramid, sound.rate, [Span(*row) for row in rows], after)

        play = partial(self._play, study, recording)
        bench.tie_to_recording(bench.in_background(study, "Finding the silence", work, play))

    def _play(self, study: Study, recording: Recording, audible: list[Span]) -> None:
        bench = self._bench
        behind = [Span(0, bench.timeline.playhead), *bench.work.reviewed, *study.unheard(recording)]
        if not (left := [s for s in subtract(audible, behind) if s.seconds > _SHORTEST_PASSAGE]):
            raise NotApplicableError("From here on, all is silent or reviewed.")
        bench.timeline.select(None)
        bench.select()
        bench.timeline.center_on(left[0].start + 0.4 * bench.timeline.view.seconds)
        self._playback.play(left, partial(self._vouch, study, recording))
        self._note_undecided()
        bench.said.emit(f"{length(total(left))} to hear. M marks a cough, and Space stops.")

    def _note_undecided(self) -> None:
        lanes = self._lanes.by_model.values()
        self._undecided = [
            Span(*row) for lane in lanes for row in lane.rows[lane.open, :2].tolist()
        ]

    def _vouch(self, study: Study, recording: Recording, heard: list[Span]) -> None:
        """Mark what was heard as reviewed, but for open proposals: nobody has decided on those."""
        # When another recording is opened, the lanes are that one's already.
        if self._bench.shows(study, recording):
            self._note_undecided()
        if study.recording(recording.id):
            set_reviewed(study, recording, *subtract(heard, self._undecided))
