"""What the mouse asks for on the tracks."""

from typing import Literal

from PySide6.QtCore import QObject, QPoint, Signal

Handle = Literal["start", "center", "end", "motion"]
Side = Literal["sound", "motion"]


class Intents(QObject):
    """The signals by which all the tracks of a window say what the mouse asks for."""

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
    # The index of a sound in the episode under review.
    sound_toggled = Signal(int)
    menu_requested = Signal(QPoint)

    # The Side that was clicked, and the time as it is drawn.
    pinned = Signal(str, float)
    # From and to where the motion is dragged, and whether it was let go.
    motion_dragged = Signal(float, float, bool)

    # A plain click marks a cough.
    marking = False
    # Dragging the motion track moves it against the sound.
    aligning = False
    # A click gives one of the two times of a new anchor.
    pinning = False
