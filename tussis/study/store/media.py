"""How a study points at files: by relative path and fingerprint."""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.store.files import is_too_long

_BLOCK, _BLOCKS = 1 << 16, 16
_TOO_LONG = "its path is too long for Windows. Move it to a folder with a shorter path"


def fingerprint(path: Path) -> str:
    """Return a digest of a file's size and of blocks spread over it. It is instant for a day."""
    try:
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            digest = hashlib.sha256(str(size).encode())
            for block in range(_BLOCKS):
                file.seek(max(size - _BLOCK, 0) * block // (_BLOCKS - 1))
                digest.update(file.read(_BLOCK))
    except OSError as error:
        cause = _TOO_LONG if is_too_long(path) else error.strerror
        raise TussisError(f"Cannot read {path}: {cause}.") from error
    return digest.hexdigest()[:32]


def stored_path(path: Path, study_folder: Path) -> str:
    try:
        stored = Path(os.path.relpath(path.resolve(), study_folder)).as_posix()
    except ValueError:  # on another Windows drive
        stored = path.resolve().as_posix()
    if re.search("[\ud800-\udfff]", stored):
        raise TussisError(f"The name {str(path)!a} is not in Unicode. Rename it.")
    return stored


def full_path(stored: str, study_folder: Path) -> Path:
    return Path(os.path.normpath(study_folder / stored))


class MediaError(TussisError):
    """A recording's file is missing; or it has `changed`, and is not the one that was marked."""

    def __init__(self, path: Path, changed: bool) -> None:
        super().__init__(path, changed)
        self.path, self.changed = path, changed
        self.reason = f"{path} is missing."
        if is_too_long(path):
            self.reason = f"Cannot read {path}: {_TOO_LONG}."
        if changed:
            self.reason = f"{path} has changed since it was added, so its marks may no longer fit."

    def __str__(self) -> str:
        remedy = "Find it with File ▸ Find moved files, or `tussis relink`."
        if self.changed:
            remedy = (
                "Put the original back, or keep this one with `tussis relink --accept-changed`."
            )
        return f"{self.reason} The marks are safe. {remedy}"


def stored_files(recording: Recording) -> dict[str, str]:
    """Return the fingerprint of each of a recording's files, by stored path."""
    pairs = [
        (recording.sound_path, recording.sound_fingerprint),
        *(part[:2] for part in (*recording.later_parts, *recording.microphones)),
        (recording.motion_path, recording.motion_fingerprint),
    ]
    return {stored: print_ or "" for stored, print_ in pairs if stored}


def whereabouts(recording: Recording, stored: str, study_folder: Path) -> Path:
    """Return where a recording's file is now, or else where it should be.

    It is also found if just the study has moved, or if the file has been put in or beside that.
    """
    usual = full_path(stored, study_folder)
    if os.path.isfile(usual):
        return usual
    former = full_path(stored, Path(recording.paths_from or study_folder))
    for path in (former, study_folder / usual.name, study_folder.parent / usual.name):
        if os.path.isfile(path) and fingerprint(path) == stored_files(recording)[stored]:
            return path
    return usual


def locate(recording: Recording, stored: str, study_folder: Path) -> Path:
    """Return where a recording's file is. Refuses one that is missing or has changed."""
    path = whereabouts(recording, stored, study_folder)
    if (
        not (is_there := os.path.isfile(path))
        or fingerprint(path) != stored_files(recording)[stored]
    ):
        raise MediaError(path, changed=is_there)
    return path


def files_in_use(recordings: Iterable[Recording], study_folder: Path) -> set[Path]:
    return {whereabouts(r, stored, study_folder) for r in recordings for stored in stored_files(r)}


def repointed(recording: Recording, study_folder: Path, found: Mapping[str, Path]) -> Recording:
    """Return the recording with its paths relative to where the study is now.

    `found` has new places of files, by stored path.
    """

    def now(stored: str) -> str:
        path = found.get(stored) or whereabouts(recording, stored, study_folder)
        return stored_path(path, study_folder) if os.path.isfile(path) else stored

    return replace(
        recording,
        sound_path=recording.sound_path and now(recording.sound_path),
        later_parts=tuple(part._replace(path=now(part.path)) for part in recording.later_parts),
        microphones=tuple(part._replace(path=now(part.path)) for part in recording.microphones),
        motion_path=recording.motion_path and now(recording.motion_path),
        paths_from=str(study_folder),
    )
