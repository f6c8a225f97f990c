"""What exports and reports share: where they go, asking before replacing, and their jobs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from tussis.app import preferences
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.study.errors import ConflictError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import tell

T = TypeVar("T")

_FOLDERS = "export folders"


def usual_folder(study: Study) -> Path:
    """Return where this study's output last went. One patient's must not land among another's."""
    usual = Path.home() if study.read_only else study.folder / "exports"
    return Path(preferences.recall(_FOLDERS, {}).get(str(study.folder), usual))


def chosen(study: Study, only: Recording | None) -> list[Recording]:
    """Return one recording as it is stored now, or with None all of them."""
    if not only:
        return study.recordings()
    if not (stored := study.stored(only)):
        raise ConflictError(f"“{only.name}” has been removed meanwhile.")
    return [stored]


class Output:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window
        self._jobs: list[Job] = []

    @property
    def busy(self) -> bool:
        return any(job in self._bench.jobs.running and not job.cancelled for job in self._jobs)

    def confirm(self, title: str, replaced: Sequence[Path], go_on: Callable[[], None]) -> None:
        """Call `go_on`: at once if nothing is to be `replaced`, or else when the user agrees."""
        if replaced:
            text = "\n".join(("This exists already:", *map(str, replaced), "", "Replace it?"))
            tell(self._window, title, text, replace=lambda: self._bench.guard(go_on))
        else:
            go_on()

    def start(
        self,
        study: Study,
        title: str,
        out: Path,
        work: Callable[[Study, Progress], T],
        done: Callable[[T], object],
    ) -> None:
        folders = preferences.recall(_FOLDERS, {}) | {str(study.folder): str(out.parent)}
        preferences.remember(_FOLDERS, folders)
        self._jobs.append(self._bench.in_background(study, title, work, done))
