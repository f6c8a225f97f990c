"""Playback as the window uses it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from tussis.app.playback import NoOutputError, Playback, output_device
from tussis.app.window.workbench import Workbench
from tussis.study.errors import NotApplicableError
from tussis.study.spans import Span

# Enough to hear the breath before a cough, and whether another follows.
_MARGIN = 0.25
_FRAME_MS = 16

# Told what has been heard, when playing ends.
Listener = Callable[[list[Span]], None]


class PlaybackController(QObject):
    """`silence` is why nothing can be heard; empty while all is well."""

    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._run: Playback | None = None
        # Where the playhead goes back to after an excerpt; None when playing on.
        self._home: float | None = None
        self._listener: Listener | None = None
        self._loop, self._gain, self.speed, self.silence = False, 1.0, 1.0, ""
        self._ticker = QTimer(self, interval=_FRAME_MS)
        bench.on(self._ticker.timeout, self._tick)
        bench.recording_changed.connect(self.stop)
        bench.signals_changed.connect(self._check_device)

    @property
    def playing(self) -> bool:
        return self._run is not None

    @property
    def playing_on(self) -> bool:
        """Playing through the recording or a selection, and not just one mark or proposal."""
        return self.playing and self._home is None

    @property
    def now(self) -> float:
        """Fresher than the playhead, which moves once a frame."""
        return self._run.position if self._run else self._bench.timeline.playhead

    def lately(self, seconds: float) -> list[Span]:
        return self._run.lately(seconds) if self._run else []

    @property
    def can_play(self) -> bool:
        return bool(self._bench.signals and self._bench.signals.sound and not self.silence)

    def _check_device(self) -> None:
        try:
            output_device()
            self.silence = ""
        except NoOutputError as error:
            self.silence = str(error)
        self.changed.emit()

    def toggle(self) -> None:
        """Pause; or play the current proposal, or the selection, or on from the playhead."""
        bench, timeline = self._bench, self._bench.timeline
        if self.playing:
            self.stop()
        elif bench.current or timeline.selection:
            self.play_selection()
        else:
            start = timeline.playhead if timeline.playhead < timeline.whole.end - 0.01 else 0.0
            if not timeline.view.holds(start):
                timeline.center_on(start + 0.4 * timeline.view.seconds)
            self._play([timeline.whole], start)

    def play_selection(self) -> None:
        if selection := self._bench.timeline.selection:
            self.play([selection])
        elif span := self._bench.selected_span():
            self._play_around(span)
        else:
            raise NotApplicableError("Select a mark, or drag over a stretch, to play just that.")

    def audition(self, span: Span) -> None:
        """Play what was just stepped to, if there is anything to play it on."""
        if self.can_play:
            self._play_around(span)

    def _play_around(self, span: Span) -> None:
        self.stop()
        span = span.widened(_MARGIN).within(self._bench.timeline.whole)
        self._play([span], span.start, home=self._bench.timeline.playhead)

    def seek(self, time: float) -> None:
        # Playing on would pass for more of the listening that is being vouched for.
        resume = self.playing_on and not self.has_listener
        self.stop()
        self._bench.timeline.move_playhead(time)
        if resume:
            self._play([self._bench.timeline.whole], self._bench.timeline.playhead)

    def play(self, spans: Sequence[Span], listener: Listener | None = None) -> None:
        self._play(spans, spans[0].start, listener=listener)

    @property
    def has_listener(self) -> bool:
        return self.playing and self._listener is not None

    @property
    def heard(self) -> list[Span]:
        """So far, for the listener of this run."""
        return self._run.heard if self._run and self._listener else []

    def _play(
        self,
        spans: Sequence[Span],
        start: float,
        *,
        home: float | None = None,
        listener: Listener | None = None,
    ) -> None:
        self.stop()
        signals = self._bench.signals
        if not (signals and signals.sound):
            raise NotApplicableError("There is no sound to play in this recording.")
        if spans[0].seconds * signals.sound.rate < 1:
            return
        try:
            self._run = Playback(
                signals.sound,
                spans,
                start=start,
                speed=self.speed,
                loop=self._loop and not listener,
                gain=self._gain,
            )
            self._home, self._listener, self.silence = home, listener, ""
            self._bench.timeline.move_playhead(start)
            self._ticker.start()
        except NoOutputError as error:
            self.silence = str(error)
            raise
        finally:
            self.changed.emit()

    def stop(self) -> None:
        if playback := self._run:
            self._run = None
            self._ticker.stop()
            self._bench.timeline.move_playhead(
                playback.position if self._home is None else self._home
            )
            heard = playback.heard if self._listener else []
            playback.stop()
            self.changed.emit()
            if self._listener:
                self._bench.guard(self._listener, heard)

    def _tick(self) -> None:
        if not (playback := self._run):
            return
        self._bench.timeline.move_playhead(playback.position, follow=self.playing_on)
        if playback.finished:
            self.stop()
            if playback.error:
                raise playback.error

    def set_loop(self, loop: bool) -> None:
        self._loop = loop
        self._restart()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self._restart()

    def set_gain(self, decibels: float) -> None:
        self._gain = 10 ** (decibels / 20)
        if self._run:
            self._run.gain = self._gain

    def _restart(self) -> None:
        if playback := self._run:
            self._play(playback.spans, playback.position, home=self._home, listener=self._listener)
