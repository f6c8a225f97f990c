"""Motion and label files that come without their sound, and may be meant for an open recording."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tussis.app.files import homes
from tussis.app.window.controllers.add_files import AddFilesController
from tussis.app.window.workbench import Workbench
from tussis.formats import sound
from tussis.formats.kinds import bare_name
from tussis.formats.pairing import Files, pair
from tussis.study.store.media import fingerprint, stored_files, whereabouts
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.dialogs.pairing import PairingDialog


class AttachFilesController:
    """`open_files` opens them in the study that they belong in."""

    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        add_files: AddFilesController,
        open_files: Callable[[Files], None],
    ) -> None:
        self._bench, self._window, self._add_files = bench, window, add_files
        self._open_files = open_files

    def may_complete(self, files: Files) -> bool:
        recording, motion = self._bench.recording, files.motion
        if not recording or files.sound or (motion and recording.motion_path):
            return False
        return not motion or self._is_namesake(motion) or not homes.has_home(motion)

    def _is_namesake(self, path: Path) -> bool:
        _, recording = self._bench.opened()
        names = (recording.name, *(Path(stored).stem for stored in stored_files(recording)))
        return bare_name(path.stem) in set(map(bare_name, names)) - {""}

    def _media(self) -> list[Path]:
        """The first file of each of the study's recordings."""
        study, _ = self._bench.opened()
        return [
            whereabouts(recording, stored, study.folder)
            for recording in study.recordings()
            if (stored := recording.sound_path or recording.motion_path)
        ]

    def _other_owner(self, path: Path) -> Path | None:
        """The sound that it is named after, unless that is the open one."""
        name, own = bare_name(path.stem), stored_files(self._bench.opened()[1]).values()
        sounds = (p for p in path.parent.glob("*") if p.suffix.lower() in sound.SUFFIXES)
        if beside := [p for p in sounds if bare_name(p.stem) == name]:
            return None if any(fingerprint(p) in own for p in beside) else beside[0]
        if not name or self._is_namesake(path):
            return None
        return next((p for p in self._media() if bare_name(p.stem) == name), None)

    def complete(self, files: Files) -> None:
        _, recording = self._bench.opened()
        given, motion = files.motion or files.labels, files.motion
        assert given is not None

        def attach() -> None:
            self._add_files.add([files], into=recording)

        def elsewhere(wanted: Files) -> Callable[[], None]:
            return lambda: self._bench.guard(self._open_files, wanted)

        if owner := self._other_owner(given):
            tell(
                self._window,
                "Which recording?",
                f"{given.name} is named after {owner}, but “{recording.name}” is open.",
                add_it_to_that_file=elsewhere(
                    replace(pair([owner, given])[0], labels=files.labels)
                ),
                add_it_here=attach,
            )
        elif motion and (homes.has_home(motion) or not self._is_namesake(motion)):
            tell(
                self._window,
                "Motion",
                f"Is {motion.name} the motion of “{recording.name}”, or a separate recording?",
                attach=attach,
                separate=elsewhere(files),
            )
        else:
            attach()

    def add_labels(self, strays: Sequence[Files]) -> None:
        """Several label files are offered to the study's recordings."""
        labels = (files.labels for files in strays if files.labels)

        def proceed(chosen: Sequence[Files]) -> None:
            self._add_files.add([files for files in chosen if files.labels])

        PairingDialog(self._window, pair([*self._media(), *labels], join=False), proceed).open()
