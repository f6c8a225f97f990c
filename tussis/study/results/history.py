"""A study's history as people read it: who did what, and when."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tussis.study.edits import visits
from tussis.study.edits.periods import title_of
from tussis.study.records import (
    Event,
    Mark,
    Period,
    Record,
    Recording,
    Setting,
    SignOff,
    Sitting,
    Statement,
    Stretch,
)
from tussis.study.store import locks
from tussis.study.store.rows import Change
from tussis.study.study import Study
from tussis.study.wording import counted

_VERBS = {"undo": "Undo: ", "redo": "Redo: "}
_NOUNS = {"reviewed": "reviewed time", "sign_offs": "sign-off"}
_UNTOLD = frozenset({"id", "recording", "visit_place", "paths_from", "saw"})
_MOST_LETTERS = 200


class Step(NamedTuple):
    """One entry of the history, as far as it bears on one recording or on the study as a whole.

    `time` is in UTC. `changes` has a phrase for each record that was added, changed or deleted,
    with its place in seconds from the start of the recording.
    """

    number: int
    time: str
    rater: str
    action: str
    recording: str
    changes: list[str]

    @property
    def in_brief(self) -> str:
        more = len(self.changes) - 3
        return "; ".join([*self.changes[:3], *([f"{more:,} more"] if more > 0 else [])])


def _named(record: Record, labels: dict[str, str]) -> str:
    noun = _NOUNS.get(record.table, record.table.removesuffix("s"))
    if isinstance(record, Mark):
        noun = f"{labels.get(record.label, 'mark')} by {record.rater}"
    if isinstance(record, Event):
        return f"{noun} at {record.center:.2f} s"
    if isinstance(record, Stretch):
        noun = f"“{title_of(record)}”" if isinstance(record, Period) else noun
        return f"{noun} from {record.start:.2f} to {record.end:.2f} s"
    if isinstance(record, SignOff):
        return f"{noun} with {counted(record.coughs, 'cough')}"
    return f"{record.id}: {record.value}" if isinstance(record, Setting) else noun


def _phrase(change: Change, labels: dict[str, str]) -> str:
    before, after = change
    if isinstance(after, Setting):
        return _named(after, labels)
    if not (before and after):
        return f"{'added' if after else 'deleted'} {_named(change.record, labels)}"
    fields = (
        f"{name} {str(getattr(before, name))[:_MOST_LETTERS]!r} → {str(value)[:_MOST_LETTERS]!r}"
        for name, value in vars(after).items()
        if name not in _UNTOLD and value != getattr(before, name)
    )
    return f"changed {_named(before, labels)}: {', '.join(fields)}".removesuffix(": ")


def _owner(record: Record) -> str | None:
    """Return the id of a record's recording, "" for the study, or None if it is mere upkeep."""
    if isinstance(record, Setting):
        is_method = record.id in (locks.METHOD, locks.CONVENTIONS, locks.GENERATION, locks.IN_USE)
        return "" if is_method or record.id.startswith(locks.tuning_key("")) else None
    if isinstance(record, Statement):
        return None if isinstance(record, Sitting) else record.recording
    return record.id if isinstance(record, Recording) else ""


def steps(study: Study, only: Iterable[Recording] | None = None) -> Iterator[Step]:
    """Yield the history, oldest first: of the whole study, or of `only` these recordings.

    A rater who is blind, or from whom visits are kept, gets only their own steps.
    """
    wanted = None if only is None else {recording.id for recording in only}
    every = (*study.removed(), *study.recordings())
    names = {recording.id: visits.shown_name(study, recording) for recording in every}
    labels, is_hidden = {label.id: label.name for label in study.labels()}, visits.are_hidden(study)
    naming = next(iter(wanted)) if wanted and len(wanted) == 1 else ""
    for entry, changes in study.all_changes(naming):
        if entry.rater != study.rater and (study.sight == "own" or is_hidden):
            continue
        owners = [_owner(change.record) for change in changes]
        action = _VERBS.get(entry.kind, "") + entry.action
        # An edit of an unnamed setting, such as hiding the visits, still shows by its action.
        is_deliberate = entry.kind not in ("setting", "upkeep") and set(owners) <= {None}
        for owner in [""] if is_deliberate else dict.fromkeys(owners):
            if owner is not None and (wanted is None or owner in wanted):
                own = (change for change, of in zip(changes, owners, strict=True) if of == owner)
                phrases = [_phrase(change, labels) for change in own]
                yield Step(entry.id, entry.time, entry.rater, action, names.get(owner, ""), phrases)
