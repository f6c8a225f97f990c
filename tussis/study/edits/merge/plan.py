"""Planning what a merge puts into a study, and what it takes out."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from tussis.study import twins
from tussis.study.edits.anchors import time_map_of
from tussis.study.edits.merge.counterparts import labels_for, recording_for
from tussis.study.edits.merge.past import Past, reconcile
from tussis.study.errors import TussisError
from tussis.study.records import (
    Anchor,
    Answer,
    Audit,
    Check,
    Label,
    Mark,
    Period,
    Record,
    Recording,
    Rejection,
    Reviewed,
    Setting,
    SignOff,
    Sitting,
    Statement,
    Verdict,
)
from tussis.study.spans import intersect, subtract, total
from tussis.study.store import locks
from tussis.study.store.rows import Change
from tussis.study.study import Study

_KINDS: tuple[type[Statement], ...] = (
    Mark,
    Rejection,
    Reviewed,
    Verdict,
    Audit,
    Check,
    Answer,
    Sitting,
    Period,
)

Records = Mapping[str, Record]


def _by_id(study: Study, kind: type[Statement], recording: Recording) -> dict[str, Statement]:
    return {each.id: each for each in study.statements(kind, recording)}


def _are_alike(one: Mark, other: Mark) -> bool:
    return one.label == other.label and twins.are_doubles(one, other)


def _combined(kept: Mark, double: Mark) -> Mark:
    """Return `kept` with the tags, the note and the cougher of its double added."""
    named = kept if kept.cougher else double
    note = kept.note if double.note in kept.note else f"{kept.note}\n{double.note}".strip()
    tags = tuple(dict.fromkeys((*kept.tags, *double.tags)))
    return replace(kept, tags=tags, note=note, cougher=named.cougher, suggested=named.suggested)


class Plan:
    """The records to `put` and to `remove`, and how many changes of the copy's are `left_out`.

    `aliases` has the names here of the copy's raters. `clashing` has the names under which both
    sides have marked the same sounds, and `misfits` the recordings that cannot be matched. The
    copy's work on a recording that is signed off here is `held_back`.

    A conflict copy is this very study as another computer had it, so everything in it is taken.
    From a colleague's copy come only statements, each changed only by its own rater.
    """

    def __init__(self, study: Study, copy: Study) -> None:
        self._study, self._copy = study, copy
        self.is_conflict_copy = copy.folder == study.folder
        self._past_here, self._past_there = Past(study), Past(copy)
        self.labels, self.aliases = labels_for(study, copy), dict[str, str]()
        # A recording that was removed here stays removed.
        removed = {r.id for r in copy.recordings() if self._past_here.of(Recording, r.id)}
        removed -= {recording.id for recording in study.recordings()}
        self.removed = [r for r in copy.recordings() if r.id in removed]
        wanted = (r for r in copy.recordings() if r.id not in removed)
        found = [(source, recording_for(study, copy, source)) for source in wanted]
        self.pairs = [(source, target) for source, target in found if target]
        self.misfits = [source for source, target in found if not target]
        for source, target in self.pairs:
            for kind in _KINDS:
                here = _by_id(study, kind, target)
                shared = (r for r in copy.statements(kind, source) if r.id in here)
                renamed = (r for r in shared if here[r.id].rater != r.rater)
                self.aliases |= {record.rater: here[record.id].rater for record in renamed}
        self.work_out()

    def work_out(self) -> None:
        self.put, self.remove, self.left_out = dict[tuple[str, str], Record](), list[Record](), 0
        self.clashing, self.new_raters = set[str](), set[str]()
        for source, target in self.pairs:
            for kind in _KINDS:
                self._take_statements(kind, source, target)
            self._take_anchors(source, target)
        if self.is_conflict_copy:
            self._take_the_rest()
        self._respect_locks()

    def _respect_locks(self) -> None:
        """Leave out what a sign-off or the fixed method forbids, and take sign-offs that hold."""
        study, method = self._study, self._study.setting(locks.METHOD)
        signed = {target.id: target for _, target in self.pairs if study.sign_off(target)}
        changes = [Change(study.stored(record), record) for record in self.put.values()]
        changes += [Change(record, None) for record in self.remove]
        held = [change for change in changes if locks.edited_recording(change) in signed]
        work = (change for change in held if not isinstance(change.record, Sitting))
        self.held_back = [signed[key] for key in {locks.edited_recording(c) or "" for c in work}]
        if method and all(change.record.id != locks.METHOD for change in changes):
            held += (
                c for c in changes if isinstance(c.record, Setting) and locks.alters(method, c)
            )
        for record in (change.record for change in held):
            if not self.put.pop((record.table, record.id), None):
                self.remove.remove(record)
        self.unsigned = list[Recording]()
        for source, target in self.pairs:
            if (theirs := self._copy.sign_off(source)) and target.id not in signed:
                if self._past_here.of(SignOff, theirs.id):
                    continue  # It has been reopened here.
                if self._ends_as(source, target):
                    self.put[SignOff.table, theirs.id] = replace(theirs, recording=target.id)
                else:
                    self.unsigned.append(target)

    def _ends_as(self, source: Recording, target: Recording) -> bool:
        """Say whether the merge leaves a recording with just the work that the copy has."""
        gone = {record.id for record in self.remove}
        for kind in (each for each in _KINDS if each is not Sitting):
            here = {k: r for k, r in _by_id(self._study, kind, target).items() if k not in gone}
            here |= {
                r.id: r for r in self.put.values() if type(r) is kind and r.recording == target.id
            }
            there = _by_id(self._copy, kind, source).values()
            if here != {r.id: self._as_here(target, here, r) for r in there}:
                return False
        return True

    def _take(
        self,
        kind: type[Record],
        here: Records,
        there: Records,
        as_here: Callable[[Any], Record] = lambda record: record,
    ) -> None:
        def translated(record: Record | None) -> Record | None:
            return record and as_here(record)

        for key in sorted(here.keys() | there.keys()):
            ours = here.get(key)
            steps = [
                step._replace(before=translated(step.before), after=translated(step.after))
                for step in self._past_there.of(kind, key)
            ]
            past, may_change = self._past_here.of(kind, key), partial(self._may_change, ours)
            merged, left_out = reconcile(ours, translated(there.get(key)), past, steps, may_change)
            self.left_out += left_out
            if merged and merged != ours:
                self.put[kind.table, key] = merged
            elif ours and not merged:
                self.remove.append(ours)

    def _may_change(self, ours: Record | None, editor: str) -> bool:
        """Say whether a change that `editor` made in the copy may be taken.

        A colleague who clears their copy to start afresh must cost the others nothing. Nor does
        anyone pass for the rater who merges, just by having had their name.
        """
        if self.is_conflict_copy or isinstance(ours, Verdict) or not isinstance(ours, Statement):
            return True
        is_theirs = self.aliases.get(editor, editor) == ours.rater
        return is_theirs and (ours.rater != self._study.rater or editor in self.aliases)

    def _as_here(self, target: Recording, here: Records, record: Statement) -> Statement:
        """Return a statement of the copy's with the recording, label and rater that it has here."""
        changes: dict[str, Any] = {"recording": target.id}
        if isinstance(record, Mark) and record.label in self.labels:
            changes["label"] = self.labels[record.label].id
        if isinstance(record, Verdict):
            changes["judged"] = tuple(
                each._replace(label=self.labels[each.label].id)
                if each.label in self.labels
                else each
                for each in record.judged
            )
        earlier = (step.before for step in self._past_here.of(type(record), record.id))
        known = here.get(record.id) or next(earlier, None)
        alias = self.aliases.get(record.rater, record.rater)
        changes["rater"] = known.rater if isinstance(known, Statement) else alias
        return replace(record, **changes)

    def _take_statements(self, kind: type[Statement], source: Recording, target: Recording) -> None:
        here, there = _by_id(self._study, kind, target), _by_id(self._copy, kind, source)
        if self._study.recording(target.id) and source.sound_key != target.sound_key:
            there = self._audible(source, there)
        self._take(kind, here, there, partial(self._as_here, target, here))
        new = [r for key, r in there.items() if key not in here and (kind.table, key) in self.put]
        self.new_raters |= {record.rater for record in new}
        for rater in {record.rater for record in new} if kind is Mark else ():
            name, gone = self.aliases.get(rater, rater), {each.id for each in self.remove}
            own = (r for key, r in here.items() if key not in there or there[key].rater != name)
            ours = [r for r in own if isinstance(r, Mark) and r.rater == name and r.id not in gone]
            theirs = (self.put[Mark.table, record.id] for record in new if record.rater == rater)
            self._mark_once(rater, ours, [each for each in theirs if isinstance(each, Mark)])

    def _audible(self, source: Recording, there: dict[str, Statement]) -> dict[str, Statement]:
        """Return a copy's statements, less all that they say of time that is silenced in it."""
        if not (silenced := self._copy.time_in(source, "silenced")):
            return there
        kept: dict[str, Statement] = {}
        for key, record in there.items():
            if isinstance(record, Sitting):
                kept[key] = replace(record, heard=tuple(subtract(record.heard, silenced)))
            elif isinstance(record, Reviewed) and total(intersect([record.span], silenced)) > 1e-6:
                self.left_out += 1
            elif not (isinstance(record, Period) and record.kind == "silenced"):
                kept[key] = record
        return kept

    def _mark_once(self, rater: str, ours: list[Mark], theirs: list[Mark]) -> None:
        """Keep one mark of a sound that the same rater has marked on both sides."""
        if rater not in self.aliases:
            if twins.pair(ours, theirs, twins.are_doubles):
                self.clashing.add(rater)
            return
        for kept, double in twins.pair(ours, theirs, _are_alike):
            del self.put[Mark.table, double.id]
            if (combined := _combined(kept, double)) != kept:
                self.put[Mark.table, kept.id] = combined

    def _take_anchors(self, source: Recording, target: Recording) -> None:
        """Take the copy's anchors where there are none here, or they fit with those here."""
        here = _by_id(self._study, Anchor, target)
        if (here and not self.is_conflict_copy) or not (
            target.motion_key == source.motion_key or (self.is_conflict_copy and not here)
        ):
            return
        put, remove = dict(self.put), list(self.remove)
        self._take_statements(Anchor, source, target)
        taken = [each for key, each in self.put.items() if key not in put]
        outdated = {each.id for each in (*taken, *self.remove[len(remove) :])}
        stay = [each for key, each in here.items() if key not in outdated]
        try:
            time_map_of(each for each in (*stay, *taken) if isinstance(each, Anchor))
        except TussisError:
            self.put, self.remove, self.left_out = put, remove, self.left_out + 1

    def _take_the_rest(self) -> None:
        """Take a conflict copy's changes to the recordings, the labels and the settings."""
        study, copy = self._study, self._copy
        shared = {source.id: source for source, target in self.pairs if study.recording(source.id)}
        self._take(Recording, {r.id: r for r in study.recordings() if r.id in shared}, shared)
        ours = {label.id: label for label in study.labels()}
        theirs = {each.id: each for each in copy.labels() if self.labels[each.id].id == each.id}
        self._take(Label, {key: ours[key] for key in ours.keys() & theirs.keys()}, theirs)
        left_out = self.left_out
        self._take(Setting, study.settings(), copy.settings())
        # A slider that both have moved is nobody's lost work.
        self.left_out = left_out
