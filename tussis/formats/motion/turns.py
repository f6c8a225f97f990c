"""Taking some of a table's rows: those of one sensor, device or subject."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion import cells, names, units
from tussis.formats.motion.cells import Cells
from tussis.formats.motion.names import Sensor
from tussis.formats.motion.options import ALL_ROWS, MotionLayoutError, Remarks, RowsError
from tussis.formats.motion.table import HEAD_ROWS, Table, listed

# Columns, each with the text that it has in the wanted rows.
Only = tuple[tuple[int, str], ...]

_MOST_SENSORS, _MOST_OFFERED = 12, 200
_NAMES_A_SENSOR = r"\b(id|device|sensor|subject|node|address|type|tag)\b"
_COUNTS_ROWS = r"packet|sample|seq|count|time"


def matches(column: Cells, value: str) -> NDArray[np.bool_]:
    """Tell which cells hold `value`. A binary file gives 1.0 where a person types 1."""
    wanted = value.removesuffix(".0") if cells.is_number(value) else value
    return np.isin(cells.texts(column), cells.texts([wanted, f"{wanted}.0"]))


def narrowed(table: Table, only: Only) -> Table:
    """Return the table with only the wanted rows in its head, however far down they begin."""
    if not only:
        return table
    if only not in table.narrowings:
        head: list[list[str]] = [[] for _ in table.names]
        for pieces in ([table.head_piece()], table.pieces((), range(len(head)))):
            for piece in pieces:
                wanted = np.all([matches(piece.columns[c], value) for c, value in only], axis=0)
                rows = np.flatnonzero(wanted)[:HEAD_ROWS].tolist()
                head = [[cells.text(piece.columns[c][at]) for at in rows] for c in range(len(head))]
                if len(rows) > min(len(wanted) / 50, 200) + 1:
                    return table.narrowings.setdefault(only, replace(table, head=head))
                if len(rows) > 1:
                    table.narrowings[only] = replace(table, head=head)
    if only not in table.narrowings:
        raise MotionLayoutError(
            f"{table.path} has no rows, or only one, whose {_described(table, only)}.",
            "Choose others with --rows COLUMN=VALUE.",
        )
    return table.narrowings[only]


def _described(table: Table, only: Only) -> str:
    return " and whose ".join(f"{table.title(column)} is “{value}”" for column, value in only)


def question(table: Table, column: int, values: Sequence[str], given: Sequence[str]) -> RowsError:
    """Ask which of the `values` of `column` marks the wanted rows. `given` is what is settled."""
    name = table.names[column]
    plain = re.fullmatch(r"[^\W\d][\w .-]*", name) and table.column(name) == column
    values = [v.removesuffix(".0") if cells.is_number(v) else v for v in values]
    choices = [f"{name if plain else column + 1}={value}" for value in values[:_MOST_OFFERED]]
    example = choices[0] if re.fullmatch(r"[\w=.:-]+", choices[0]) else f'"{choices[0]}"'
    return RowsError(
        f"In {table.path}, {table.title(column)} splits the rows into {len(values)} groups "
        f"({listed(values)}), which may be different subjects or devices.",
        f"Take one with --rows {example}, or all as one recording with --rows {ALL_ROWS}.",
        [[*given, choice] for choice in (*choices, ALL_ROWS)],
    )


def _with_gravity(table: Table, column: int, kinds: Sequence[str]) -> list[str]:
    found = []
    for triple, kind in itertools.product(names.triples(table.names)[:1], kinds):
        rows = np.column_stack([table.numbers(c) for c in triple])
        pull = units.gravity(rows[matches(table.head[column], kind)])
        found += [kind] if pull and pull.unit else []
    return found


def _given(table: Table, rows: Sequence[str]) -> Only:
    only = []
    for each in rows:
        name, equals, value = each.partition("=")
        if equals:
            only.append((table.column(name), value.strip()))
        elif each != ALL_ROWS:
            raise MotionLayoutError(
                f"“{each}” does not say which rows to read.",
                f"Give --rows COLUMN=VALUE, or --rows {ALL_ROWS}.",
            )
    return tuple(only)


def _in_turns(table: Table, rows: Sequence[str], remarks: Remarks) -> Only:
    """Find the accelerometer's rows, where sensors take turns in the same columns."""
    for column, head in enumerate(table.head):
        title = names.words(table.names[column])
        identifies = re.search(_NAMES_A_SENSOR, title) and not re.search(_COUNTS_ROWS, title)
        if not identifies and table.is_numeric(column):
            continue
        kinds = list(dict.fromkeys(filter(None, map(str.strip, head))))
        if not 1 < len(kinds) <= _MOST_SENSORS:
            continue
        alternates = sum(a != b for a, b in itertools.pairwise(head)) > len(head) / 20
        ours = sorted((names.sensor(k), len(k), k) for k in kinds if "acc" in k.casefold())
        if ours and (alternates or Sensor.GYROSCOPE in map(names.sensor, kinds)):
            kind, said = ours[0][2], remarks.notes
            # "acc" beside "acc uncalibrated" is one device, and "acc 1" beside "acc 2" is not.
            sure = not any(s == ours[0][0] and kind not in k for s, _, k in ours)
        elif identifies and alternates and ALL_ROWS not in rows:
            likely = _with_gravity(table, column, kinds)
            kind, said = (likely or kinds)[0], remarks.doubts
            sure = len(likely) == 1 and "subject" not in title
        else:
            continue
        if not sure and ALL_ROWS not in rows:
            remarks.ask(question(table, column, kinds, rows))
        said.append(f"Only the rows whose {_described(table, ((column, kind),))} are read.")
        return ((column, kind),)
    return ()


def wanted_rows(table: Table, rows: Sequence[str], remarks: Remarks) -> Only:
    """Return which rows to read: those that the user's `rows` name, and of them one sensor's."""
    if given := _given(table, rows):
        remarks.notes.append(f"Only the rows whose {_described(table, given)} are read.")
    return given + _in_turns(narrowed(table, given), rows, remarks)
