"""Taking in the work from a colleague's copy of a study, or from their own study of its files."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from tussis.study.errors import TussisError
from tussis.study.media import repointed, stored_files, whereabouts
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
from tussis.study.study import Study
from tussis.study.wording import counted

_ACTION = "Merge the copy"
_KINDS: tuple[type[Statement], ...] = (Mark, Rejection, Reviewed, Verdict, Audit)


class SameNameError(TussisError):
    """Two people have worked under one name, so that their marks could not be told apart."""

    def __init__(self, rater: str) -> None:
        self.reason = f"Both studies have their own marks by “{rater}” on the same coughs."
        super().__init__(f"{self.reason} Give the colleague a name with --as NAME.")


@dataclass(frozen=True)
class Merged:
    """`kept` counts the records that differ in the copy, and were left as they are here."""

    marks: int
    other: int
    recordings: int
    kept: int

    def __str__(self) -> str:
        if not (self.marks or self.other or self.recordings or self.kept):
            return "The copy has nothing new."
        added = f" Added {counted(self.recordings, 'recording')}." * bool(self.recordings)
        kept = f" Kept this study's version of {counted(self.kept, 'record')}." * bool(self.kept)
        taken = f"{counted(self.marks, 'mark')} and {counted(self.other, 'other decision')}"
        return f"Merged {taken}.{added}{kept}"


def _earlier(study: Study, *, by_owner: bool) -> dict[str, list[Record]]:
    """By id, the states that records have been changed from; by their own rater, if wished."""
    states: dict[str, list[Record]] = defaultdict(list)
    for entry in study.history():
        # An undone merge must not count as a refusal of what it brought.
        for before, _ in () if entry.action.startswith(_ACTION) else study.changes_of(entry):
            if isinstance(before, Statement) and (before.rater == entry.rater or not by_owner):
                states[before.id].append(before)
    return states


def _counterpart(study: Study, copy: Study, theirs: Recording) -> Recording:
    def files(recording: Recording) -> object:
        return recording.sound_key[:2] if recording.sound_path else recording.motion_fingerprint

    same = (ours for ours in study.recordings() if files(ours) == files(theirs))
    if found := study.recording(theirs.id) or next(same, None):
        return found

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
    def __init__(self, study: Study, copy: Study, colleague: str | None) -> None:
        self._study, self._copy, self._colleague = study, copy, colleague
        self.labels = _labels(study, copy)
        self._left_here = _earlier(study, by_owner=False)
        # Only a record's own rater may change it from afar: one who clears a copy to start
        # afresh must not wipe out the first rater's work.
        self._left_there = _earlier(copy, by_owner=True)
        self.put: list[Record] = []
        self.remove: list[Record] = []
        self.kept = 0

    def _as_here(self, record: Record, recording: Recording, ours: Statement | None) -> Record:
        changes: dict[str, Any] = {"recording": recording.id}
        if isinstance(record, Mark) and record.label in self.labels:
            changes["label"] = self.labels[record.label].id
        if self._colleague:
            known = ours or next(iter(self._left_here[record.id]), None)
            changes["rater"] = known.rater if isinstance(known, Statement) else self._colleague
        return replace(record, **changes)

    def take(self, kind: type[Statement], source: Recording, target: Recording) -> None:
        here = {each.id: each for each in self._study.statements(kind, target)}
        there = {each.id: each for each in self._copy.statements(kind, source)}
        new = []
        for key in sorted(here.keys() | there.keys()):
            ours = here.get(key)
            theirs = self._as_here(there[key], target, ours) if key in there else None
            if theirs == ours or (theirs and theirs in self._left_here[key]):
                continue
            if not ours:
                new += [theirs]
            elif ours in (self._as_here(old, target, ours) for old in self._left_there[key]):
                (self.put if theirs else self.remove).append(theirs or ours)
            else:
                self.kept += theirs is not None
        self.put += filter(None, new)
        unknown_there = [r for key, r in here.items() if key not in there and r not in self.remove]
        _check_names([m for m in new if isinstance(m, Mark)], unknown_there)


def _check_names(new: list[Mark], ours: list[Statement]) -> None:
    for rater in {mark.rater for mark in new}:
        spans = [mark.span for mark in ours if isinstance(mark, Mark) and mark.rater == rater]
        if match([mark.center for mark in new if mark.rater == rater], spans, 0.0):
            raise SameNameError(rater)


def merge_copy(study: Study, copy: Study, colleague: str | None = None) -> Merged:
    """One undo step. With `colleague`, all the work that is new here is put under that name."""
    if copy.folder == study.folder:
        raise TussisError("That is this study itself. Choose the colleague's copy.")
    merge, added = _Merge(study, copy, colleague), []
    for source in copy.recordings():
        target = _counterpart(study, copy, source)
        added += [target] * (study.recording(target.id) is None)
        for kind in _KINDS:
            merge.take(kind, source, target)
        if not study.anchors(target) and target.motion_key == source.motion_key:
            merge.take(Anchor, source, target)
    used = {mark.label for mark in merge.put if isinstance(mark, Mark)}
    labels = [label for label in merge.labels.values() if label.id in used]
    study.edit(
        f"{_ACTION} {copy.folder.name}", put=[*added, *labels, *merge.put], remove=merge.remove
    )
    marks = sum(isinstance(record, Mark) for record in (*merge.put, *merge.remove))
    return Merged(marks, len(merge.put) + len(merge.remove) - marks, len(added), merge.kept)
