"""JSON and JSON lines. Each list of rows in the file is a table."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from tussis.formats.motion import json_rows, parts
from tussis.formats.motion.json_rows import BY_SENSOR, Row
from tussis.formats.motion.json_values import Values
from tussis.formats.motion.options import MOST_COLUMNS
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import (
    HEAD_ROWS,
    PIECE_ROWS,
    NotMotionError,
    Piece,
    Table,
    listed,
    reading_as,
)

SUFFIXES = (".json", ".jsonl", ".ndjson")
_MOST_TABLES, _MOST_GLANCED = 100, 50_000


def _cells(rows: Sequence[Row], key: str) -> list[str]:
    # A lone surrogate is valid JSON, but cannot be encoded.
    texts = ("" if (value := row.get(key)) is None else str(value) for row in rows)
    return [text if text.isascii() else text.encode(errors="replace").decode() for text in texts]


def _shown(name: str) -> str:
    return name.lstrip(f".{BY_SENSOR}").encode(errors="replace").decode() or "records"


def _heads(source: Source, head_rows: int) -> dict[str, list[Row]]:
    heads: dict[str, list[Row]] = defaultdict(list)
    with reading_as(source.path, "JSON"), source.as_text() as (file, _):
        for count, value in enumerate(Values(source.path, file), 1):
            for name, row in json_rows.rows(value, "", {}, head_rows):
                if len(heads.get(name, ())) < head_rows and (
                    name in heads or len(heads) < _MOST_TABLES
                ):
                    heads[name].append(row)
            # A phone writes one sensor after the other, so any of them may come last.
            goes_on = any(BY_SENSOR in name for name in heads) and (
                head_rows >= HEAD_ROWS or count < _MOST_GLANCED
            )
            if count >= head_rows and not goes_on:
                break
    return heads


def _table(source: Source, name: str, rows: Sequence[Row], known: Sequence[str]) -> Table | None:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if len(rows) < 2 or not 0 < len(keys) <= MOST_COLUMNS:
        return None
    head = {key: _cells(rows, key) for key in keys}
    # What is the same in every row, such as a rate or a unit, is said of the whole table.
    same = [f"{key} {cells[0]}" for key, cells in head.items() if len(set(cells)) == 1]
    titles = ["" if "#" in key else _shown(key) for key in keys]
    pieces = partial(_pieces, source, name, keys, known)
    table = Table(source.path, titles, list(head.values()), pieces, Preamble.read(same))
    return table if table.numeric() else None


def sniff(source: Source, head_rows: int) -> Table:
    heads = _heads(source, head_rows)
    found = {_shown(name): _table(source, name, rows, [*heads]) for name, rows in heads.items()}
    if not (tables := {name: table for name, table in found.items() if table}):
        raise NotMotionError(source.path)
    return parts.best(tables)


def _pieces(
    source: Source,
    table: str,
    keys: Sequence[str],
    known: Sequence[str],
    numeric: Sequence[int],
    textual: Sequence[int],
) -> Iterator[Piece]:
    late: dict[str, None] = {}

    def wanted(values: Values) -> Iterator[Row]:
        for value in values:
            for name, row in json_rows.rows(value, "", {}, None):
                if name == table:
                    yield row
                elif name not in known and len(late) < _MOST_TABLES:
                    late[_shown(name)] = None

    with reading_as(source.path, "JSON"), source.as_text() as (file, share):
        rows, done = wanted(values := Values(source.path, file)), 0
        while some := list(itertools.islice(rows, PIECE_ROWS)):
            columns = {at: _cells(some, keys[at]) for at in (*numeric, *textual)}
            yield Piece(columns, range(done + 1, done + len(some) + 1), share())
            done += len(some)
    unread = [f"Further on, the file also holds {listed([*late])}, not read."] if late else []
    yield Piece({at: [] for at in (*numeric, *textual)}, (), 1, [*values.doubts, *unread])
