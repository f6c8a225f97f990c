"""What the mouse asks for on the tracks."""

from typing import Literal

from PySide6.QtCore import QObject, QPoint, Signal

Handle = Literal["start", "center", "end"]
Tool = Literal["select", "mark"]


class Intents(QObject):
    """One for all the tracks of a window. `tool` is what a plain click does."""

    clicked = Signal(float)
    mark_requested = Signal(float)
    span_selected = Signal(object)
    # The mark, and whether it joins the selection instead of replacing it.
    mark_picked = Signal(object, bool)
    mark_opened = Signal(object)
    # The mark, its Handle, the time it is dragged to, and whether it was let go.
    mark_dragged = Signal(object, str, float, bool)
    # The model's id, and the proposal's index in its scan.
    proposal_picked = Signal(str, int)
    menu_requested = Signal(QPoint)

    tool: Tool = "select"
