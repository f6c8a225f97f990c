"""Records as rows of their tables, and changes as the history writes them."""

import json
import sqlite3
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from tussis.study.records import KINDS, Clip, Draw, Judged, Part, Record, Stratum
from tussis.study.spans import Span


def _texts(stored: str) -> tuple[Any, ...]:
    # Nearly all are empty, and a day has tens of thousands.
    return () if stored == "[]" else tuple(json.loads(stored))


_FROM_JSON: dict[str, Callable[[str], Any]] = {
    "tags": _texts,
    "saw": _texts,
    "strata": _texts,
    "later_parts": lambda stored: tuple(Part(*each) for each in json.loads(stored)),
    "microphones": lambda stored: tuple(Part(*each) for each in json.loads(stored)),
    "time": lambda stored: tuple(Span(*each) for each in json.loads(stored)),
    "clips": lambda stored: tuple(Clip(*each) for each in json.loads(stored)),
    "judged": lambda stored: tuple(Judged(*each) for each in json.loads(stored)),
    "population": lambda stored: tuple(Stratum(*each) for each in json.loads(stored)),
    "draws": lambda stored: tuple(Draw(*each) for each in json.loads(stored)),
    "heard": lambda stored: tuple(Span(*each) for each in json.loads(stored)),
    "excluded": lambda stored: tuple(Span(*each) for each in json.loads(stored)),
    "known": _texts,
    "named": _texts,
    "motion_options": json.loads,
    "value": json.loads,
}
_READERS = _FROM_JSON | dict.fromkeys(("synthetic", "suggested", "is_cough"), bool)


class Change(NamedTuple):
    """One record before and after an edit. None means that it does not exist."""

    before: Record | None
    after: Record | None

    @property
    def record(self) -> Record:
        record = self.after or self.before
        assert record is not None
        return record


def to_row(record: Record | None) -> dict[str, Any] | None:
    if record is None:
        return None
    return {k: json.dumps(v) if k in _FROM_JSON else v for k, v in vars(record).items()}


def _from_row(table: str, row: Mapping[str, Any]) -> Record:
    """Make a record from a row of the history. Fields that an old row lacks get their defaults."""
    values = dict(row)
    for name in _READERS.keys() & values.keys():
        values[name] = _READERS[name](values[name])
    return KINDS[table](**values)


def from_rows(table: str, rows: Sequence[sqlite3.Row]) -> list[Record]:
    """Make records from a table's rows, each of which has its rowid as a last column.

    This goes around `__init__`, which is several times slower.
    """
    kind, records = KINDS[table], []
    names = rows[0].keys()[:-1] if rows else []
    readers = [(name, _READERS[name]) for name in names if name in _READERS]
    for row in rows:
        records.append(record := object.__new__(kind))
        (values := vars(record)).update(zip(names, row, strict=False))
        for name, read in readers:
            values[name] = read(values[name])
    return records


def write_changes(changes: Sequence[Change]) -> str:
    return json.dumps([[c.record.table, to_row(c.before), to_row(c.after)] for c in changes])


def read_changes(written: str) -> list[Change]:
    return [
        Change(before and _from_row(table, before), after and _from_row(table, after))
        for table, before, after in json.loads(written)
    ]
