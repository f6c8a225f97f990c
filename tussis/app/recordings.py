"""Adding, opening and removing a study's recordings."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from tussis.app import homes
from tussis.app.label_importing import LabelChoice, prepare_labels
from tussis.formats import motion as motion_files
from tussis.formats import sound
from tussis.formats.motion import MotionOptions
from tussis.formats.pairing import Files
from tussis.study import importing, marking, media
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.motion import Signals
from tussis.study.progress import Progress, unwatched
from tussis.study.records import KINDS, Mark, Recording, Statement
from tussis.study.study import Study


def read_files(
    files: Files, cache: Path, options: MotionOptions | None = None, progress: Progress = unwatched
) -> Signals:
    if not (files.sound or files.motion):
        raise TussisError(f"{files.labels} has no sound or motion file to go with it.")
    return Signals(
        sound.read(files.sound, cache, progress) if files.sound else None,
        motion_files.read(files.motion, cache, options, progress) if files.motion else None,
    )


def files_of(study_folder: Path, recording: Recording) -> Files:
    """The recording's media, checked to be the files that it was made from."""
    sound_path, motion_path = (
        media.locate(stored, expected, study_folder) if stored else None
        for stored, expected in (
            (recording.sound_path, recording.sound_fingerprint),
            (recording.motion_path, recording.motion_fingerprint),
        )
    )
    return Files(recording.name, sound_path, motion_path)


def open_signals(
    study: Study, recording: Recording, progress: Progress = unwatched, *, motion: bool = True
) -> Signals:
    """Without `motion`, a motion file is neither read nor missed."""
    wanted = recording if motion else replace(recording, motion_path=None)
    files, options = files_of(study.folder, wanted), MotionOptions(**recording.motion_options)
    signals = read_files(files, study.cache, options, progress)
    return replace(signals, time_map=study.time_map(recording))


@contextmanager
def filling(folder: Path, rater: str) -> Iterator[Study]:
    """The study, made if need be. If it was made for nothing, its folder is not left behind."""
    is_new = not os.path.exists(folder)
    with Study(folder, rater, create=True) as study:
        yield study
        unused = is_new and not study.history()
    if unused:
        shutil.rmtree(folder, ignore_errors=True)


def add_recording(
    study: Study,
    files: Files,
    *,
    into: Recording | None = None,
    name: str | None = None,
    subject: str | None = None,
    options: MotionOptions | None = None,
    choice: LabelChoice | None = None,
    reviewed: bool = False,
    progress: Progress = unwatched,
) -> Recording:
    """Add the files as one recording, or complete the one that has them already, or `into`.

    Every file is read before anything is stored, so a bad one leaves the study as it was.
    """
    known, first = into and study.recording(into.id), files.first
    if first and not known:
        known = homes.recording_of(study, first)
        known = None if known and name and name != known.name else known
    if known and not options and files.motion and _same_motion(known, files.motion):
        options = MotionOptions(**known.motion_options)
    signals = read_files(files, study.cache, options, progress) if first or not known else None
    if signals and not signals.seconds:
        raise TussisError(f"{first} holds no sound.")

    if not known:
        assert signals is not None
        name = name or _free_name(study, files.name)
        if any(other.name == name for other in study.recordings()):
            raise TussisError(f"The study has another recording called “{name}”.")
        known = Recording(
            name=name, subject=name, seconds=signals.seconds, synthetic=_is_synthetic(first)
        )
    recording = _with_files(study, replace(known, subject=subject or known.subject), files, options)
    annotations, plan = prepare_labels(study, recording, files.labels, choice or LabelChoice())

    stored = study.recording(recording.id)
    if stored and recording.motion_path and not stored.motion_path:
        study.edit(f"Add motion to {recording.name}", put=[recording])
    else:
        action = f"{'Update' if stored else 'Add'} recording {recording.name}"
        study.edit(action, put=[recording], undoable=False)
    importing.import_marks(study, recording, annotations, plan)
    if reviewed:
        marking.set_reviewed(study, recording, recording.whole)
    homes.remember_home(study, recording)
    return recording


def _is_synthetic(path: Path | None) -> bool:
    """The demo says so beside its files, so that they are called synthetic in any study."""
    try:
        return bool(
            path and json.loads(path.with_suffix(".json").read_bytes())["synthetic"] is True
        )
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _same_motion(recording: Recording, path: Path) -> bool:
    return recording.motion_fingerprint == media.fingerprint(path)


def _with_files(
    study: Study, recording: Recording, files: Files, options: MotionOptions | None
) -> Recording:
    if files.sound:
        recording = replace(
            recording,
            sound_path=media.stored_path(files.sound, study.folder),
            sound_fingerprint=media.fingerprint(files.sound),
        )
    if files.motion:
        if recording.motion_path and not _same_motion(recording, files.motion):
            raise TussisError(
                f"“{recording.name}” has motion already: {recording.motion_path}. "
                "Remove that first, with File ▸ Remove its motion."
            )
        options = options or MotionOptions()
        recording = replace(
            recording,
            motion_path=media.stored_path(files.motion, study.folder),
            motion_fingerprint=media.fingerprint(files.motion),
            motion_options=json.loads(json.dumps(asdict(options))),
        )
    return recording


def _free_name(study: Study, wanted: str) -> str:
    taken = {recording.name for recording in study.recordings()}
    candidates = (wanted, *(f"{wanted} ({number})" for number in range(2, len(taken) + 2)))
    return next(name for name in candidates if name not in taken)


def describe_recording(study: Study, recording: Recording, name: str, subject: str) -> None:
    name, subject = name.strip(), subject.strip()
    if not name or not subject:
        raise TussisError("A recording needs a name and a subject.")
    if any(other.name == name and other.id != recording.id for other in study.recordings()):
        raise TussisError(f"The study has another recording called “{name}”.")
    study.edit("Edit recording", put=[replace(recording, name=name, subject=subject)])


def remove_motion(study: Study, recording: Recording) -> None:
    """With the anchors and motion centers, which mean nothing for another file."""
    if not (recording.sound_path and recording.motion_path):
        raise NotApplicableError("Only a recording with both sound and motion can lose its motion.")
    bare = replace(recording, motion_path=None, motion_fingerprint=None, motion_options={})
    events = [
        replace(e, motion_center=None)
        for e in (*study.statements(Mark, recording), *study.rejections(recording))
    ]
    study.edit(
        f"Remove motion of {recording.name}", put=[bare, *events], remove=study.anchors(recording)
    )


def remove_recording(study: Study, recording: Recording) -> None:
    """Take it out of the study with all said of it. Its files stay, and undo brings it back."""
    kinds = [kind for kind in KINDS.values() if issubclass(kind, Statement)]
    said = [record for kind in kinds for record in study.statements(kind, recording)]
    study.edit(f"Remove recording {recording.name}", remove=[*said, recording])


def named(study: Study, names: list[str] | None) -> list[Recording]:
    """These recordings, or all of them."""
    by_name = {recording.name: recording for recording in study.recordings()}
    if unknown := [name for name in names or () if name not in by_name]:
        raise TussisError(f"{study.folder} has no recording called “{unknown[0]}”.")
    return [by_name[name] for name in dict.fromkeys(names)] if names else study.recordings()
