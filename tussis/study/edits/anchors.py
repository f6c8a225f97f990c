"""The edits of anchors and motion centers. Each is one undo step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from tussis.study.edits import carried
from tussis.study.records import Anchor, Mark, Recording
from tussis.study.signal import movement
from tussis.study.signal.signals import Signals
from tussis.study.signal.time_map import STEEPEST_DRIFT, TimeMap
from tussis.study.study import Study
from tussis.study.wording import counted

# Pinning an event a second time replaces its anchor.
_SAME_EVENT = 0.3


def time_map_of(anchors: Iterable[Anchor]) -> TimeMap:
    """Make the time map through these anchors. Refuses any that make time run backwards."""
    return TimeMap(tuple(sorted((anchor.audio, anchor.motion) for anchor in anchors)))


def new_anchor(study: Study, recording: Recording, audio: float, motion: float) -> Anchor:
    return Anchor(recording=recording.id, rater=study.rater, audio=audio, motion=motion)


def set_anchors(study: Study, recording: Recording, anchors: Sequence[Anchor], action: str) -> None:
    moved = carried.following(study, recording, time_map_of(anchors))
    kept = {anchor.id for anchor in anchors}
    gone = [anchor for anchor in study.anchors(recording) if anchor.id not in kept]
    study.edit(action, put=[*anchors, *moved], remove=gone)


def retime(study: Study, shown: Anchor, audio: float, motion: float) -> None:
    """Give an anchor other times. A time that is as it was `shown` is not written."""
    edited = study.amended(shown, replace(shown, audio=audio, motion=motion))
    recording = study.recording_of(shown)
    others = [a for a in study.anchors(recording) if a.id != shown.id]
    set_anchors(study, recording, [*others, edited], "Edit anchor")


def apply_pairs(study: Study, recording: Recording, pairs: Iterable[tuple[float, float]]) -> None:
    """Replace all anchors by these (audio, motion) times."""
    anchors = [new_anchor(study, recording, *pair) for pair in pairs]
    set_anchors(study, recording, anchors, "Align automatically")


def _rough_id(recording: Recording) -> str:
    """Return the id of the anchor that a drag makes. A pin that contradicts it replaces it."""
    return f"rough {recording.id}"


def pin(study: Study, recording: Recording, audio: float, motion: float) -> None:
    def stays(other: Anchor) -> bool:
        apart, jump = abs(other.audio - audio), abs(other.motion - other.audio - motion + audio)
        is_outdone = other.id == _rough_id(recording) and jump > STEEPEST_DRIFT * apart
        return apart > _SAME_EVENT and not is_outdone

    others = list(filter(stays, study.anchors(recording)))
    set_anchors(
        study, recording, [*others, new_anchor(study, recording, audio, motion)], "Pin anchor"
    )


def shifted(
    study: Study, recording: Recording, seconds: float, *, at: float, only: str | None = None
) -> list[Anchor]:
    """Return the anchors as they are once the motion is moved `seconds` later, unsaved.

    With `only`, just that anchor moves. Where there is none yet, one is made `at` that time.
    """
    anchors = study.anchors(recording) or [
        replace(new_anchor(study, recording, at, at), id=_rough_id(recording))
    ]
    return [replace(a, motion=a.motion - seconds) if only in (None, a.id) else a for a in anchors]


def strays(marks: Iterable[Mark], time_map: TimeMap) -> list[Mark]:
    """Return the marks whose motion center is far from them, as after a new alignment."""
    return [
        mark
        for mark in marks
        if mark.motion_center is not None
        and not mark.span.widened(2 * movement.SNAP_REACH).holds(
            time_map.to_audio(mark.motion_center)
        )
    ]


def snap(study: Study, recording: Recording, signals: Signals, marks: Sequence[Mark]) -> int:
    """Give the marks the most salient movement nearby as motion center; say how many got one."""
    wanted = {mark.id for mark in marks}
    # The other coughs are neighbours, whose movements these must not take.
    every = [mark for mark in study.marks(recording) if mark.is_cough or mark.id in wanted]
    snapped = [
        replace(mark, motion_center=center)
        for mark, center in zip(every, movement.snapped_centers(signals, every), strict=True)
        if mark.id in wanted and center is not None
    ]
    study.edit(f"Snap {counted(len(snapped), 'motion center')}", put=snapped)
    return len(snapped)
