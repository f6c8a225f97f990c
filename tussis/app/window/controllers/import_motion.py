"""Settling with the user how a motion file is read."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tussis.app import preferences
from tussis.app.files import recordings, reread_motion
from tussis.app.window.workbench import Workbench
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.motion.preview import likeness
from tussis.formats.motion.sources import sniff
from tussis.formats.motion.table import Table
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.study import Study
from tussis.study.wording import clock
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.dialogs.import_motion import ImportMotionDialog

_REMEMBERED = "motion layouts"
_MOST_REMEMBERED = 200


def _remembered() -> dict[str, object]:
    known = preferences.recall(_REMEMBERED)
    return known if isinstance(known, dict) else {}


def _remember(table: Table, options: MotionOptions | None) -> None:
    """Remember how files like this one are read, or with None forget it."""
    key = likeness(table)
    kept = [(other, each) for other, each in _remembered().items() if other != key]
    # Whose rows or table to take is asked for each file: the next may be another subject's.
    kept += [(key, replace(options, table=None, rows=None).stored())] if options else []
    preferences.remember(_REMEMBERED, dict(kept[-_MOST_REMEMBERED:]))


class ImportMotionController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def recalled(self, path: Path) -> MotionOptions | None:
        """Return the options that the user chose for a like file. Safe from any thread."""
        if not (known := _remembered()):
            return None
        try:
            return MotionOptions(**known[likeness(sniff(path))])  # type: ignore[arg-type]
        except (KeyError, TypeError, TussisError):
            return None

    def ask(
        self, path: Path, why: MotionLayoutError, then: Callable[[MotionOptions], None]
    ) -> None:
        self._open(path, None, why, then)

    def revisit(self) -> None:
        """Change how the open recording's motion is read."""
        study, recording = self._bench.without_preview()
        if not (path := recordings.files_of(study.folder, recording).motion):
            raise NotApplicableError("This recording has no motion.")
        stored = MotionOptions(**recording.motion_options)
        self._open(path, stored, None, lambda options: self._reread(study, recording, options))

    def _open(
        self,
        path: Path,
        stored: MotionOptions | None,
        why: MotionLayoutError | None,
        then: Callable[[MotionOptions], None],
    ) -> None:
        def show(table: Table) -> None:
            def chosen(options: MotionOptions, remember: bool) -> None:
                if not stored or options != at_first:
                    _remember(table.picked(options.table), options if remember else None)
                    then(options)

            dialog = ImportMotionDialog(self._window, table, stored or MotionOptions(), why, chosen)
            at_first = dialog.options()
            dialog.open()

        # The head of a workbook can take seconds.
        self._bench.jobs.start(f"Looking at {path.name}", lambda _: sniff(path), show)

    def _reread(self, study: Study, recording: Recording, options: MotionOptions) -> None:
        bench = self._bench

        def read(change: reread_motion.Rereading) -> None:
            if not reread_motion.work_to_move(study, change):
                reread_motion.store(study, change)
                return
            tell(
                self._window,
                "Motion",
                f"The motion of “{recording.name}” will last {clock(change.seconds)} and not "
                f"{clock(change.seconds / (change.stretch or 1))}. The marks, anchors and reviewed "
                "time that are on its clock will move with their samples. Undo brings them back.",
                change=lambda: bench.guard(reread_motion.store, study, change),
            )

        def work(own: Study, progress: Progress) -> reread_motion.Rereading:
            return reread_motion.prepare(own, recording, options, progress)

        bench.in_background(study, "Reading", work, read)
