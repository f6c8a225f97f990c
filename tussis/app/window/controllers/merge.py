"""Merging a colleague's copy of the study, or the conflict copy that a sync service has left."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from tussis.app.window.jobs import Job, report
from tussis.app.window.workbench import Workbench
from tussis.study.edits.merge import Merged, SameNameError, merge_from
from tussis.study.errors import TussisError
from tussis.study.progress import Progress
from tussis.study.store import conflict_copies
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import TextsDialog, choose_paths, tell

_LOOK_EVERY_MS = 30_000


def _left(copies: Sequence[Path]) -> str:
    names = ", ".join(f"“{copy.name}”" for copy in copies)
    return (
        f"A sync service has left {names} in this study, because two computers changed it at the "
        "same time. The work in that copy is in no count until it is merged."
    )


class MergeController(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(bench)
        self._bench, self._window = bench, window
        self._told: list[Path] = []
        self._looking: Job | None = None
        self.timer = QTimer(self, interval=_LOOK_EVERY_MS)
        bench.on(self.timer.timeout, self._look_again)
        bench.on(bench.study_changed, self._look_first)
        bench.on(bench.replaced, self._tell_replaced)

    def _look_first(self) -> None:
        self.timer.stop()
        if study := self._bench.study:
            self.timer.start()
            self._told = conflict_copies.find(study.folder)
            if self._told and study.read_only:
                self._warn(self._told)
            elif self._told:
                self._offer(study, self._told)

    def _look_again(self) -> None:
        """Look for new conflict copies. A question now would take the keys from the rater."""
        bench, study = self._bench, self._bench.study
        if not study or self._looking in bench.jobs.running:
            return

        def found(copies: list[Path]) -> None:
            if bench.shows(study):
                if set(copies) - set(self._told):
                    self._warn(copies)
                self._told = copies

        self._looking = bench.jobs.start("", lambda _: conflict_copies.find(study.folder), found)

    def _warn(self, copies: Sequence[Path]) -> None:
        self._bench.failed.emit(f"{_left(copies)} Choose Study ▸ Second rater ▸ Merge a copy.")

    def _tell_replaced(self, study: Study) -> None:
        self._bench.failed.emit(
            f"{study.path} has been replaced by a version that lacks the latest edits. If a sync "
            "service did that, it has kept them in a conflict copy, which you can merge."
        )
        self._look_again()

    def _offer(self, study: Study, copies: Sequence[Path], **more: Callable[[], None]) -> None:
        def closed() -> None:
            if box.standardButton(box.clickedButton()) == QMessageBox.StandardButton.Cancel:
                self._warn(copies)

        def merge() -> None:
            self._merge(study, copies)

        box = tell(self._window, "Conflict copy", _left(copies), merge=merge, **more)
        box.finished.connect(closed)

    def merge(self) -> None:
        study, _ = self._bench.opened()

        def choose() -> None:
            choose_paths(
                self._window,
                "Choose the colleague's copy of the study",
                QFileDialog.FileMode.Directory,
                lambda paths: self._merge(study, paths[:1]),
                start=str(study.folder.parent),
            )

        if copies := conflict_copies.find(study.folder):
            self._offer(study, copies, choose_another_copy=choose)
        else:
            choose()

    def _merge(self, study: Study, places: Sequence[Path], colleague: str | None = None) -> None:
        """Merge them one after another. `colleague` is the name for the rater of the first."""

        def done(merged: Merged) -> None:
            study.refresh()
            (self._bench.said if merged.is_whole else self._bench.failed).emit(str(merged))
            if places[1:]:
                self._merge(study, places[1:])

        def named(name: str) -> None:
            if not name.strip():
                raise TussisError("Give a name, or initials.")
            self._merge(study, places, name.strip())

        def stopped(error: Exception) -> None:
            if not isinstance(error, SameNameError):
                report(error)
                return
            hint = (
                f"{error.reason} Under which name should the copy's new work be kept? "
                "Give that same name if it is one person."
            )
            TextsDialog(self._window, "Merge", {"Colleague": ""}, named, hint=hint).open()

        def work(own: Study, progress: Progress) -> Merged:
            return merge_from(own, places[0], colleague, progress)

        self._bench.in_background(study, "Merging", work, done, stopped)
