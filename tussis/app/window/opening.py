"""Opening studies and files."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app import demo, homes, preferences
from tussis.app.window.adder import Adder
from tussis.app.window.motion_importing import MotionImporting
from tussis.app.window.remembering import last_recording
from tussis.app.window.workbench import Workbench
from tussis.formats.kinds import SUFFIXES, kind_of
from tussis.formats.pairing import Files, files_in, pair
from tussis.formats.sound import parts
from tussis.study.errors import TussisError
from tussis.study.media import whereabouts
from tussis.study.progress import Progress
from tussis.study.study import DATABASE, is_study
from tussis.widgets.dialogs.dialog import choose_paths, tell
from tussis.widgets.dialogs.pairing import PairingDialog

_PATTERNS = " ".join(f"*{s}" for s in (*SUFFIXES, ".TextGrid"))
_KINDS = f"Sound, motion and labels ({_PATTERNS});;All files (*)"


class Opening:
    def __init__(self, bench: Workbench, window: QWidget, motion: MotionImporting) -> None:
        self._bench, self._window = bench, window
        self._adder = Adder(bench, window, motion)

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

    def open_paths(
        self, paths: Sequence[Path], *, add: bool = False, join: bool | None = None
    ) -> None:
        """A study opens. Files open in the study they belong in, or with `add` in the open one."""
        bench = self._bench
        self._adder.requests += 1
        for path in paths:
            if is_study(folder := path.parent if path.name == DATABASE else path):
                study = self._adder.use_study(folder)
                bench.set_recording(last_recording(study))
                return
        has_folder, request = any(path.is_dir() for path in paths), self._adder.requests

        def work(_: Progress) -> list[Files]:
            every = (file for p in paths for file in (files_in(p) if p.is_dir() else [p]))
            return pair(every, join=join)

        def again(join: bool) -> None:
            bench.guard(lambda: self.open_paths(paths, add=add, join=join))

        def proceed(wanted: Sequence[Files]) -> None:
            bench.guard(lambda: self._open(wanted, paths[0], add=add))

        def paired(wanted: list[Files]) -> None:
            if self._adder.requests != request:
                return
            if len(wanted) == 1 and self._may_complete(wanted[0]) and not has_folder:
                self._complete(wanted[0])
            elif bench.recording and wanted and not any(files.first for files in wanted):
                self._add_labels(wanted)
            elif any(files.first for files in wanted) and (
                has_folder or len(wanted) > 1 or wanted[0].later
            ):
                PairingDialog(self._window, wanted, proceed, again).open()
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

    def _add_labels(self, strays: Sequence[Files]) -> None:
        """Several label files without their sound are offered to the study's recordings."""
        study, _ = self._bench.opened()
        media = [
            whereabouts(recording, stored, study.folder)
            for recording in study.recordings()
            if (stored := recording.sound_path or recording.motion_path)
        ]
        wanted = pair([*media, *(files.labels for files in strays if files.labels)], join=False)

        def proceed(chosen: Sequence[Files]) -> None:
            self._adder.add([files for files in chosen if files.labels])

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
        self._adder.add([files for files in wanted if files.first], home=home)

    def _may_complete(self, files: Files) -> bool:
        """Labels, or motion that the open recording lacks and no study has, may be meant for it."""
        recording = self._bench.recording
        if not recording or files.sound:
            return False
        return not (files.motion and (recording.motion_path or homes.has_home(files.motion)))

    def _complete(self, files: Files) -> None:
        _, recording = self._bench.opened()
        if not (motion := files.motion) or motion.stem == Path(recording.sound_path or "").stem:
            self._adder.add([files], into=recording)
            return
        tell(
            self._window,
            "Motion",
            f"Is {motion.name} the motion of “{recording.name}”, or a separate recording?",
            attach=lambda: self._adder.add([files], into=recording),
            separate=lambda: self._bench.guard(lambda: self._open([files], motion, add=False)),
        )
