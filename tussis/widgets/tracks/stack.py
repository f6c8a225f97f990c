"""All the tracks of the open recording, one above the other."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget

from tussis.study.signal.motion import Motion
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound
from tussis.widgets.overlay import Lane, Overlay
from tussis.widgets.parts import column
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.intents import Intents
from tussis.widgets.tracks.lane import LaneTrack
from tussis.widgets.tracks.motion import MotionTrack
from tussis.widgets.tracks.overview import OverviewBar
from tussis.widgets.tracks.ruler import RulerTrack
from tussis.widgets.tracks.spectrogram import SpectrogramTrack
from tussis.widgets.tracks.track import Track
from tussis.widgets.tracks.waveform import WaveformTrack


class _Heights(NamedTuple):
    """The overview's height, and the least that a signal and a lane are given."""

    overview: int
    signal: int
    lane: int


_USUAL, _LOW = _Heights(34, 54, 42), _Heights(24, 36, 26)


class TrackStack(QWidget):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self._timeline = timeline
        self.intents = Intents(self)
        self.overview = OverviewBar(timeline)
        self.ruler = RulerTrack(timeline, self.intents)
        self.waveform = WaveformTrack(timeline, self.intents)
        self.spectrogram = SpectrogramTrack(timeline, self.intents)
        self.motion = MotionTrack(timeline, self.intents)
        self.lanes: dict[str, LaneTrack] = {}
        self.ruler.setFixedHeight(33)
        names = ("Overview", "Time axis", "Waveform", "Spectrogram", "Motion")
        for track, name in zip(self._tracks(), names, strict=True):
            track.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Tracks")

        signals = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3)
        for track in (self.waveform, self.spectrogram, self.motion):
            signals.addWidget(track)
        signals.setSizes([900, 1100, 950])
        self._column = column(self.overview, self.ruler, signals)
        self._column.setSpacing(3)
        self._column.setStretchFactor(signals, 7)
        self.setLayout(self._column)
        self.set_low(False)

    def set_low(self, low: bool) -> None:
        """Let the tracks be flatter than usual, so that all of them show in a low window."""
        self._heights = _LOW if low else _USUAL
        self.overview.setFixedHeight(self._heights.overview)
        for track in (self.waveform, self.spectrogram, self.motion):
            track.setMinimumHeight(self._heights.signal)
        for lane in self.lanes.values():
            lane.setMinimumHeight(self._heights.lane)

    def _tracks(self) -> list[Track]:
        signals = (self.waveform, self.spectrogram, self.motion)
        return [self.overview, self.ruler, *signals, *self.lanes.values()]

    def set_signals(
        self, sound: tuple[Sound, Pyramid] | None, motion: tuple[Motion, Pyramid] | None
    ) -> None:
        """Show the tracks of these signals. With neither, an empty waveform holds the marks."""
        self.waveform.set_sound(sound)
        self.spectrogram.set_sound(sound)
        self.motion.set_motion(motion)
        self.waveform.setVisible(bool(sound or not motion))
        self.spectrogram.setVisible(bool(sound))
        self.motion.setVisible(bool(motion))
        self.motion.captions = not sound

    def let_go(self) -> bool:
        """End a drag on any track, with no effect. Return whether there was one."""
        held = [track.let_go() for track in self._tracks()]
        return any(held)

    def redraw_signals(self) -> None:
        self.waveform.redraw()
        self.spectrogram.recompute()
        self.motion.redraw()

    def set_overlay(self, overlay: Overlay, lanes: Sequence[Lane]) -> None:
        shown = {lane.model: lane for lane in lanes if lane.shown}
        for model in self.lanes.keys() - shown.keys():
            gone = self.lanes.pop(model)
            gone.hide()
            gone.deleteLater()
        for model, lane in shown.items():
            if model not in self.lanes:
                self.lanes[model] = LaneTrack(self._timeline, self.intents, lane)
                self.lanes[model].setMinimumHeight(self._heights.lane)
                self.lanes[model].setMaximumHeight(110)
                self.lanes[model].setAccessibleName(f"Proposals of {lane.name}")
                self._column.addWidget(self.lanes[model], 1)
            self.lanes[model].set_lane(lane)
        for track in self._tracks():
            track.set_overlay(overlay)
