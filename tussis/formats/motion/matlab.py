"""MATLAB's MAT files, up to version 7."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion import matlab_check, names, parts
from tussis.formats.motion.names import Sensor
from tussis.formats.motion.options import MOST_COLUMNS
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import PIECE_ROWS, Piece, Table, reading_as
from tussis.study.errors import TussisError

# SciPy holds all variables in memory.
MOST_BYTES = 1_000_000_000
_FEWEST_ROWS, _MOST_TABLES = 5, 100

Arrays = Mapping[str, NDArray[Any]]


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield what is in structs and cells, under names such as `trial(2).acc`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _leaves(f"{name}.{key}" if name else key, inner)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for at, inner in enumerate(value[:_MOST_TABLES] if np.ndim(value) else [], 1):
            yield from _leaves(f"{name}({at})", inner)
    else:
        yield name, value


def _pieces(
    columns: Sequence[NDArray[Any]], numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    for start in range(0, count := len(columns[0]), PIECE_ROWS):
        stop = min(start + PIECE_ROWS, count)
        some = {at: columns[at][start:stop].astype(np.float64) for at in (*numeric, *textual)}
        yield Piece(some, range(start + 1, stop + 1), stop / count)


def _table(path: Path, arrays: Arrays, stated: Preamble, head_rows: int) -> Table:
    titles, columns = [], []
    for name, array in arrays.items():
        columns += [array] if array.ndim == 1 else list(array.T)
        if array.ndim == 1:
            titles.append(name)
        else:
            # A wider matrix may hold the time as well, so its columns get no axis.
            titles += [f"{name} {a}" for a in "xyz"] if array.shape[1] == 3 else [""] * len(array.T)
    head = [column[:head_rows].astype(np.float64).astype(str).tolist() for column in columns]
    return Table(path, titles, head, partial(_pieces, columns), stated)


def _sets(arrays: Arrays) -> Iterator[tuple[str, Arrays]]:
    """Yield each matrix with the vectors of its length, and then vectors that stand alone."""
    for name, matrix in arrays.items():
        if matrix.ndim == 2:
            beside = {
                other: array
                for other, array in _near(arrays, name).items()
                if array.ndim == 1 or names.sensor(other) in (Sensor.GYROSCOPE, Sensor.GRAVITY)
            }
            yield name, {**beside, name: matrix}
    done: set[str] = set()
    for name, vector in arrays.items():
        if vector.ndim == 1 and name not in done and not names.is_time(name):
            near = _near(arrays, name)
            done.update(vectors := {key: array for key, array in near.items() if array.ndim == 1})
            if len(vectors) == len(near) or names.triples(list(vectors)):
                yield name.rpartition(".")[0] or name, vectors


def _near(arrays: Arrays, name: str) -> Arrays:
    """Return the arrays as long as `name` that are in its struct, or in one around that."""
    return {
        other: array
        for other, array in arrays.items()
        if len(array) == len(arrays[name]) and name.startswith(other[: other.rfind(".") + 1])
    }


def sniff(source: Source, head_rows: int) -> Table:
    path, arrays, facts = source.path, {}, []
    with reading_as(path, "a MAT file"), source.opened() as (file, _):
        if matlab_check.checked_size(file, MOST_BYTES) > MOST_BYTES:
            raise TussisError(
                f"{path} holds over {MOST_BYTES / 1e6:,.0f} MB, too much for a MAT file. Save the "
                "acceleration as Parquet or CSV."
            )
        import scipy.io

        # It warns of objects that it passes over.
        warnings.filterwarnings("ignore", module="scipy.io.matlab")
        file.seek(0)
        for name, value in _leaves("", scipy.io.loadmat(file, simplify_cells=True)):
            if isinstance(value, str | int | float):
                facts.append(f"{name.rpartition('.')[2]} {value}")
            elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim < 3:
                array = value.T if value.ndim == 2 and len(value) < len(value.T) else value
                if array.size >= _FEWEST_ROWS <= len(array) and array[0].size <= MOST_COLUMNS:
                    arrays[name] = array
    stated, arrays = Preamble.read(facts), dict(list(arrays.items())[:_MOST_TABLES])
    tables = {name: _table(path, some, stated, head_rows) for name, some in _sets(arrays)}
    if not tables:
        raise TussisError(
            f"{path} is a MAT file without a matrix or vectors of samples. If it holds a table or "
            "a timetable, save that as CSV with writetable."
        )
    return parts.best(tables)
