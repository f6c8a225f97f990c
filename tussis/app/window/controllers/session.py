"""What a window takes over from the last one: its layout, the recent studies, and the place."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter

from tussis.app import preferences
from tussis.app.window.workbench import Workbench
from tussis.formats.text import file_stems
from tussis.study.records import Recording
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.widgets.panels.welcome import Welcome

_MOST_RECENT = 8
_SMALL_SCREEN = 900


def last_recording(study: Study) -> Recording | None:
    """Return the recording that was open when this user left the study, or else the first."""
    last = dict(preferences.recall("recent studies", [])).get(str(study.folder), "")
    return study.recording(last) or next(iter(study.recordings()), None)


class SessionController:
    def __init__(
        self,
        bench: Workbench,
        window: QMainWindow,
        welcome: Welcome,
        reopen: Callable[[Path], None],
    ) -> None:
        self._bench, self._window, self._reopen = bench, window, reopen
        self._welcome, self._open = welcome, ""
        self.menu = QMenu("Recent studies", window)
        self.menu.aboutToShow.connect(self._list_recent)
        welcome.recent_chosen.connect(reopen)
        bench.recording_changed.connect(self._leave)
        bench.recording_shown.connect(self._arrive)
        self._list_recent()

    def _list_recent(self) -> None:
        folders = [Path(folder) for folder, _ in preferences.recall("recent studies", [])]
        self.menu.clear()
        for folder in folders:
            action = self.menu.addAction(str(folder).replace("&", "&&"))
            action.triggered.connect(lambda _=False, folder=folder: self._reopen(folder))
        self._welcome.set_recent(folders)

    def _leave(self) -> None:
        if self._open:
            timeline = self._bench.timeline
            preferences.remember(f"places/{self._open}", [*timeline.view, timeline.playhead])
        self._open = ""

    def _arrive(self) -> None:
        bench = self._bench
        if not (bench.study and bench.recording):
            return
        self._open, folder = file_stems([bench.recording.id])[0], str(bench.study.folder)
        others = [pair for pair in preferences.recall("recent studies", []) if pair[0] != folder]
        preferences.remember(
            "recent studies", [[folder, bench.recording.id], *others][:_MOST_RECENT]
        )
        if place := preferences.recall(f"places/{self._open}"):
            bench.timeline.show(Span(*place[:2]))
            bench.timeline.move_playhead(place[2])

    def save_layout(self) -> None:
        states = [self._window.saveGeometry(), *(s.saveState() for s in self._splitters())]
        preferences.remember("layout", [bytes(state.data()).hex() for state in states])

    def restore_layout(self) -> None:
        saved = [QByteArray.fromHex(text.encode()) for text in preferences.recall("layout", [])]
        if saved and self._window.restoreGeometry(saved[0]):
            for splitter, state in zip(self._splitters(), saved[1:], strict=False):
                splitter.restoreState(state)
        elif self._window.screen().availableSize().height() < _SMALL_SCREEN:
            self._window.setWindowState(Qt.WindowState.WindowMaximized)

    def _splitters(self) -> list[QSplitter]:
        # Not those of a dialog that happens to be open.
        return [s for s in self._window.findChildren(QSplitter) if s.window() is self._window]
