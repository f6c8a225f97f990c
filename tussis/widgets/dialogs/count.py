"""Asking how much time the rater has for counting."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import label, row

_ABOUT = (
    "Put on headphones. Tussis plays you the likely coughs, then the doubtful sounds, and last a "
    "random sample that tells how many coughs were missed."
)
ONE_COUGH = (
    "One cough is one explosive sound. Count each blast of a bout, even with no breath between "
    "them. Do not count the softer voiced tail of a blast, nor throat clearing or a sneeze."
)
_SAVED = "Every answer is saved at once, as {}. You can leave at any point, and go on another day."


class CountDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        waiting: str,
        minutes: float,
        rater: str,
        begin: Callable[[float], None],
    ) -> None:
        """`waiting` says how much there is to hear, and `minutes` is the time to suggest."""
        super().__init__(parent, "Count", lambda: begin(self.minutes.value()))
        self.minutes = NumberBox(1, 600, minutes, suffix=" min")
        self.minutes.setAccessibleName("Minutes that you have")
        self.ok.setText("Begin")
        self.lay_out(
            label(_ABOUT, wrap=True),
            label(ONE_COUGH, wrap=True),
            label(waiting, wrap=True),
            row(label("How much time do you have?"), self.minutes, None),
            label(_SAVED.format(rater), faint=True, wrap=True),
        )
        self.minutes.setFocus()
        self.minutes.selectAll()
