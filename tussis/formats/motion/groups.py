"""Noticing that one table holds several subjects or devices, which must not be joined unasked.

The second may begin far below the head, so columns with few values are watched through the file.
Names are only a help: a column in any language is judged by how it goes with the clock.
"""

import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion import cells, names
from tussis.formats.motion.cells import Cells
from tussis.formats.motion.table import Table
from tussis.study.arrays import Times

_WHOSE = (
    r"subj|patient|pacient|pazient|particip|person|proband|teilnehm|sujet|sujeto|volunteer|wearer"
    r"|\b(user|device|serial|mac|address|node|pid|gerät|dispositivo)\b|患者|被[验験试]|пациент"
)
# What one wearer does, or the state of their device.
_HARMLESS = (
    r"a[ck]t[ie]v|label|\bclass|state\b|status|postur|event|mark|annot|\bnotes?\b|comment|cough"
    r"|button|batt|temp|light|lux|steps?\b|accura|quality|rssi|\bhr\b|heart|volt|packet|seq|count"
    r"|index|sample|phase|stage|task|flag|trigger|sleep|活动|标签"
)
_DOINGS = r"walk|sit|stand|run|jog|lying|rest|cough|stairs|sleep|talk|still|^[ap]m$|^(true|false)$"
_NUMBERED = r"([^\W\d]+[-_ ]?)\d+"
_MOST_IN_HEAD, _MOST_GROUPS, _MOST_NAMED_GROUPS, _MOST_WATCHED = 12, 60, 2000, 12
_LONG_PAUSE = 60


def _says_whose(name: str) -> bool:
    words = names.words(name)
    return bool(re.search(_WHOSE, words)) and not (
        re.search(_HARMLESS, words) and not re.search(r"\b(id|index|label|name)\b", words)
    )


def _is_harmless(name: str) -> bool:
    return bool(re.search(_HARMLESS, names.words(name)))


def watched(table: Table, used: Collection[int]) -> list[int]:
    """List the columns that could tell whose a row is. `used` ones have another role."""
    found = []
    signals = {column for triple in names.triples(table.names) for column in triple}
    for column, name in enumerate(table.names):
        if table.one_wearer or column in used or column in signals:
            continue
        if not _says_whose(name):
            head = table.head[column]
            in_turn = sum(a != b for a, b in itertools.pairwise(head)) > len(head) / 2
            if len({*head}) > _MOST_IN_HEAD or (_is_harmless(name) and not in_turn):
                continue
            if table.is_numeric(column) and (table.rows([column]) % 1).any():
                continue
        found.append(column)
    return sorted(found, key=lambda column: not _says_whose(table.names[column]))[:_MOST_WATCHED]


@dataclass
class Watch:
    """Follows one column's `values`, and what the clock and the signal do where they change."""

    name: str
    values: dict[str, None] = field(default_factory=dict)
    _rows: int = 0
    _changes: int = 0
    _breaks: int = 0
    _ties: int = 0
    _jumpy: bool = False
    _last: tuple[Cells, Times] | None = None

    @property
    def is_of_many(self) -> bool:
        """Whether the column has too many values to be one of groups."""
        return len(self.values) > (_MOST_NAMED_GROUPS if _says_whose(self.name) else _MOST_GROUPS)

    def add(self, column: Cells, wanted: NDArray[np.bool_], rows: Times) -> None:
        """Take in a piece. `rows` has rising seconds, x, y and z for each cell of `column`."""
        if self.is_of_many:
            return
        if isinstance(column, np.ndarray) and column.dtype.kind == "f":
            keys, filled = column, np.isfinite(column)
        else:
            keys = cells.texts(column)
            filled = ~np.isin(keys, [b"", b"NA", b"NaN", b"nan", b"null"])
        keys, rows = keys[filled & wanted], rows[filled & wanted]
        if not len(keys):
            return
        self._rows += len(keys)
        if self._last:
            keys, rows = np.concatenate([self._last[0], keys]), np.vstack([self._last[1], rows])
        self._last = keys[-1:].copy(), rows[-1:].copy()
        changes = np.flatnonzero(keys[1:] != keys[:-1])
        firsts = keys[np.append(0, changes + 1)]
        seen = np.sort(np.unique(firsts, return_index=True)[1])[: _MOST_NAMED_GROUPS + 1]
        self.values.update(dict.fromkeys(cells.text(key) for key in firsts[seen]))
        steps = rows[changes + 1, 0] - rows[changes, 0]
        self._changes += len(changes)
        self._breaks += int(((steps < 0) | (steps > _LONG_PAUSE)).sum())
        self._ties += int((steps == 0).sum())
        if len(changes) > max(len(keys) / 100, 10):
            # Within one device the signal moves on smoothly. From one to another it jumps.
            across = np.abs(rows[changes + 1, 1:] - rows[changes, 1:]).sum(axis=1)
            within = np.abs(np.diff(rows[np.argsort(keys, kind="stable"), 1:], axis=0)).sum(axis=1)
            medians = [np.median(np.nan_to_num(each)) for each in (across, within)]
            self._jumpy |= bool(medians[0] > 3 * medians[1] > 0)

    def splits(self, *, timed: bool) -> bool:
        """Tell whether the groups may be different subjects or devices."""
        if len(self.values) < 2 or self.is_of_many:
            return False
        if _says_whose(self.name):
            return True
        if _is_harmless(self.name):
            return self._jumpy
        if any(re.search(_DOINGS, value.casefold()) for value in self.values):
            return False
        numbered = [re.fullmatch(_NUMBERED, value) for value in self.values]
        if all(numbered) or re.search(r"\bid\b", names.words(self.name)):
            return True
        if self._changes > max(self._rows / 100, 3 * len(self.values)):
            in_turn = self._changes > 0.8 * self._rows
            in_words = not all(map(cells.is_number, self.values))
            return self._jumpy or (in_turn and (in_words or self._ties > 0)) or self._often_breaks
        # On one unbroken clock, these are stretches of one recording.
        return self._often_breaks if timed else self._changes < len(self.values)

    @property
    def _often_breaks(self) -> bool:
        return self._breaks >= self._changes / 3
