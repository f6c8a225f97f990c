"""Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from tussis.formats.motion import cells
from tussis.formats.motion.options import MOST_COLUMNS, MOST_SAMPLES
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import PIECE_ROWS, NotMotionError, Piece, Table, reading_as
from tussis.study.errors import TussisError


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    import pyarrow.parquet

    path = source.path
    with reading_as(path, "Parquet"), source.opened() as (data, _):
        file = pyarrow.parquet.ParquetFile(data, buffer_size=1 << 20, pre_buffer=False)
        if file.metadata.num_rows > MOST_SAMPLES or file.metadata.num_columns > MOST_COLUMNS:
            raise TussisError(
                f"{path} has over {MOST_SAMPLES:,} rows or {MOST_COLUMNS:,} columns. Split it."
            )
        yield file


def _plain(column: Any) -> Any:
    """Cast an Arrow column of any type to floats or to strings."""
    import pyarrow
    from pyarrow import types

    kind = column.type
    if types.is_duration(kind):
        column = column.cast("int64")
    if types.is_integer(kind) or types.is_floating(kind) or types.is_duration(kind):
        return column.cast("float64", safe=False)
    if types.is_timestamp(kind) and kind.tz:
        # Zones are slow to apply, and Windows may lack their database.
        text = column.cast(pyarrow.timestamp(kind.unit)).cast("string")
        return pyarrow.compute.binary_join_element_wise(text, "Z", "")
    return column.cast("string")


def sniff(source: Source, head_rows: int) -> Table:
    with _opened(source) as file:
        import pyarrow.compute

        fields = [
            f
            for f in file.schema_arrow
            if not (pyarrow.types.is_nested(f.type) or "binary" in str(f.type))
        ]
        wanted = [field.name for field in fields]
        batch = next(file.iter_batches(head_rows, columns=wanted, use_threads=False), None)
        if batch is None or not fields:
            raise NotMotionError(source.path)
        head = [
            [("" if v is None else str(v)) for v in _plain(c).to_pylist()] for c in batch.columns
        ]
        names = [
            f"{f.name} ({f.type.unit})" if pyarrow.types.is_duration(f.type) else f.name
            for f in fields
        ]
        stated = (file.schema_arrow.metadata or {}).items()
        lines = [
            b" ".join(pair).decode(errors="replace") for pair in stated if pair[0] != b"pandas"
        ]
    return Table(source.path, names, head, partial(_pieces, source, wanted), Preamble.read(lines))


def _pieces(
    source: Source, names: Sequence[str], numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    wanted, done = {column: names[column] for column in (*numeric, *textual)}, 0
    with _opened(source) as file:
        for batch in file.iter_batches(PIECE_ROWS, columns=[*wanted.values()], use_threads=False):
            columns = {at: cells.from_arrow(_plain(batch[name])) for at, name in wanted.items()}
            lines, done = range(done + 1, done + len(batch) + 1), done + len(batch)
            yield Piece(columns, lines, done / file.metadata.num_rows)
