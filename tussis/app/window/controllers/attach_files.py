"""Sound, motion and label files that come alone, and may be meant for an open recording."""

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
from tussis.study.records import Recording
from tussis.study.store.media import fingerprint, stored_files, whereabouts
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.dialogs.pairing import PairingDialog


class AttachFilesController:
    """Offers files to the recording that was open when the user chose them.

    `open_files` opens them instead in the study that they belong in.
    """

    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        study: Study,
        recording: Recording,
        add_files: AddFilesController,
        open_files: Callable[[Files], None],
    ) -> None:
        self._bench, self._window, self._add_files = bench, window, add_files
        self._study, self._recording, self._open_files = study, recording, open_files

    def may_complete(self, files: Files) -> bool:
        motion = files.motion
        if files.sound:
            return not (self._recording.sound_path or motion or homes.has_home(files.sound))
        if motion and self._recording.motion_path:
            return False
        return not motion or self._is_namesake(motion) or not homes.has_home(motion)

    def _is_namesake(self, path: Path) -> bool:
        recording = self._recording
        names = (recording.name, *(Path(stored).stem for stored in stored_files(recording)))
        return bare_name(path.stem) in set(map(bare_name, names)) - {""}

    def _media(self) -> list[Path]:
        """Return the first file of each of the study's recordings."""
        study = self._study
        return [
            whereabouts(recording, stored, study.folder)
            for recording in study.recordings()
            if (stored := recording.sound_path or recording.motion_path)
        ]

    def _other_owner(self, path: Path) -> Path | None:
        """Return the sound file that `path` is named after, unless that is this recording's."""
        name, own = bare_name(path.stem), stored_files(self._recording).values()
        sounds = (p for p in path.parent.glob("*") if p.suffix.lower() in sound.SUFFIXES)
        if beside := [p for p in sounds if bare_name(p.stem) == name]:
            return None if any(fingerprint(p) in own for p in beside) else beside[0]
        if not name or self._is_namesake(path):
            return None
        return next((p for p in self._media() if bare_name(p.stem) == name), None)

    def complete(self, files: Files) -> None:
        recording = self._recording
        given, motion = files.first or files.labels, files.motion
        assert given is not None

        def attach() -> None:
            self._add_files.add([files], home=self._study.folder, into=recording)

        def elsewhere(wanted: Files) -> Callable[[], None]:
            return lambda: self._bench.guard(self._open_files, wanted)

        if files.sound:
            question = f"Is {given.name} the sound of “{recording.name}”, or a separate recording?"
            tell(self._window, "Sound", question, attach=attach, separate=elsewhere(files))
        elif owner := self._other_owner(given):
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
        """Offer several label files to the study's recordings."""
        labels = (files.labels for files in strays if files.labels)

        def proceed(chosen: Sequence[Files]) -> None:
            self._add_files.add(
                [files for files in chosen if files.labels], home=self._study.folder
            )

        PairingDialog(self._window, pair([*self._media(), *labels], join=False), proceed).open()
