"""Clicks and drags on a track, turned into intents."""

from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent

from tussis.study.records import Mark
from tussis.study.spans import Span
from tussis.widgets.overlay import Lane
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.intents import Handle, Intents, Side
from tussis.widgets.tracks.track import GUTTER, Track

REACH_PIXELS = 5
DRAG_PIXELS = 4
# A narrower mark is too small to aim at, so it can be picked but not dragged by accident.
DRAGGABLE_PIXELS = 20


class Grip(NamedTuple):
    """A part of a mark that can be dragged, and the time at which it is drawn."""

    mark: Mark
    handle: Handle
    time: float


@dataclass
class Press:
    x: float
    time: float
    grip: Grip | None
    dragging: bool = False


class PointingTrack(Track):
    shows_marks = True
    side: Side | None = None

    def __init__(self, timeline: Timeline, intents: Intents) -> None:
        super().__init__(timeline)
        self.intents = intents
        self._press: Press | None = None

    @property
    def lane(self) -> Lane | None:
        """The lane whose proposals this track shows."""
        return self.overlay.lane

    def let_go(self) -> bool:
        held, self._press = self._press is not None, None
        return super().let_go() or held

    def around(self, time: float) -> Span:
        return Span(time, time).widened(REACH_PIXELS * self.seconds_per_pixel)

    def _marks_near(self, time: float) -> list[Mark]:
        return self.overlay.work.marks_in(self.around(time)) if self.shows_marks else []

    def _mark_at(self, time: float) -> Mark | None:
        near = self._marks_near(time)
        return min(near, key=lambda m: (not m.span.holds(time), abs(m.center - time)), default=None)

    def _is_narrow(self, mark: Mark) -> bool:
        return 0 < mark.span.seconds < DRAGGABLE_PIXELS * self.seconds_per_pixel

    def grips_near(self, time: float) -> list[Grip]:
        """Return the centers and edges of the marks near `time`."""
        grips = []
        for mark in self._marks_near(time):
            # A point's edges lie on its center, so they are taken from just beside it.
            step = 0 if mark.span.seconds else 0.8 * REACH_PIXELS * self.seconds_per_pixel
            grips += [
                Grip(mark, "center", mark.center),
                Grip(mark, "start", mark.start - step),
                Grip(mark, "end", mark.end + step),
            ]
        return grips

    def grip_at(self, time: float) -> Grip | None:
        """Return what a drag from `time` would move. The selected marks go before all others."""

        def rank(grip: Grip) -> tuple[bool, bool, float, bool]:
            unselected = grip.mark.id not in self.overlay.selected
            outside = not grip.mark.span.holds(time)
            return unselected, grip.handle != "motion", abs(grip.time - time), outside

        reach = self.around(time)
        grip = min(
            (g for g in self.grips_near(time) if reach.holds(g.time)), key=rank, default=None
        )
        return None if grip and grip.handle != "motion" and self._is_narrow(grip.mark) else grip

    def _marking(self, event: QMouseEvent) -> bool:
        control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        return self.intents.marking or bool(control)

    def plain_cursor(self, event: QMouseEvent) -> Qt.CursorShape:
        aiming = self._marking(event) or self.intents.pinning
        return Qt.CursorShape.CrossCursor if aiming else Qt.CursorShape.ArrowCursor

    def _sound_at(self, time: float) -> int | None:
        """Return the index of the episode's sound at `time`, if there is one."""
        items = self.overlay.episode.items if self.overlay.episode else ()
        return next((index for index, item in enumerate(items) if item.span.holds(time)), None)

    def _pick(self, time: float, *, extend: bool = False) -> None:
        if not extend:
            self.intents.clicked.emit(time)
        if mark := self._mark_at(time):
            self.intents.mark_picked.emit(mark, extend)
        elif self.overlay.episode:
            return
        elif self.lane and len(near := self.lane.open_in(self.around(time))) and not extend:
            nearest = near[abs(self.lane.rows[near, 2] - time).argmin()]
            self.intents.proposal_picked.emit(self.lane.model, int(nearest))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        x = event.position().x()
        if event.button() == Qt.MouseButton.LeftButton and x >= GUTTER:
            self._press = Press(x, self.time_at(x), self.grip_at(self.time_at(x)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        x, press = event.position().x(), self._press
        if not press:
            gripping = self.grip_at(self.time_at(x))
            self.setCursor(Qt.CursorShape.SizeHorCursor if gripping else self.plain_cursor(event))
        elif press.dragging or abs(x - press.x) >= DRAG_PIXELS:
            press.dragging = True
            self.drag(press, self.time_at(x), done=False)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() != Qt.MouseButton.LeftButton or not (press := self._press):
            return
        self._press = None
        if press.dragging:
            self.drag(press, self.time_at(event.position().x()), done=True)
        elif self.intents.pinning and self.side:
            self.intents.pinned.emit(self.side, press.time)
        elif (sound := self._sound_at(press.time)) is not None:
            self.intents.sound_toggled.emit(sound)
        elif self._marking(event):
            self.intents.mark_requested.emit(press.time)
        else:
            extend = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._pick(press.time, extend=extend)

    def drag(self, press: Press, time: float, *, done: bool) -> None:
        if press.grip:
            self.intents.mark_dragged.emit(press.grip.mark, press.grip.handle, time, done)
        else:
            self.intents.span_selected.emit(Span(*sorted((press.time, time))))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if (
            self._marking(event)
            or self.intents.pinning
            or event.button() != Qt.MouseButton.LeftButton
            or x < GUTTER
        ):
            self.mousePressEvent(event)
        elif self._sound_at(self.time_at(x)) is not None:
            # The first of the two clicks has ticked it, and that is what was meant.
            return
        elif mark := self._mark_at(self.time_at(x)):
            self.intents.mark_opened.emit(mark)
        elif self.shows_marks:
            self.intents.mark_requested.emit(self.time_at(x))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        time, selection = self.time_at(event.pos().x()), self.timeline.selection
        on_selected = any(mark.id in self.overlay.selected for mark in self._marks_near(time))
        if not (on_selected or (selection and selection.holds(time))):
            self._pick(time)
        self.intents.menu_requested.emit(event.globalPos())
