"""Reading, describing and removing a study's recordings."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from tussis.app.files.cache import keep_within_limit
from tussis.app.files.start_times import keep_zone, started, typed_start
from tussis.formats import motion as motion_files
from tussis.formats import sound
from tussis.formats.motion import MotionOptions
from tussis.formats.pairing import Files
from tussis.formats.sound import parts
from tussis.study.errors import ConflictError, NotApplicableError, TussisError, doubts
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import KINDS, Mark, Recording, Rejection, Statement
from tussis.study.signal.signals import Signals
from tussis.study.store import media
from tussis.study.study import Study
from tussis.study.wall_clock import zone_named
from tussis.study.wording import clock


def read_files(
    files: Files,
    cache: Path,
    options: MotionOptions | None = None,
    progress: Progress = unwatched,
    *,
    channel: int | None = None,
    starts: list[float] | None = None,
) -> Signals:
    """Open sound and motion files as one recording's signals.

    `starts` says when each sound file begins, in seconds. By default their clocks decide.
    """
    if not files.first:
        raise TussisError(f"{files.labels} has no sound or motion file to go with it.")
    if files.microphones and channel:
        if channel > 1 + len(files.microphones):
            raise TussisError(f"“{files.name}” has only {1 + len(files.microphones)} microphones.")
        files, channel = replace(files, sound=(files.sound, *files.microphones)[channel - 1]), None
    paths, joined, sounds = [files.sound, *files.later] if files.sound else [], None, []
    for index, path in enumerate(paths):
        sounds.append(
            sound.read(path, cache, part_of(progress, index, len(paths)), channel=channel)
        )
        _tell(path, sound.doubts(sounds[-1]))
    if paths and not channel:
        _tell(paths[0], sound.mixing_doubts(paths[0], cache))
    if sounds:
        joined = parts.join(sounds, starts or parts.starts_of(paths, sounds))
    motion = motion_files.read(files.motion, cache, options, progress) if files.motion else None
    if files.motion and motion:
        _tell(files.motion, motion.doubts)
    keep_within_limit()
    return Signals(joined, motion)


def _tell(path: Path, found: Iterable[str]) -> None:
    for doubt in found:
        doubts.warning("%s: %s", path, doubt)


def files_of(study_folder: Path, recording: Recording) -> Files:
    """Return a recording's files, checked to be those that it was made from."""
    found = {s: media.locate(recording, s, study_folder) for s in media.stored_files(recording)}
    return Files(
        recording.name,
        found.get(recording.sound_path or ""),
        found.get(recording.motion_path or ""),
        later=tuple(found[part.path] for part in recording.later_parts),
        microphones=tuple(found[part.path] for part in recording.microphones),
    )


def read_at_any_length(
    study_folder: Path, cache: Path, recording: Recording, progress: Progress, *, motion: bool
) -> Signals:
    """Open a recording's signals, even if their length is not the stored one.

    It needs no database. Without `motion`, a motion file is not read, and may be missing.
    """
    files = files_of(study_folder, recording if motion else replace(recording, motion_path=None))
    options = MotionOptions.of_study(recording.motion_options)
    starts = [0.0, *(part.start for part in recording.later_parts)]
    return read_files(files, cache, options, progress, channel=recording.channel, starts=starts)


def read_recording(
    study_folder: Path, cache: Path, recording: Recording, progress: Progress, *, motion: bool
) -> Signals:
    """Open a recording's signals. Refuses a changed length, which would give a wrong rate."""
    signals = read_at_any_length(study_folder, cache, recording, progress, motion=motion)
    if signals.sound and abs(signals.seconds - recording.seconds) > 1:
        raise TussisError(
            f"“{recording.name}” lasts {clock(signals.seconds, 0)}, but the study has an estimate "
            f"of {clock(recording.seconds, 0)}. Open it in the window, and let it be decoded."
        )
    return signals


def correct_length(study: Study, recording: Recording, signals: Signals) -> None:
    """Store a sound's true length. One added before it was decoded had only an estimate."""
    if signals.sound and signals.seconds != recording.seconds and not study.read_only:
        measured = study.amended(recording, replace(recording, seconds=signals.seconds))
        study.edit(f"Measure {recording.name}", put=[measured], undoable=False)


def open_signals(
    study: Study, recording: Recording, progress: Progress = unwatched, *, motion: bool = True
) -> Signals:
    signals = read_recording(study.folder, study.cache, recording, progress, motion=motion)
    return replace(signals, time_map=study.time_map(recording))


def describe_recording(
    study: Study,
    recording: Recording,
    name: str,
    subject: str,
    began: str,
    zone: str,
    channel: int | None,
) -> None:
    name, subject, zone = name.strip(), subject.strip(), zone.strip()
    if not name or not subject:
        raise TussisError("A recording needs a name and a subject.")
    if zone:
        zone_named(zone)
    typed = replace(recording, name=name, subject=subject, zone=zone, channel=channel)
    if not began.strip():
        typed = replace(typed, began=None, began_from="")
    elif (anew := started(typed, typed_start(began), zone)).began != recording.began:
        typed = anew
    edited = study.amended(recording, typed)
    check_name(study, edited.name, recording)
    study.edit("Edit recording", put=[edited])
    keep_zone(study, zone if zone != recording.zone else None)


def check_name(study: Study, name: str, own: Recording | None = None) -> None:
    if any(other.name == name and not (own and own.id == other.id) for other in study.recordings()):
        raise TussisError(f"The study has another recording called “{name}”.")


def remove_motion(study: Study, recording: Recording) -> None:
    """Remove a recording's motion, with the anchors and motion centers that rest on it."""
    if not recording.has_both:
        raise NotApplicableError("Only a recording with both sound and motion can lose its motion.")
    bare = replace(recording, motion_path=None, motion_fingerprint=None, motion_options={})
    events = [
        replace(e, motion_center=None)
        for e in (*study.statements(Mark, recording), *study.statements(Rejection, recording))
    ]
    study.edit(
        f"Remove motion of {recording.name}", put=[bare, *events], remove=study.anchors(recording)
    )


def remove_recording(study: Study, recording: Recording) -> None:
    """Remove a recording and all work on it. Its files stay, and undo brings it back."""
    kinds = [kind for kind in KINDS.values() if issubclass(kind, Statement)]
    said = [record for kind in kinds for record in study.statements(kind, recording)]
    if not (stored := study.recording(recording.id)):
        raise ConflictError(f"“{recording.name}” has been removed already.")
    study.edit(f"Remove recording {stored.name}", remove=[*said, stored])


def named(study: Study, names: list[str] | None) -> list[Recording]:
    """Return the recordings with these names, or without names all of them."""
    by_name = {recording.name: recording for recording in study.recordings()}
    if unknown := [name for name in names or () if name not in by_name]:
        raise TussisError(f"{study.folder} has no recording called “{unknown[0]}”.")
    return [by_name[name] for name in dict.fromkeys(names)] if names else study.recordings()
