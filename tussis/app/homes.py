"""Which study a loose file belongs in, so that opening one needs no questions."""

import hashlib
import os
from pathlib import Path

from tussis.app import preferences
from tussis.study.media import fingerprint, full_path
from tussis.study.records import Recording
from tussis.study.study import Study, is_study

STUDY_NAME = "Tussis study"


def remember_home(study: Study, recording: Recording) -> None:
    for print_ in filter(None, (recording.sound_fingerprint, recording.motion_fingerprint)):
        preferences.remember(f"homes/{print_}", str(study.folder))


def recording_of(study: Study, path: Path) -> Recording | None:
    """The recording made from this file: by its place, or by its content if it has moved."""
    wanted, moved = fingerprint(path), None
    for recording in study.recordings():
        for stored, print_ in (
            (recording.sound_path, recording.sound_fingerprint),
            (recording.motion_path, recording.motion_fingerprint),
        ):
            if stored and print_ == wanted:
                known = full_path(stored, study.folder)
                if known == path.resolve():
                    return recording
                if not os.path.exists(known):
                    moved = moved or recording
    return moved


def _writable(folder: Path) -> bool:
    # The mode is checked too, because an administrator may write anywhere.
    return os.access(folder, os.W_OK) and bool(folder.stat().st_mode & 0o222)


def home_of(path: Path) -> Path:
    """The study that holds this file, or else the one for its folder, which may not exist yet."""
    folder = path.resolve().parent
    place = hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]
    beside, apart = (
        folder / STUDY_NAME,
        preferences.user_folder() / f"studies/{folder.name}-{place}",
    )
    last = preferences.recall(f"homes/{fingerprint(path)}")
    for candidate in (*([Path(last)] if last else []), beside, apart):
        if is_study(candidate):
            with Study(candidate, preferences.rater()) as study:
                if recording_of(study, path):
                    return candidate
    return beside if _writable(folder) else apart
