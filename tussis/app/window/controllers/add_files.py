"""Adding files in the background, and asking what only the user can say about them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tussis.app.files import add_files, beginnings
from tussis.app.files.add_files import Wishes
from tussis.app.files.import_marks import Imported, LabelChoice, Undecided
from tussis.app.window.controllers.import_marks import ask_about_labels, tell_of_imports
from tussis.app.window.controllers.import_motion import ImportMotionController
from tussis.app.window.jobs import report
from tussis.app.window.workbench import Workbench
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.pairing import Files
from tussis.study.errors import TussisError, doubts_raised
from tussis.study.progress import Progress, part_of
from tussis.study.records import Recording
from tussis.study.store import media
from tussis.study.study import Study

_Outcome = Recording | TussisError


class AddFilesController:
    """Adds files in the background. `requests` counts how often the user has opened something."""

    def __init__(self, bench: Workbench, window: QWidget, asking: ImportMotionController) -> None:
        self._bench, self._window, self._motion = bench, window, asking
        self.requests = 0

    def use_study(self, folder: Path) -> Study:
        bench = self._bench
        if not bench.study or bench.study.folder != folder.resolve():
            bench.set_study(Study(folder, bench.rater))
        assert bench.study is not None
        bench.study.refresh()
        return bench.study

    def add(
        self,
        wanted: Sequence[Files],
        *,
        home: Path,
        into: Recording | None = None,
        options: MotionOptions | None = None,
        opens: bool = True,
    ) -> None:
        """Add the files to the study in `home`, and if it `opens`, open the first of them.

        `options` are for the first motion file. If any sound is slow to read, the first recording
        is opened before the others are added.
        """
        bench, rater = self._bench, self._bench.rater
        folder, request = home, self.requests if opens else None
        undecided, doubts = list[Undecided](), list[str]()
        imports = list[Imported]()
        usual = Wishes(
            labels=LabelChoice(postpone=undecided.append, tell=imports.append),
            recall=self._motion.recalled,
        )

        def add_one(study: Study, index: int, count: int, progress: Progress) -> _Outcome:
            wishes = replace(usual, motion=None if index else options, at_once=opens and count == 1)
            before = study.recordings()
            try:
                with doubts_raised() as raised:
                    added = add_files.add_recording(
                        study, wanted[index], wishes, into=into, progress=progress
                    )
            except TussisError as error:
                return error
            # Only of files that are new here, and that the user has not just seen in the dialog.
            known = any(
                each.motion_key == added.motion_key for each in before if each.id == added.id
            )
            doubts.extend([] if known or wishes.motion else raised)
            return added

        def work(progress: Progress) -> list[_Outcome]:
            with add_files.filling(folder, rater) as study:
                count = len(wanted)
                if opens and count > 1 and beginnings.any_is_slow(wanted, study.cache, progress):
                    count = 1
                return [add_one(study, n, count, part_of(progress, n, count)) for n in range(count)]

        def done(outcomes: list[_Outcome]) -> None:
            added = [outcome for outcome in outcomes if isinstance(outcome, Recording)]
            # A slow file must not take the window from what was opened after it.
            if added and self.requests == request:
                self.use_study(folder)
                bench.set_recording(added[0])
            elif bench.study:
                bench.study.refresh()
            tell_of_imports(bench, imports)
            if undecided:
                ask_about_labels(bench, self._window, folder, undecided)
            for doubt in doubts:
                bench.failed.emit(doubt)
            told = list(zip(wanted, outcomes, strict=False))
            is_latest, rest = self.requests == request, wanted[len(outcomes) :]
            self._follow_up(told, folder, into, may_open=is_latest and not rest)
            if rest:
                self.add(rest, home=folder, into=into, opens=is_latest and not added)

        def stopped(error: Exception) -> None:
            # Those before the file that it stopped at are in the study.
            if bench.study:
                bench.study.refresh()
            report(error)

        bench.jobs.start("Opening" if opens else "Adding", work, done, stopped)

    def _follow_up(
        self,
        outcomes: Sequence[tuple[Files, _Outcome]],
        folder: Path,
        into: Recording | None,
        *,
        may_open: bool,
    ) -> None:
        unclear = []
        for files, outcome in outcomes:
            if isinstance(outcome, MotionLayoutError) and files.motion:
                unclear.append((files, files.motion, outcome))
            elif isinstance(outcome, media.MediaError) and len(outcomes) == 1 and may_open:
                self._open_changed(folder, outcome.path)
            elif isinstance(outcome, TussisError):
                self._bench.guard(report, outcome)
        if unclear:
            # The answer is remembered for like files, so the others mostly need none.
            again = [files for files, _, _ in unclear]
            self._motion.ask(
                *unclear[0][1:],
                lambda given: self.add(again, home=folder, into=into, options=given),
            )

    def _open_changed(self, folder: Path, path: Path) -> None:
        """Open the recording whose file has changed. Reading it then asks what to do."""
        study = self.use_study(folder)
        for recording in study.recordings():
            if path.resolve() in media.files_in_use([recording], study.folder):
                self._bench.set_recording(recording)
                return
