"""Knowing who is at the computer. People share logins, and must not become one rater."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from tussis.app import preferences
from tussis.app.window.workbench import Workbench
from tussis.study.errors import TussisError
from tussis.widgets.dialogs.rater import RaterDialog

ALONE = "login is not shared"
_NAMES = "raters on this login"
# A window that has been left for this long may be taken up by someone else.
_AWAY_MS = 2 * 3600 * 1000


class RaterController(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(bench)
        self._bench, self._window, self._is_known = bench, window, False
        self.away = QTimer(self, singleShot=True, interval=_AWAY_MS)
        bench.on(self.away.timeout, self._ask_again)
        for signal in (bench.selection_changed, bench.work_changed):
            signal.connect(self._note_presence)

    def _note_presence(self) -> None:
        self.away.start() if self._bench.study else self.away.stop()

    def _ask_again(self) -> None:
        if QApplication.activeModalWidget():
            self.away.start()
        elif not preferences.recall(ALONE):
            self.ask()

    def first(self, then: Callable[[], object]) -> None:
        """Call `then`, which opens a study, once it is known who the rater is."""
        if self._is_known or preferences.recall(ALONE):
            self._bench.guard(then)
        else:
            self.ask(then)

    def ask(self, then: Callable[[], object] = lambda: None) -> None:
        names: list[str] = preferences.recall(_NAMES, [])
        if not names and (preferences.recall("rater") or preferences.recall("recent studies")):
            # Work has been saved under it already.
            names = [preferences.rater()]

        def apply(typed: str, is_alone: bool) -> None:
            if not (name := " ".join(typed.split())):
                raise TussisError("Give a name, or initials.")
            name = next((each for each in names if each.casefold() == name.casefold()), name)
            preferences.remember("rater", name)
            preferences.remember(_NAMES, list(dict.fromkeys([name, *names])))
            preferences.remember(ALONE, is_alone)
            self._is_known = True
            self._bench.set_rater(name)

        # Where several people work, Enter alone must not make one of them another.
        usual = names[0] if len(names) == 1 else ""
        is_alone = bool(preferences.recall(ALONE))
        dialog = RaterDialog(self._window, names, apply, name=usual, is_alone=is_alone)
        dialog.accepted.connect(lambda: self._bench.guard(then))
        dialog.open()
