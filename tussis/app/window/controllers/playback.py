"""Playback as the window uses it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from tussis.app.playback import NoOutputError, Playback
from tussis.app.window.controllers.sound_output import SoundOutputController
from tussis.app.window.workbench import Workbench
from tussis.study.errors import NotApplicableError
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span

# Enough to hear the breath before a cough, and whether another follows.
_MARGIN = 0.25
_POINT = 0.002
_FRAME_MS = 16

# Called with the spans that were heard, when playing ends.
Listener = Callable[[list[Span]], None]


class PlaybackController(QObject):
    """Plays one run at a time, and moves the playhead with it."""

    changed = Signal()
    # The spans of the recording that were heard, when a run ends.
    played = Signal(object)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._run: Playback | None = None
        # Where the playhead goes back to after an excerpt; None when playing on.
        self._home: float | None = None
        self._listener: Listener | None = None
        # Clips that play in place of the recording, and what is told their position.
        self._clips: tuple[Sound, Callable[[float], None]] | None = None
        self._loop, self._gain, self.speed = False, 1.0, 1.0
        self._output = SoundOutputController(bench)
        self._output.changed.connect(self.changed)
        self._ticker = QTimer(self, interval=_FRAME_MS)
        bench.on(self._ticker.timeout, self._tick)
        bench.recording_changed.connect(self.stop)
        bench.signals_changed.connect(self._check_device)

    @property
    def silence(self) -> str:
        """Why nothing can be heard. It is empty while all is well."""
        return self._output.silence

    @property
    def playing(self) -> bool:
        return self._run is not None

    @property
    def playing_on(self) -> bool:
        """Whether the recording or a selection is playing, and not just a mark or proposal."""
        return self.playing and self._home is None

    @property
    def now(self) -> float:
        """The time that is heard now. The playhead lags, since it moves only once a frame."""
        return (
            self._run.position if self._run and not self._clips else self._bench.timeline.playhead
        )

    def lately(self, seconds: float) -> list[Span]:
        return self._run.lately(seconds) if self._run else []

    @property
    def can_play(self) -> bool:
        return bool(self._bench.signals and self._bench.signals.sound and not self.silence)

    def _check_device(self) -> None:
        if not self.playing:
            self._output.check()

    def choose_device(self, window: QWidget) -> None:
        self.stop()
        self._output.choose(window)

    def shut_down(self) -> None:
        self.stop()
        self._output.shut_down()

    def toggle(self) -> None:
        """Pause; or play the current proposal, or the selection, or on from the playhead."""
        bench, timeline = self._bench, self._bench.timeline
        if self.playing:
            self.stop()
        elif bench.current or timeline.selection:
            self.play_selection(margin=_MARGIN)
        else:
            start = timeline.playhead if timeline.playhead < timeline.whole.end - 0.01 else 0.0
            if not timeline.view.holds(start):
                timeline.center_on(start + 0.4 * timeline.view.seconds)
            self._play([timeline.whole], start)

    def play_selection(self, *, margin: float = 0.0) -> None:
        """Play the selected stretch, or the selected marks or proposal with `margin` seconds."""
        if selection := self._bench.timeline.selection:
            self.play([selection])
        elif span := self._bench.selected_span():
            # A point has no edges to check, and nothing between them to hear.
            self._play_around(span, margin if span.seconds > _POINT else _MARGIN)
        else:
            raise NotApplicableError("Select a mark, or drag over a stretch, to play just that.")

    def audition(self, span: Span) -> None:
        """Play what was just stepped to, if there is anything to play it on."""
        if self.can_play:
            self._play_around(span, _MARGIN)

    def _play_around(self, span: Span, margin: float) -> None:
        self.stop()
        span = span.widened(margin).within(self._bench.timeline.whole)
        self._play([span], span.start, home=self._bench.timeline.playhead)

    def seek(self, time: float) -> None:
        # After a jump in a run whose listener marks it as reviewed, the rest would not be marked.
        resume = self.playing_on and not self.has_listener
        self.stop()
        self._bench.timeline.move_playhead(time)
        if resume:
            self._play([self._bench.timeline.whole], self._bench.timeline.playhead)

    def play(self, spans: Sequence[Span], listener: Listener | None = None) -> None:
        self._play(spans, spans[0].start, listener=listener)

    def play_clips(self, sound: Sound, span: Span, follow: Callable[[float], None]) -> None:
        """Play a span of another sound than the recording's. The playhead stays where it is."""
        self._play([span], span.start, home=self._bench.timeline.playhead, clips=(sound, follow))

    @property
    def heard_so_far(self) -> list[Span]:
        """What has been heard of the recording in this run."""
        return self._run.heard if self._run and not self._clips else []

    @property
    def has_listener(self) -> bool:
        return self.playing and self._listener is not None

    @property
    def heard(self) -> list[Span]:
        """What has been heard so far in this run, if it has a listener."""
        return self._run.heard if self._run and self._listener else []

    def _play(
        self,
        spans: Sequence[Span],
        start: float,
        *,
        home: float | None = None,
        listener: Listener | None = None,
        clips: tuple[Sound, Callable[[float], None]] | None = None,
    ) -> None:
        self.stop()
        signals = self._bench.signals
        if not (signals and signals.sound):
            raise NotApplicableError("There is no sound to play in this recording.")
        if spans[0].seconds * signals.sound.rate < 1:
            return
        self._run = Playback(
            clips[0] if clips else signals.sound,
            spans,
            start=start,
            speed=self.speed,
            loop=self._loop and not (listener or clips),
            gain=self._gain,
        )
        self._home, self._listener, self._clips = home, listener, clips
        self._bench.timeline.move_playhead(start if not clips else self._bench.timeline.playhead)
        self._ticker.start()
        self.changed.emit()

    def stop(self) -> None:
        if playback := self._run:
            self._run = None
            self._ticker.stop()
            self._bench.timeline.move_playhead(
                playback.position if self._home is None else self._home
            )
            heard = playback.heard if self._listener else []
            if self._clips:
                self._clips[1](playback.position)
            else:
                self.played.emit(playback.heard)
            playback.stop()
            self.changed.emit()
            if self._listener:
                self._bench.guard(self._listener, heard)

    def _tick(self) -> None:
        if not (playback := self._run):
            return
        if self._clips:
            self._clips[1](playback.position)
        else:
            self._bench.timeline.move_playhead(playback.position, follow=self.playing_on)
        if playback.has_begun:
            self._output.set_silence("")
        if not playback.finished:
            return
        error = playback.error
        self.stop()
        if isinstance(error, NoOutputError):
            self._output.set_silence(str(error))
            self._output.check()
        if error:
            raise error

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
            home, listener, clips = self._home, self._listener, self._clips
            self._play(playback.spans, playback.position, home=home, listener=listener, clips=clips)
