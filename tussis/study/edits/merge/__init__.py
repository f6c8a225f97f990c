"""Taking in the work from a colleague's copy of a study, or from a conflict copy."""

import os
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from tussis.study.edits.merge.past import MERGE
from tussis.study.edits.merge.plan import Plan
from tussis.study.errors import DamagedError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Mark, Period, Setting, SignOff, Sitting
from tussis.study.scans.versions import GENERATION
from tussis.study.store import conflict_copies
from tussis.study.study import DATABASE, Study, is_study
from tussis.study.wording import counted, quoted


class SameNameError(TussisError):
    """Two people have worked under one name, so that their marks could not be told apart."""

    def __init__(self, rater: str) -> None:
        self.reason = f"Both studies have their own marks by “{rater}” on the same coughs."
        super().__init__(
            f"{self.reason} Give the colleague a name with --as NAME, or that same name if it is "
            "one person."
        )


@dataclass(frozen=True)
class Merged:
    """What a merge did. `left_out` counts the copy's changes and deletions that were not taken.

    It is not `is_whole` if work was held back from a recording that is signed off.
    """

    marks: int
    deleted: int
    other: int
    recordings: int
    left_out: int
    remarks: tuple[str, ...] = ()
    is_whole: bool = True

    def __str__(self) -> str:
        if not any(astuple(self)[:-2]):
            nothing = "The copy has nothing new." if self.is_whole else "Nothing was merged."
            return " ".join((nothing, *self.remarks))
        marks, other = counted(self.marks, "mark"), counted(self.other, "other decision")
        sentences = (
            (True, f"Merged {marks} and {other}."),
            (self.deleted, f"Deleted {counted(self.deleted, 'mark')}, as their rater did there."),
            (self.recordings, f"Added {counted(self.recordings, 'recording')}."),
            (
                self.left_out,
                f"Left out {counted(self.left_out, 'change')} to others' or newer work.",
            ),
        )
        return " ".join((*(sentence for wanted, sentence in sentences if wanted), *self.remarks))


def look_at(place: Path, rater: str) -> Study:
    """Open a study's folder, or a database file, in such a way that it is never written."""
    if os.path.isfile(place):
        return Study(place.resolve().parent, rater, look_at=place)
    if not is_study(place):
        raise TussisError(f"{place} is not a study: it has no {DATABASE}.")
    return Study(place, rater, look_at=place / DATABASE)


def merge_from(
    study: Study, place: Path, colleague: str | None = None, progress: Progress = unwatched
) -> Merged:
    """Merge the study or the database file at `place`. A conflict copy then goes to the backups."""
    try:
        with look_at(place, study.rater) as copy:
            merged = merge_copy(study, copy, colleague, progress)
    except DamagedError as error:
        if error.database == study.path:
            raise
        # The usual advice would have the user restore a study that is sound.
        raise TussisError(f"{error.reason} Nothing was merged.") from error
    if copy.path not in conflict_copies.find(study.folder) or not merged.is_whole:
        return merged
    remark = f"{copy.path.name} is now in the study's backups."
    if study.read_only or not conflict_copies.put_away(copy.path):
        remark = f"{copy.path.name} could not be moved away. You can delete it now."
    return replace(merged, remarks=(*merged.remarks, remark))


def merge_copy(
    study: Study, copy: Study, colleague: str | None = None, progress: Progress = unwatched
) -> Merged:
    """Take in a copy's work, as one undo step.

    Where two people have worked under one name, `colleague` is the name to give the copy's rater.
    """
    if copy.path == study.path:
        raise TussisError("That is this study itself. Choose the colleague's copy.")
    study.refresh()
    plan = Plan(study, copy)
    if colleague:
        if len(meant := plan.clashing or plan.new_raters) > 1:
            names = ", ".join(sorted(meant))
            raise TussisError(f"The copy has new work by {names}, so one name cannot be given.")
        plan.aliases |= dict.fromkeys(meant or [colleague], colleague)
        plan.work_out()
    if plan.clashing:
        raise SameNameError(min(plan.clashing))
    put = list(plan.put.values())
    added = [target for _, target in plan.pairs if not study.recording(target.id)]
    used = {mark.label for mark in put if isinstance(mark, Mark)}
    labels = [e for e in plan.labels.values() if e.id in used and (e.table, e.id) not in plan.put]
    name = copy.path.name if plan.is_conflict_copy else copy.folder.name
    progress(0.9)
    if not plan.is_conflict_copy:
        # The files of a recording that is added may never come here.
        put += [each for recording in added for each in copy.measurements(recording)]
        if study.is_new and GENERATION in copy.settings():
            put.append(copy.settings()[GENERATION])
    signed = [record for record in put if isinstance(record, SignOff)]
    put = [record for record in put if not isinstance(record, SignOff)]
    study.edit(f"{MERGE} {name}", put=[*added, *labels, *put], remove=plan.remove)
    # Apart, or undoing the merge would reopen them without a reason.
    study.edit(f"Take the sign-offs of {name}", put=signed, undoable=False)

    marks, deleted = (sum(isinstance(r, Mark) for r in each) for each in (put, plan.remove))
    other = sum(not isinstance(r, Mark | Setting | Sitting) for r in (*put, *signed, *plan.remove))
    remarks = _remarks(study, copy, plan, used)
    return Merged(
        marks, deleted, other, len(added), plan.left_out, tuple(remarks), not plan.held_back
    )


def _remarks(study: Study, copy: Study, plan: Plan, used_labels: set[str]) -> list[str]:
    remarks = [
        f"Left out “{each.name}”: its sound files are here, but not joined the same way."
        for each in plan.misfits
    ]
    if plan.held_back:
        remarks.append(
            f"The work on {quoted(sorted(r.name for r in plan.held_back))} was not merged, because "
            "it is signed off here. Reopen it with a reason, and merge again."
        )
    remarks += [
        f"“{each.name}” is signed off in the copy, but not here, where it has other work."
        for each in plan.unsigned
    ]
    if periods := sum(isinstance(r, Period) for r in (*plan.put.values(), *plan.remove)):
        remarks.append(f"That changes {counted(periods, 'period')} of sleep or of excluded time.")
    if plan.is_conflict_copy:
        remarks += [f"Left out “{r.name}”, which was removed here." for r in plan.removed]
    here = {label.id: label.name for label in study.labels()}
    remarks += [
        f"Their label “{theirs.name}” is “{here[key]}” here."
        for theirs in copy.labels()
        if (key := plan.labels[theirs.id].id) in used_labels and here[key] != theirs.name
    ]
    return remarks
