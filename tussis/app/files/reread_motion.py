"""Reading a recording's motion in another way, without parting the work from its samples."""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

from tussis.app.files import recordings
from tussis.formats import motion as motion_files
from tussis.formats.motion import MotionOptions
from tussis.study.errors import ConflictError, NotApplicableError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Anchor, Mark, Period, Record, Recording, Rejection, Reviewed
from tussis.study.study import Study

R = TypeVar("R", bound=Record)

_ON_MOTION_CLOCK = ("motion", "motion_center")
_ON_RECORDING_CLOCK = ("start", "end", "center", "proposed_center")


@dataclass(frozen=True)
class Rereading:
    """A planned change in how a motion file is read.

    Each motion time becomes `stretch` times as large. That is None if no single factor fits.
    """

    recording: Recording
    options: MotionOptions
    seconds: float
    stretch: float | None


def prepare(
    study: Study, recording: Recording, options: MotionOptions, progress: Progress = unwatched
) -> Rereading:
    """Read the whole motion file with new options, so that ones that fail are never stored."""
    if not (path := recordings.files_of(study.folder, recording).motion):
        raise NotApplicableError("This recording has no motion.")
    stored = MotionOptions.of_study(recording.motion_options)
    before, was = motion_files.examine(path, study.cache, stored, part_of(progress, 0, 2))
    after, now = motion_files.examine(path, study.cache, options, part_of(progress, 1, 2))
    stretch = None
    if after.frames == before.frames:
        stretch = before.rate / after.rate
    elif now.time_column == was.time_column and math.isclose(
        after.seconds, before.seconds, abs_tol=0.1
    ):
        stretch = 1.0
    return Rereading(recording, options, after.seconds, stretch)


def _stretched(record: R, fields: tuple[str, ...], factor: float, end: float) -> R:
    times = {name: getattr(record, name, None) for name in fields}
    moved = {name: time * factor for name, time in times.items() if time is not None}
    # Rounding must not push what ended with the recording past its end.
    moved |= {name: min(moved[name], end) for name in _ON_RECORDING_CLOCK if name in moved}
    return replace(record, **moved)


def work_to_move(study: Study, change: Rereading) -> list[Record]:
    """Return all work on the motion clock with its new times. Refuses if those are unknown."""
    recording = change.recording
    fields = _ON_MOTION_CLOCK + (() if recording.sound_path else _ON_RECORDING_CLOCK)
    work: list[Record] = [
        record
        for kind in (Mark, Rejection, Reviewed, Period, Anchor)
        for record in study.statements(kind, recording)
        if any(getattr(record, name, None) for name in fields)
    ]
    if not work or change.stretch == 1:
        return []
    if change.stretch is None:
        raise ConflictError(
            f"Read that way, the motion of “{recording.name}” has other gaps or times, so its "
            "marks and anchors would no longer fit. Nothing was changed. Keep the time and the "
            "rate as they are, or add the file to another study."
        )
    moved = [_stretched(record, fields, change.stretch, change.seconds) for record in work]
    for verdict in () if recording.sound_path else study.verdicts(recording):
        judged = (each._replace(center=each.center * change.stretch) for each in verdict.judged)
        moved.append(replace(verdict, judged=tuple(judged)))
    return moved


def store(study: Study, change: Rereading) -> None:
    """Store the new options and move the work, as one edit that undo takes back."""
    study.refresh()
    recording = study.recording(change.recording.id)
    if not recording or recording.sources != change.recording.sources:
        raise ConflictError(f"“{change.recording.name}” has changed meanwhile. Try again.")
    changed = replace(
        recording,
        motion_options=change.options.stored(),
        seconds=recording.seconds if recording.sound_path else change.seconds,
    )
    moved = work_to_move(study, change)
    study.edit(f"Read the motion of {recording.name} another way", put=[changed, *moved])
