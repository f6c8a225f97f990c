"""Adding files in the background, and asking what only the user can say about them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tussis.app import adding, preferences
from tussis.app.adding import Wishes
from tussis.app.label_importing import LabelChoice, Undecided
from tussis.app.window.jobs import report
from tussis.app.window.label_mapping import ask_about_labels
from tussis.app.window.motion_importing import MotionImporting
from tussis.app.window.workbench import Workbench
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.pairing import Files
from tussis.study import media
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of
from tussis.study.records import Recording
from tussis.study.study import Study

_Outcome = Recording | TussisError


class Adder:
    """`requests` counts the times that the user has opened something."""

    def __init__(self, bench: Workbench, window: QWidget, motion: MotionImporting) -> None:
        self._bench, self._window, self._motion = bench, window, motion
        self.requests = 0

    def use_study(self, folder: Path) -> Study:
        bench = self._bench
        if not bench.study or bench.study.folder != folder.resolve():
            bench.set_study(Study(folder, preferences.rater()))
        assert bench.study is not None
        bench.study.refresh()
        return bench.study

    def add(
        self,
        wanted: Sequence[Files],
        *,
        home: Path | None = None,
        into: Recording | None = None,
        options: MotionOptions | None = None,
    ) -> None:
        folder, rater = home or self._bench.opened()[0].folder, preferences.rater()
        request, undecided = self.requests, list[Undecided]()
        choice = LabelChoice(postpone=undecided.append)

        def work(progress: Progress) -> list[_Outcome]:
            outcomes: list[_Outcome] = []
            with adding.filling(folder, rater) as study:
                for index, files in enumerate(wanted):
                    step = part_of(progress, index, len(wanted))
                    wishes = Wishes(motion=options, labels=choice)
                    try:
                        outcomes.append(
                            adding.add_recording(study, files, wishes, into=into, progress=step)
                        )
                    except TussisError as error:
                        outcomes.append(error)
            return outcomes

        def retry(files: Files, options: MotionOptions) -> None:
            self.add([files], home=folder, into=into, options=options)

        def done(outcomes: list[_Outcome]) -> None:
            added = [outcome for outcome in outcomes if isinstance(outcome, Recording)]
            # A slow file must not take the window from what was opened after it.
            if added and self.requests == request:
                self.use_study(folder)
                self._bench.set_recording(added[0])
            elif self._bench.study:
                self._bench.study.refresh()
            if undecided:
                ask_about_labels(self._bench, self._window, folder, undecided)
            for files, outcome in zip(wanted, outcomes, strict=True):
                if isinstance(outcome, MotionLayoutError) and files.motion and len(wanted) == 1:
                    self._motion.ask(files.motion, outcome, partial(retry, files))
                elif isinstance(outcome, media.MediaError) and len(wanted) == 1:
                    self._open_changed(folder, outcome.path)
                elif isinstance(outcome, TussisError):
                    self._bench.guard(report, outcome)

        self._bench.jobs.start("Opening", work, done)

    def _open_changed(self, folder: Path, path: Path) -> None:
        """Its recording opens with its marks, and reading it asks what to do about the change."""
        study = self.use_study(folder)
        for recording in study.recordings():
            if path.resolve() in media.files_in_use([recording], study.folder):
                self._bench.set_recording(recording)
                return
