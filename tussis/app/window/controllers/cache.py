"""Limiting and clearing the cache."""

from PySide6.QtWidgets import QWidget

from tussis.app.files import cache
from tussis.app.window.workbench import Workbench
from tussis.widgets.dialogs.cache import CacheDialog


class CacheController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def show(self) -> None:
        def clear() -> str:
            self._bench.said.emit(f"Freed {cache.clear() / cache.GB:,.2f} GB.")
            return cache.description()

        about, limit = cache.description(), cache.limit_gb()
        CacheDialog(self._window, about, limit, clear, cache.set_limit_gb).open()
