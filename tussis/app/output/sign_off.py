"""Signing a finished recording off, and reopening it."""

from datetime import UTC, datetime
from typing import NamedTuple

from tussis.app.output import report
from tussis.study.edits.visits import shown_name
from tussis.study.errors import ConflictError, NotApplicableError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Recording, SignOff
from tussis.study.results.conventions import Conventions
from tussis.study.results.summary import Summary
from tussis.study.study import Study
from tussis.study.wording import counted, length


class Finished(NamedTuple):
    """A final count, and the number of the last edit of its recording."""

    summary: Summary
    edit: int

    def __str__(self) -> str:
        total, rests_on = self.summary.total, self.summary.rests_on
        count = f"{'at least ' if total.is_lower_bound else ''}{counted(total.coughs, 'cough')}"
        return f"{count} in {length(total.signal)}, resting on {rests_on.words}"


def _last_edit(study: Study, recording: Recording) -> int:
    edits = (entry for entry, _ in study.all_changes(recording.id))
    return max((e.id for e in edits if e.kind not in ("setting", "upkeep")), default=0)


def finished(study: Study, recording: Recording, progress: Progress = unwatched) -> Finished:
    """Count a recording as a report does. Refuses if the count is not final."""
    study.refresh()
    name, edit = f"“{shown_name(study, recording)}”", _last_edit(study, recording)
    if signed := study.sign_off(recording):
        raise NotApplicableError(f"{name} has been signed off by {signed.rater} already.")
    (summary,) = report.summaries(study, [recording], Conventions.of(study), progress=progress)
    total, problems = summary.total, " ".join(summary.detection.problems)
    if total.undecided:
        raise TussisError(
            f"{name} is not finished: it has {counted(total.undecided, 'sound')} undecided. Count "
            "it, and settle any disputes and suggested coughers."
        )
    if not total.is_final:
        unchecked = f"{length(total.unchecked)} of it is neither reviewed nor scanned."
        raise TussisError(f"{name} is not finished. {problems or unchecked}")
    return Finished(summary, edit)


def sign(study: Study, found: Finished) -> None:
    """Sign off the count that was found, unless the recording has been edited since."""
    summary, recording = found.summary, found.summary.recording

    def store() -> None:
        if _last_edit(study, recording) != found.edit:
            raise ConflictError("The recording has been edited meanwhile. Sign it off again.")
        signed = SignOff(
            recording=recording.id,
            rater=study.rater,
            when=datetime.now(UTC).isoformat(timespec="seconds"),
            coughs=summary.total.coughs,
            model=summary.detection.model,
            threshold=summary.detection.threshold,
            excluded=tuple(summary.excluded),
        )
        # No undo, which would reopen it without a reason.
        study.edit("Sign off", put=[signed], undoable=False)

    study.atomically(store)


def reopen(study: Study, recording: Recording, reason: str) -> None:
    """Let a signed-off recording be edited again. The history keeps the reason."""
    study.refresh()
    if not (signed := study.sign_off(recording)):
        raise NotApplicableError(f"“{shown_name(study, recording)}” is not signed off.")
    if not (reason := " ".join(reason.split())):
        raise TussisError("Say why it is reopened. The history keeps the reason.")
    study.edit(f"Reopen: {reason}", remove=[signed], undoable=False)
