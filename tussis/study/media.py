"""How a study points at files: by relative path and fingerprint."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from tussis.study.errors import TussisError
from tussis.study.records import Recording

_BLOCK, _BLOCKS = 1 << 16, 16


def fingerprint(path: Path) -> str:
    """A digest of the size and of blocks spread over the file: instant for a day of sound."""
    try:
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            digest = hashlib.sha256(str(size).encode())
            for block in range(_BLOCKS):
                file.seek(max(size - _BLOCK, 0) * block // (_BLOCKS - 1))
                digest.update(file.read(_BLOCK))
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error
    return digest.hexdigest()[:32]


def stored_path(path: Path, study_folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), study_folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()


def full_path(stored: str, study_folder: Path) -> Path:
    return Path(os.path.normpath(study_folder / stored))


def locate(stored: str, expected: str | None, study_folder: Path) -> Path:
    """The file, if it is still the one that the marks were made on."""
    path = full_path(stored, study_folder)
    if not os.path.isfile(path):
        raise TussisError(
            f"{path} is missing. The marks are safe: open the file from where it is now, "
            "and they come back."
        )
    if fingerprint(path) != expected:
        raise TussisError(
            f"{path} has changed since it was added, so its marks may no longer fit. "
            "They are safe: put the original file back."
        )
    return path


def stored_files(recording: Recording) -> list[tuple[str, str]]:
    """The path and fingerprint of each of its files."""
    pairs = [
        (recording.sound_path, recording.sound_fingerprint),
        *(part[:2] for part in recording.later_parts),
        (recording.motion_path, recording.motion_fingerprint),
    ]
    return [(stored, print_) for stored, print_ in pairs if stored and print_]


def files_in_use(recordings: Iterable[Recording], study_folder: Path) -> set[Path]:
    return {full_path(stored, study_folder) for r in recordings for stored, _ in stored_files(r)}
