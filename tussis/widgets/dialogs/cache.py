"""Limiting and clearing the cache."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import button, label, row

_HINT = (
    "It holds decoded sound, converted motion and scans of all your studies, so that they open "
    "quickly. It holds no marks, and what is deleted is made again when it is needed."
)


class CacheDialog(Dialog):
    """`clear` empties the cache, and returns what is to be said of it afterwards."""

    def __init__(
        self,
        parent: QWidget,
        about: str,
        limit_gb: float,
        clear: Callable[[], str],
        set_limit: Callable[[float], None],
    ) -> None:
        super().__init__(parent, "Cache", lambda: set_limit(self.limit.value()))
        self.about = label(about, wrap=True)
        self.limit = NumberBox(0, 1e6, limit_gb, decimals=1, suffix=" GB")
        self.limit.setAccessibleName("Limit of the cache")
        self.clear = button("Clear now", lambda: self.about.setText(clear()))
        limit = row(label("Keep it to"), self.limit, None, self.clear)
        self.lay_out(self.about, limit, label(_HINT, faint=True, wrap=True))
