"""Clicks and drags on a track, turned into intents."""

from dataclasses import dataclass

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


@dataclass
class Press:
    x: float
    time: float
    grip: tuple[Mark, Handle] | None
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

    def let_go(self) -> None:
        """A drag that is under way ends with no effect."""
        self._press = None

    def around(self, time: float) -> Span:
        return Span(time, time).widened(REACH_PIXELS * self.seconds_per_pixel)

    def _mark_at(self, time: float) -> Mark | None:
        near = self.overlay.work.marks_in(self.around(time)) if self.shows_marks else []
        return min(near, key=lambda m: (not m.span.holds(time), abs(m.center - time)), default=None)

    def grip_at(self, time: float) -> tuple[Mark, Handle] | None:
        mark = self._mark_at(time)
        if not mark:
            return None
        wide = mark.span.seconds >= DRAGGABLE_PIXELS * self.seconds_per_pixel
        if not wide and mark.span.seconds:
            return None
        handles: dict[Handle, float] = {"center": mark.center, "start": mark.start, "end": mark.end}
        if not wide:
            # A point has all three in one place: the side that it is taken from decides.
            step = 0.8 * REACH_PIXELS * self.seconds_per_pixel
            handles |= {"start": mark.start - step, "end": mark.end + step}
        handle = min(handles, key=lambda name: abs(handles[name] - time))
        return (mark, handle) if self.around(time).holds(handles[handle]) else None

    def _marking(self, event: QMouseEvent) -> bool:
        control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        return self.intents.marking or bool(control)

    def plain_cursor(self, event: QMouseEvent) -> Qt.CursorShape:
        aiming = self._marking(event) or self.intents.pinning
        return Qt.CursorShape.CrossCursor if aiming else Qt.CursorShape.ArrowCursor

    def _pick(self, time: float, *, extend: bool = False) -> None:
        if not extend:
            self.intents.clicked.emit(time)
        if mark := self._mark_at(time):
            self.intents.mark_picked.emit(mark, extend)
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
        elif self._marking(event):
            self.intents.mark_requested.emit(press.time)
        else:
            extend = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._pick(press.time, extend=extend)

    def drag(self, press: Press, time: float, *, done: bool) -> None:
        if press.grip:
            self.intents.mark_dragged.emit(*press.grip, time, done)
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
        elif mark := self._mark_at(self.time_at(x)):
            self.intents.mark_opened.emit(mark)
        elif self.shows_marks:
            self.intents.mark_requested.emit(self.time_at(x))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        time, selection = self.time_at(event.pos().x()), self.timeline.selection
        mark = self._mark_at(time)
        if not (selection and selection.holds(time)) and not (
            mark and mark.id in self.overlay.selected
        ):
            self._pick(time)
        self.intents.menu_requested.emit(event.globalPos())
