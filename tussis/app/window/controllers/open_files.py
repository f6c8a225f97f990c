"""Opening studies and files."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app import preferences
from tussis.app.demo import demo_study
from tussis.app.files import homes
from tussis.app.window.controllers.add_files import AddFilesController
from tussis.app.window.controllers.attach_files import AttachFilesController
from tussis.app.window.controllers.import_motion import ImportMotionController
from tussis.app.window.controllers.session import last_recording
from tussis.app.window.workbench import Workbench
from tussis.formats import folders
from tussis.formats.kinds import SUFFIXES, kind_of
from tussis.formats.pairing import Files, pair
from tussis.formats.sound import parts
from tussis.study.errors import TussisError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.study import DATABASE, Study, is_study
from tussis.widgets.dialogs.dialog import choose_paths, tell
from tussis.widgets.dialogs.pairing import PairingDialog

_PATTERNS = " ".join(f"*{s}" for s in (*SUFFIXES, ".TextGrid"))
_KINDS = f"Sound, motion and labels ({_PATTERNS});;All files (*)"


class OpenFilesController:
    def __init__(self, bench: Workbench, window: QWidget, motion: ImportMotionController) -> None:
        self._bench, self._window = bench, window
        self._add_files = AddFilesController(bench, window, motion)

    def ask_for_files(self, *, add: bool = False) -> None:
        title = "Add to this study" if add else "Open a recording"
        self._ask(title, QFileDialog.FileMode.ExistingFiles, _KINDS, add=add)

    def ask_for_study(self) -> None:
        self._ask("Open a study, or a folder of recordings", QFileDialog.FileMode.Directory, "")

    def _ask(
        self, title: str, mode: QFileDialog.FileMode, kinds: str, *, add: bool = False
    ) -> None:
        study, recording = self._bench.study, self._bench.recording

        def chosen(paths: list[Path]) -> None:
            preferences.remember("last folder", str(paths[0].parent))
            self._bench.guard(lambda: self._open_from(study, recording, paths, add=add))

        start = preferences.recall("last folder", "")
        choose_paths(self._window, title, mode, chosen, start=start, kinds=kinds)

    def open_demo(self) -> None:
        folder, rater = demo_study.default_folder(), self._bench.rater
        self._add_files.requests = request = self._add_files.requests + 1

        def done(_: None) -> None:
            if self._add_files.requests == request:
                self.open_paths([folder])

        work = partial(demo_study.make_demo, folder, rater)
        self._bench.jobs.start("Making the synthetic demo", work, done)

    def open_paths(self, paths: Sequence[Path], *, add: bool = False) -> None:
        """Open a study. Open files in the study they belong in, or with `add` in the open one."""
        self._open_from(self._bench.study, self._bench.recording, paths, add=add)

    def _open_from(
        self,
        study: Study | None,
        recording: Recording | None,
        paths: Sequence[Path],
        *,
        add: bool,
        join: bool | None = None,
    ) -> None:
        """`study` and `recording` are those that were open when the user began to choose."""
        bench = self._bench
        self._add_files.requests += 1
        for path in paths:
            if is_study(folder := path.parent if path.name == DATABASE else path):
                bench.set_recording(last_recording(self._add_files.use_study(folder)))
                return
        has_folder, request = any(path.is_dir() for path in paths), self._add_files.requests

        left_out: list[str] = []

        def work(_: Progress) -> list[Files]:
            found = folders.gathered(list(paths))
            left_out.extend(folders.sentences(found.left_out))
            return pair(found.paths, join=join)

        def again(join: bool) -> None:
            bench.guard(lambda: self._open_from(study, recording, paths, add=add, join=join))

        def proceed(wanted: Sequence[Files]) -> None:
            bench.guard(lambda: self._open(study, wanted, paths[0], add=add))

        def separately(files: Files) -> None:
            self._open(study, [files], files.name, add=False)

        attach = None
        if study and recording:
            attach = AttachFilesController(
                bench, self._window, study, recording, self._add_files, separately
            )

        def paired(wanted: list[Files]) -> None:
            if self._add_files.requests != request:
                return
            if attach and len(wanted) == 1 and attach.may_complete(wanted[0]) and not has_folder:
                attach.complete(wanted[0])
            elif attach and wanted and not any(files.first for files in wanted):
                attach.add_labels(wanted)
            elif any(files.first for files in wanted) and (
                has_folder or len(wanted) > 1 or wanted[0].later or wanted[0].microphones
            ):
                PairingDialog(self._window, wanted, proceed, again, left_out).open()
            else:
                proceed(wanted)

        if has_folder or len(paths) > 1:
            bench.jobs.start("Pairing files", work, paired)
        elif len(run := self._unknown_day(paths[0])) > 1:
            tell(
                self._window,
                "One recording?",
                f"{paths[0].name} seems to be one of {len(run)} files that follow each other, "
                f"from {run[0].name} to {run[-1].name}.",
                open_them_as_one=lambda: proceed(pair(run, join=True)),
                only_this_file=lambda: proceed(pair(paths)),
            )
        else:
            paired(pair(paths))

    def _unknown_day(self, path: Path) -> list[Path]:
        run = parts.run_of(path) if kind_of(path) == "sound" else []
        return [] if len(run) < 2 or homes.has_home(path) else run

    def _open(
        self, study: Study | None, wanted: Sequence[Files], given: Path | str, *, add: bool
    ) -> None:
        media = [files.first for files in wanted if files.first]
        if not media:
            raise TussisError(f"There is no sound or motion file in {given}.")
        # A new sound goes where its motion has been worked on.
        first, motion = media[0], wanted[0].motion
        if motion and not homes.has_home(first) and homes.has_home(motion):
            first = motion
        is_here = study and (add or homes.recording_of(study, first))
        home = study.folder if study and is_here else homes.home_of(first)
        self._add_files.add([files for files in wanted if files.first], home=home)
