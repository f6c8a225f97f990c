"""Where each recording stands, told without reading its marks."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum

from tussis.study.records import Check, Mark, Recording, Rejection
from tussis.study.results import check
from tussis.study.results.counts import Counts
from tussis.study.spans import intersect, subtract, total
from tussis.study.study import Study


class Stage(Enum):
    """How far the work on a recording has come. The value is what lists show."""

    NEW = "not begun"
    BEGUN = "begun"
    # In a second rater's copy, which can have no Check.
    COUNTED = "counted"
    CHECKED = "checked"
    REVIEWED = "reviewed"
    SIGNED_OFF = "signed off"


def _stage(study: Study, recording: Recording) -> Stage:
    if study.sign_off(recording):
        return Stage.SIGNED_OFF
    signal = subtract(
        [recording.whole], [*(study.gaps(recording) or ()), *study.unheard(recording)]
    )
    reviewed = total(intersect(study.reviewed(recording), signal))
    if Counts(signal=total(signal), reviewed=reviewed).is_reviewed:
        return Stage.REVIEWED
    if any(check.is_done(study, each) for each in study.seen(Check, recording)):
        return Stage.CHECKED
    kinds = (Mark, Rejection)
    if study.sight == "own":
        is_begun = any(study.seen(kind, recording) for kind in kinds)
    else:
        is_begun = any(study.has_any(kind, recording) for kind in kinds)
    return Stage.BEGUN if reviewed or is_begun else Stage.NEW


def stage_of(study: Study, recording: Recording) -> Stage:
    stage = study.derived(recording, "stage", lambda: _stage(study, recording))
    is_open = stage in (Stage.NEW, Stage.BEGUN)
    return Stage.COUNTED if is_open and study.setting(_counted_key(recording)) else stage


def note_counted(study: Study, recording: Recording) -> None:
    """Note that Count has come to its end in a second rater's copy."""
    study.set_setting(_counted_key(recording), True)


def _counted_key(recording: Recording) -> str:
    return f"counted in this copy: {recording.id}"


def tally(stages: Iterable[Stage]) -> str:
    """Say how many recordings are at each stage, and first how many are left to count."""
    numbers = Counter(stages)
    left = numbers[Stage.NEW] + numbers[Stage.BEGUN]
    parts = (
        f"{left:,} of {numbers.total():,} left to count",
        *(f"{numbers[stage]:,} {stage.value}" for stage in list(Stage)[1:] if numbers[stage]),
    )
    return " · ".join(parts)
