"""The one time axis: what is in view, the playhead, and the selected span."""

from datetime import datetime

from PySide6.QtCore import QObject, Signal

from tussis.study.spans import Span
from tussis.study.wall_clock import WallClock
from tussis.study.wording import clock, time_of_day

# About sixteen samples at 16 kHz.
_NARROWEST = 0.001
# The seconds shown at first. In a wider view a cough is only a few pixels.
_FIRST_VIEW = 30.0
_FOCUSED_VIEW, _WIDEST_FOCUS = 5.0, 15.0


def _since_midnight(moment: datetime) -> float:
    return (moment - datetime.combine(moment, datetime.min.time())).total_seconds()


class Timeline(QObject):
    changed = Signal()
    clock_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.whole = self.view = Span(0.0, 1.0)
        self.playhead = 0.0
        self.selection: Span | None = None
        self._wall: WallClock | None = None
        self._clock_wanted = False

    def set_clock(self, wall: WallClock | None, wanted: bool | None = None) -> None:
        """Set when the recording began, if that is known, and whether to show the time of day."""
        before = self.midnight, self._wall
        self._wall = wall
        self._clock_wanted = self._clock_wanted if wanted is None else wanted
        if (self.midnight, self._wall) != before:
            self.clock_changed.emit()
            self.changed.emit()

    @property
    def midnight(self) -> float | None:
        """The midnight before the recording, in its seconds; None while elapsed time is shown."""
        if not (self._wall and self._clock_wanted):
            return None
        return -_since_midnight(self._wall.began)

    def written(self, time: float, decimals: int = 2) -> str:
        if not (self._wall and self._clock_wanted):
            return clock(time, decimals)
        return time_of_day(_since_midnight(self._wall.at(time)), decimals)

    def reset(self, seconds: float) -> None:
        self.view, self.playhead, self.selection = Span(0.0, _FIRST_VIEW), 0.0, None
        self.set_length(seconds)

    def set_length(self, seconds: float) -> None:
        self.whole = Span(0.0, max(seconds, _NARROWEST))
        self.clock_changed.emit()
        self.show(self.view)

    def show(self, span: Span) -> None:
        """Bring `span` into view. If it reaches past an end of the recording, it is slid back."""
        seconds = min(max(span.seconds, _NARROWEST), self.whole.seconds)
        start = min(max(span.start, 0.0), self.whole.end - seconds)
        self.view = Span(start, start + seconds)
        self.changed.emit()

    def center_on(self, time: float, seconds: float | None = None) -> None:
        self.show(Span(time, time).widened((seconds or self.view.seconds) / 2))

    def focus(self, center: float, length: float) -> None:
        """Center the view and the playhead on an event. Zoom only if it is too small or large."""
        fits = 1.5 * length <= self.view.seconds <= max(_WIDEST_FOCUS, 3 * length)
        self.playhead, self.selection = center, None
        self.center_on(center, None if fits else max(_FOCUSED_VIEW, 2 * length))

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Zoom in by `factor`, or out if it is under 1.

        The time `about` keeps its place on screen. By default that is the playhead, if in view.
        """
        view = self.view
        if about is None:
            about = self.playhead if view.holds(self.playhead) else view.middle
        seconds = max(view.seconds / factor, _NARROWEST)
        start = about - (about - view.start) / view.seconds * seconds
        self.show(Span(start, start + seconds))

    def pan(self, views: float) -> None:
        self.center_on(self.view.middle + views * self.view.seconds)

    def move_playhead(self, time: float, *, follow: bool = False) -> None:
        """Put the playhead at `time`. With `follow`, turn the page if it leaves the view."""
        was_in_view = self.view.holds(self.playhead)
        self.playhead = min(max(time, 0.0), self.whole.end)
        if follow and was_in_view and not self.view.holds(self.playhead):
            self.center_on(self.playhead + 0.4 * self.view.seconds)
        self.changed.emit()

    def select(self, span: Span | None) -> None:
        self.selection = span.within(self.whole) if span else None
        self.changed.emit()
