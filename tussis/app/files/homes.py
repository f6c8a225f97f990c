"""Which study a loose file belongs in, so that opening one needs no questions."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from tussis.app import preferences
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.store.files import is_too_long, is_writable
from tussis.study.store.media import fingerprint, stored_files, whereabouts
from tussis.study.study import Study, is_study

STUDY_NAME = "Tussis study"
# As long as the longest path in a study, which is that of a model.
_DEEPEST = "x" * 48


def title_of(folder: Path) -> str:
    """Return a study's title. One with the default name goes by the folder that it is in."""
    return (folder.parent.name or folder.name) if folder.name == STUDY_NAME else folder.name


def remember_home(study: Study, recording: Recording) -> None:
    for print_ in stored_files(recording).values():
        earlier = preferences.recall(f"homes/{print_}", [])
        preferences.remember(f"homes/{print_}", list(dict.fromkeys([str(study.folder), *earlier])))


def recording_of(study: Study, path: Path) -> Recording | None:
    """Find the recording made from this file: by its place, or by its content if it moved."""
    wanted, moved = fingerprint(path), None
    for recording in study.recordings():
        for stored in (
            stored for stored, print_ in stored_files(recording).items() if print_ == wanted
        ):
            known = whereabouts(recording, stored, study.folder)
            if known == path.resolve():
                return recording
            if not os.path.exists(known):
                moved = moved or recording
    return moved


def home_of(path: Path) -> Path:
    """Return the study with the most work on this file, or else where a new one should go."""
    folder = path.resolve().parent
    place = hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]
    beside, apart = (
        folder / STUDY_NAME,
        preferences.user_folder() / f"studies/{folder.name}-{place}",
    )
    known = map(Path, preferences.recall(f"homes/{fingerprint(path)}", []))
    work = {}
    for candidate in filter(is_study, (beside, apart, *known)):
        # One damaged or newer study elsewhere must not keep the file from opening.
        with suppress(TussisError), Study(candidate, preferences.rater()) as study:
            if recording := recording_of(study, path):
                work[candidate] = len(study.marks(recording)) + len(study.rejections(recording))
    has_room = is_writable(folder) and not is_too_long(beside / _DEEPEST)
    return max(work, key=work.__getitem__, default=beside if has_room else apart)


def has_home(path: Path) -> bool:
    """Say whether some study has this file as a recording of its own."""
    if not is_study(home := home_of(path)):
        return False
    with Study(home, preferences.rater()) as study:
        return recording_of(study, path) is not None
