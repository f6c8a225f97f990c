"""Finding media that have moved, and going on with ones that have changed."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from tussis.app.files import homes, recordings
from tussis.formats.kinds import SUFFIXES
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Recording
from tussis.study.store import media
from tussis.study.store.media import MediaError
from tussis.study.study import Study
from tussis.study.wording import clock


def faults(recording: Recording, study_folder: Path) -> dict[str, MediaError]:
    """Return the error for each missing or changed file of a recording, by stored path."""
    found = {}
    for stored in media.stored_files(recording):
        try:
            media.locate(recording, stored, study_folder)
        except MediaError as error:
            found[stored] = error
    return found


def search(
    recording: Recording,
    study_folder: Path,
    candidates: Iterable[Path],
    fingerprint: Callable[[Path], str] = media.fingerprint,
) -> dict[str, Path]:
    """Find a recording's missing and changed files among the `candidates`, by content."""
    paths, found = list(filter(os.path.isfile, candidates)), {}
    for stored in faults(recording, study_folder):
        name, wanted = Path(stored), media.stored_files(recording)[stored]
        alike = (path for path in paths if path.suffix.lower() == name.suffix.lower())
        for path in sorted(alike, key=lambda path: path.name != name.name):
            with suppress(TussisError):
                if fingerprint(path) == wanted:
                    found[stored] = path
                    break
    return found


def relink(study: Study, folder: Path, progress: Progress = unwatched) -> int:
    """Look below `folder` for all that is missing, and say how many files were found."""
    if not folder.is_dir():
        raise TussisError(f"{folder} is not a folder.")
    candidates = []
    for parent, _, names in os.walk(folder):
        progress(0)
        candidates += [Path(parent, name) for name in names if name.lower().endswith(SUFFIXES)]
    every, count = study.recordings(), 0

    @cache
    def fingerprint(path: Path) -> str:
        progress(0.5)
        return media.fingerprint(path)

    for recording in every:
        if found := search(recording, study.folder, candidates, fingerprint):
            moved = media.repointed(recording, study.folder, found)
            study.edit(
                f"Relink {recording.name}", put=[study.amended(recording, moved)], undoable=False
            )
            count += len(found)
    return count


def accept_changes(study: Study, recording: Recording, progress: Progress = unwatched) -> None:
    """Accept a recording's files as they are now, and keep its marks at their times."""
    changed = {s: e.path for s, e in faults(recording, study.folder).items() if e.changed}
    prints = media.stored_files(recording) | {s: media.fingerprint(p) for s, p in changed.items()}
    renewed = replace(
        recording,
        sound_fingerprint=prints.get(recording.sound_path or ""),
        later_parts=tuple(p._replace(fingerprint=prints[p.path]) for p in recording.later_parts),
        microphones=tuple(p._replace(fingerprint=prints[p.path]) for p in recording.microphones),
        motion_fingerprint=prints.get(recording.motion_path or ""),
    )
    seconds = recordings.read_at_any_length(
        study.folder, study.cache, renewed, progress, motion=True
    ).seconds
    if not seconds or any(mark.center > seconds for mark in study.marks(recording)):
        raise TussisError(
            f"“{recording.name}” now ends at {clock(seconds)}, before some of its marks. "
            "Put the original file back."
        )
    accepted = study.amended(recording, replace(renewed, seconds=seconds))
    study.edit(f"Accept the changed files of {recording.name}", put=[accepted])
    homes.remember_home(study, renewed)
