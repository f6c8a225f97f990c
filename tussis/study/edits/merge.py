"""Taking in the work from a colleague's copy of a study, or from their own study of its files."""

from collections import defaultdict
from dataclasses import astuple, dataclass, replace
from typing import Any

from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import (
    Anchor,
    Audit,
    Label,
    Mark,
    Record,
    Recording,
    Rejection,
    Reviewed,
    Statement,
    Verdict,
)
from tussis.study.scoring import match
from tussis.study.store.media import repointed, stored_files, whereabouts
from tussis.study.study import Study
from tussis.study.wording import counted

_ACTION = "Merge the copy"
_KINDS: tuple[type[Statement], ...] = (Mark, Rejection, Reviewed, Verdict, Audit)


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
    """`kept` counts the copy's changes and deletions that were not taken."""

    marks: int
    deleted: int
    other: int
    recordings: int
    kept: int
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        if not any(astuple(self)):
            return "The copy has nothing new."
        marks = counted(self.marks, "mark")
        sentences = (
            (
                True,
                f"Merged {marks} and {counted(self.other, 'other decision')}.",
            ),
            (self.deleted, f"Deleted {counted(self.deleted, 'mark')}, as their rater did there."),
            (self.recordings, f"Added {counted(self.recordings, 'recording')}."),
            (
                self.kept,
                f"Left out {counted(self.kept, 'change')} to others' or newer work.",
            ),
        )
        return " ".join((*(sentence for wanted, sentence in sentences if wanted), *self.remarks))


_Past = dict[str, list[tuple[str, Record]]]


def _past(study: Study) -> _Past:
    """By id, the states that records have been changed from, each with who changed it."""
    states: _Past = defaultdict(list)
    for entry in study.history():
        # Undoing a merge must not count as a refusal of what it brought.
        if not (entry.kind == "undo" and entry.action.startswith(_ACTION)):
            for before in filter(None, (change.before for change in study.changes_of(entry))):
                states[before.id].append((entry.rater, before))
    return states


def _sounds(recording: Recording) -> set[str | None]:
    later = (part.fingerprint for part in recording.later_parts)
    return {recording.sound_fingerprint, *later} - {None}


def _counterpart(study: Study, copy: Study, theirs: Recording) -> Recording | None:
    """None where its sound is here, but cut into recordings another way."""

    def files(recording: Recording) -> object:
        return recording.sound_key[:2] if recording.sound_path else recording.motion_fingerprint

    same = [ours for ours in study.recordings() if files(ours) == files(theirs)]
    fitting = (
        *(ours for ours in same if ours.channel == theirs.channel),
        *(ours for ours in same if None in (ours.channel, theirs.channel)),
    )
    if found := study.recording(theirs.id) or next(iter(fitting), None):
        return found
    if not same and any(_sounds(ours) & _sounds(theirs) for ours in study.recordings()):
        return None

    places = {stored: whereabouts(theirs, stored, copy.folder) for stored in stored_files(theirs)}
    taken = theirs.name in (ours.name for ours in study.recordings())
    name = f"{theirs.name} ({theirs.id[:4]})" if taken else theirs.name
    return repointed(replace(theirs, name=name), study.folder, places)


def _labels(study: Study, copy: Study) -> dict[str, Label]:
    """For each of their ids, the label here; or a new one."""
    by_id = {label.id: label for label in study.labels()}
    by_name = {label.name.casefold(): label for label in study.labels()}
    last = max(label.position for label in study.labels())
    return {
        label.id: by_id.get(label.id)
        or by_name.get(label.name.casefold())
        or replace(label, position=last + label.position)
        for label in copy.labels()
    }


class _Merge:
    """`aliases` has the names here of the copy's raters. Each of those may speak for that name."""

    def __init__(self, study: Study, copy: Study) -> None:
        self._study, self._copy = study, copy
        self._past_here, self._past_there = _past(study), _past(copy)
        self.labels, self.aliases = _labels(study, copy), dict[str, str]()
        # A recording that was removed here stays removed.
        wanted = (
            r for r in copy.recordings() if study.recording(r.id) or not self._past_here[r.id]
        )
        found = [(source, _counterpart(study, copy, source)) for source in wanted]
        self.pairs = [(source, target) for source, target in found if target]
        self.misfits = [source for source, target in found if not target]
        for source, target in self.pairs:
            for kind in _KINDS:
                here = {each.id: each.rater for each in study.statements(kind, target)}
                renamed = (
                    r for r in copy.statements(kind, source) if here.get(r.id, r.rater) != r.rater
                )
                self.aliases |= {record.rater: here[record.id] for record in renamed}
        self.plan()

    def plan(self) -> None:
        self.put, self.remove, self.kept = list[Statement](), list[Statement](), 0
        self.clashing, self.new_raters = set[str](), set[str]()
        for source, target in self.pairs:
            for kind in _KINDS:
                self._take(kind, source, target)
            if not self._study.anchors(target) and target.motion_key == source.motion_key:
                self._take(Anchor, source, target)

    def _as_here(
        self, record: Statement, recording: Recording, ours: Statement | None
    ) -> Statement:
        changes: dict[str, Any] = {"recording": recording.id}
        if isinstance(record, Mark) and record.label in self.labels:
            changes["label"] = self.labels[record.label].id
        known = ours or next((state for _, state in self._past_here[record.id]), None)
        alias = self.aliases.get(record.rater, record.rater)
        changes["rater"] = known.rater if isinstance(known, Statement) else alias
        return replace(record, **changes)

    def _may_change(self, ours: Statement, recording: Recording) -> bool:
        """Only its own rater may, from afar: a copy that is cleared to start afresh costs nothing.

        Nor does anyone pass for the rater who merges, just by having had their name.
        """
        return any(
            isinstance(old, Statement)
            and self._as_here(old, recording, ours) == ours
            and self.aliases.get(editor, editor) == ours.rater
            and (ours.rater != self._study.rater or editor in self.aliases)
            for editor, old in self._past_there[ours.id]
        )

    def _take(self, kind: type[Statement], source: Recording, target: Recording) -> None:
        here = {each.id: each for each in self._study.statements(kind, target)}
        there = {each.id: each for each in self._copy.statements(kind, source)}
        new = []
        for key in sorted(here.keys() | there.keys()):
            ours = here.get(key)
            theirs = self._as_here(there[key], target, ours) if key in there else None
            if theirs == ours or any(theirs == state for _, state in self._past_here[key]):
                continue
            if theirs and not ours:
                self.put.append(theirs)
                new.append(there[key])
            elif ours and self._may_change(ours, target):
                (self.put if theirs else self.remove).append(theirs or ours)
            else:
                self.kept += bool(theirs or self._past_there[key])
        self.new_raters |= {record.rater for record in new}
        not_theirs = [
            r for key, r in here.items() if key not in there or there[key].rater != r.rater
        ]
        for rater in self.new_raters - self.aliases.keys():
            spans = [m.span for m in not_theirs if isinstance(m, Mark) and m.rater == rater]
            if match(
                [m.center for m in new if isinstance(m, Mark) and m.rater == rater], spans, 0.0
            ):
                self.clashing.add(rater)


def merge_copy(
    study: Study, copy: Study, colleague: str | None = None, progress: Progress = unwatched
) -> Merged:
    """One undo step. `colleague` is the name here of the one whose name there will not do."""
    if copy.folder == study.folder:
        raise TussisError("That is this study itself. Choose the colleague's copy.")
    merge = _Merge(study, copy)
    if colleague:
        if len(meant := merge.clashing or merge.new_raters) > 1:
            raise TussisError(
                f"One name will not do for the new work of {', '.join(sorted(meant))}."
            )
        merge.aliases |= dict.fromkeys(meant or [colleague], colleague)
        merge.plan()
    if merge.clashing:
        raise SameNameError(min(merge.clashing))
    added = [target for _, target in merge.pairs if not study.recording(target.id)]
    used = {mark.label for mark in merge.put if isinstance(mark, Mark)}
    labels = [label for label in merge.labels.values() if label.id in used]
    action = f"{_ACTION} {copy.folder.name}"
    progress(0.9)
    study.edit(action, put=[*added, *labels, *merge.put], remove=merge.remove)
    marks, deleted = (sum(isinstance(r, Mark) for r in each) for each in (merge.put, merge.remove))
    other = len(merge.put) + len(merge.remove) - marks - deleted
    remarks = [
        f"Left out “{each.name}”: its sound files are here, but not joined the same way."
        for each in merge.misfits
    ]
    remarks += [
        f"Their label “{theirs.name}” is “{ours.name}” here."
        for theirs in copy.labels()
        if (ours := merge.labels[theirs.id]).id in used and ours.name != theirs.name
    ]
    return Merged(marks, deleted, other, len(added), merge.kept, tuple(remarks))
