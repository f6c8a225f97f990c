"""Opening studies and files."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app import demo, homes, preferences, recordings
from tussis.app.label_importing import LabelChoice, Undecided
from tussis.app.window.jobs import report
from tussis.app.window.label_mapping import ask_about_labels
from tussis.app.window.motion_importing import MotionImporting
from tussis.app.window.workbench import Workbench
from tussis.formats.kinds import SUFFIXES
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.pairing import Files, files_in, pair
from tussis.study.errors import TussisError
from tussis.study.media import full_path
from tussis.study.progress import Progress, part_of
from tussis.study.records import Recording
from tussis.study.study import DATABASE, Study, is_study
from tussis.widgets.dialogs.dialog import choose_paths, tell
from tussis.widgets.dialogs.pairing import PairingDialog

_PATTERNS = " ".join(f"*{s}" for s in (*SUFFIXES, ".TextGrid"))
_KINDS = f"Sound, motion and labels ({_PATTERNS});;All files (*)"

_Outcome = Recording | TussisError


class Opening:
    def __init__(self, bench: Workbench, window: QWidget, motion: MotionImporting) -> None:
        self._bench, self._window, self._motion = bench, window, motion
        self._requests = 0

    def ask_for_files(self, *, add: bool = False) -> None:
        title = "Add to this study" if add else "Open a recording"
        self._ask(title, QFileDialog.FileMode.ExistingFiles, _KINDS, add=add)

    def ask_for_study(self) -> None:
        self._ask("Open a study, or a folder of recordings", QFileDialog.FileMode.Directory, "")

    def _ask(
        self, title: str, mode: QFileDialog.FileMode, kinds: str, *, add: bool = False
    ) -> None:
        def chosen(paths: list[Path]) -> None:
            preferences.remember("last folder", str(paths[0].parent))
            self._bench.guard(lambda: self.open_paths(paths, add=add))

        start = preferences.recall("last folder", "")
        choose_paths(self._window, title, mode, chosen, start=start, kinds=kinds)

    def open_demo(self) -> None:
        folder, rater = demo.default_folder(), preferences.rater()
        self._bench.jobs.start(
            "Making the synthetic demo",
            lambda progress: demo.make_demo(folder, rater, progress),
            lambda _: self.open_paths([folder]),
        )

    def open_paths(self, paths: Sequence[Path], *, add: bool = False) -> None:
        """A study opens. Files open in the study they belong in, or with `add` in the open one."""
        bench = self._bench
        self._requests += 1
        for path in paths:
            if is_study(folder := path.parent if path.name == DATABASE else path):
                study = self._use_study(folder)
                bench.set_recording(next(iter(study.recordings()), None))
                return
        has_folder, request = any(path.is_dir() for path in paths), self._requests

        def work(_: Progress) -> list[Files]:
            return pair(file for p in paths for file in (files_in(p) if p.is_dir() else [p]))

        def proceed(wanted: Sequence[Files]) -> None:
            bench.guard(lambda: self._open(wanted, paths[0], add=add))

        def paired(wanted: list[Files]) -> None:
            if self._requests != request:
                return
            if len(wanted) == 1 and self._may_complete(wanted[0]) and not has_folder:
                self._complete(wanted[0])
            elif bench.recording and wanted and not any(files.first for files in wanted):
                self._add_labels(wanted)
            elif any(files.first for files in wanted) and (has_folder or len(wanted) > 1):
                PairingDialog(self._window, wanted, proceed).open()
            else:
                proceed(wanted)

        if has_folder or len(paths) > 1:
            bench.jobs.start("Pairing files", work, paired)
        else:
            paired(pair(paths))

    def _add_labels(self, strays: Sequence[Files]) -> None:
        """Several label files without their sound are offered to the study's recordings."""
        study, _ = self._bench.opened()
        media = [
            full_path(stored, study.folder)
            for recording in study.recordings()
            if (stored := recording.sound_path or recording.motion_path)
        ]
        wanted = pair([*media, *(files.labels for files in strays if files.labels)])

        def proceed(chosen: Sequence[Files]) -> None:
            self._add([files for files in chosen if files.labels])

        PairingDialog(self._window, wanted, proceed).open()

    def _open(self, wanted: Sequence[Files], given: Path, *, add: bool) -> None:
        bench = self._bench
        media = [files.first for files in wanted if files.first]
        if not media:
            raise TussisError(f"There is no sound or motion file in {given}.")
        if bench.study and (add or homes.recording_of(bench.study, media[0])):
            home = bench.study.folder
        else:
            home = homes.home_of(media[0])
        self._add([files for files in wanted if files.first], home=home)

    def _may_complete(self, files: Files) -> bool:
        """Labels, or motion that the open recording lacks and no study has, may be meant for it."""
        recording = self._bench.recording
        if not recording or files.sound:
            return False
        return not (files.motion and (recording.motion_path or homes.has_home(files.motion)))

    def _complete(self, files: Files) -> None:
        _, recording = self._bench.opened()
        if not (motion := files.motion) or motion.stem == Path(recording.sound_path or "").stem:
            self._add([files], into=recording)
            return
        tell(
            self._window,
            "Motion",
            f"Is {motion.name} the motion of “{recording.name}”, or a separate recording?",
            attach=lambda: self._add([files], into=recording),
            separate=lambda: self._bench.guard(lambda: self._open([files], motion, add=False)),
        )

    def _use_study(self, folder: Path) -> Study:
        bench = self._bench
        if not bench.study or bench.study.folder != folder.resolve():
            bench.set_study(Study(folder, preferences.rater()))
        assert bench.study is not None
        bench.study.refresh()
        return bench.study

    def _add(
        self,
        wanted: Sequence[Files],
        *,
        home: Path | None = None,
        into: Recording | None = None,
        options: MotionOptions | None = None,
    ) -> None:
        folder, rater = home or self._bench.opened()[0].folder, preferences.rater()
        request, undecided = self._requests, list[Undecided]()
        choice = LabelChoice(postpone=undecided.append)

        def work(progress: Progress) -> list[_Outcome]:
            outcomes: list[_Outcome] = []
            with recordings.filling(folder, rater) as study:
                for index, files in enumerate(wanted):
                    step = part_of(progress, index, len(wanted))
                    try:
                        outcomes.append(
                            recordings.add_recording(
                                study,
                                files,
                                into=into,
                                options=options,
                                choice=choice,
                                progress=step,
                            )
                        )
                    except TussisError as error:
                        outcomes.append(error)
            return outcomes

        def retry(files: Files, options: MotionOptions) -> None:
            self._add([files], home=folder, into=into, options=options)

        def done(outcomes: list[_Outcome]) -> None:
            added = [outcome for outcome in outcomes if isinstance(outcome, Recording)]
            # A slow file must not take the window from what was opened after it.
            if added and self._requests == request:
                self._use_study(folder)
                self._bench.set_recording(added[0])
            elif self._bench.study:
                self._bench.study.refresh()
            if undecided:
                ask_about_labels(self._bench, self._window, folder, undecided)
            for files, outcome in zip(wanted, outcomes, strict=True):
                if isinstance(outcome, MotionLayoutError) and files.motion and len(wanted) == 1:
                    self._motion.ask(files.motion, outcome, partial(retry, files))
                elif isinstance(outcome, TussisError):
                    self._bench.guard(report, outcome)

        self._bench.jobs.start("Opening", work, done)
