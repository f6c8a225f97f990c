"""European Data Format and its 24-bit form, BDF, as sleep recorders and chest patches write them.

edfio is handed the header and a run of records at a time, since it would load a BDF whole.
"""

import contextlib
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import Any

from tussis.formats import edf_runs
from tussis.formats.motion import names
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import Piece, Table, reading_as
from tussis.study.errors import TussisError

_RUN_BYTES = 1 << 21
_CUT_OFF = "The file is cut off: it is shorter than its header says."


def _kind(source: Source) -> str:
    return "BDF" if source.start(1) == b"\xff" else "EDF"


def _runs(source: Source) -> Generator[tuple[Any, int, float, bool], None, None]:
    """Yield runs of records as edfio reads them.

    With each come the number of records that it repeats from the run before, the share of the file
    that has been read, and whether the file is shorter than stated, if it ends there.
    """
    with source.opened() as (file, share):
        for run in edf_runs.runs(source.path, file, _RUN_BYTES, ", or as CSV"):
            yield run.edf, run.repeated, share(), run.is_short


def _name(signal: Any) -> str:
    unit = signal.physical_dimension.strip()
    return f"{signal.label} ({unit})" if unit else str(signal.label)


def _merit(titles: Sequence[str]) -> tuple[float, int]:
    kinds: list[float] = [names.sensor(titles[triple[0]]) for triple in names.triples(titles)]
    if any(map(names.is_acceleration, titles)):
        kinds.append(names.Sensor.WITHOUT_GRAVITY + 0.5)  # One or two axes.
    return min(kinds, default=names.Sensor.OTHER), -len(titles)


def sniff(source: Source, head_rows: int) -> Table:
    """Make a table of the signals that have the same rate as the accelerometer."""
    path, by_rate = source.path, defaultdict(list)
    with reading_as(path, _kind(source)), contextlib.closing(_runs(source)) as runs:
        if not (first := next(runs, None)):
            raise ValueError("it has no whole record")
        edf = first[0]
        for index, signal in enumerate(edf.signals):
            by_rate[signal.sampling_frequency].append(index)
        groups = [[_name(edf.signals[index]) for index in group] for group in by_rate.values()]
        titles, (rate, group) = min(
            zip(groups, by_rate.items(), strict=True), key=lambda g: _merit(g[0])
        )
        if len(group) < 3 and not any(map(names.is_acceleration, titles)):
            labels = ", ".join(edf.labels[:40])
            raise TussisError(f"{path} has no x, y and z at one rate. Its signals are {labels}.")
        began = None
        with contextlib.suppress(ValueError):  # The date may be anonymised.
            began = edf.startdatetime
    pieces = partial(_pieces, source, group)
    head: list[list[str]] = [[] for _ in group]
    for piece in pieces(range(len(group)), ()):
        for at, column in enumerate(head):
            column += map(str, piece.columns[at][: head_rows - len(column)])
        if len(head[0]) >= head_rows:
            break
    return Table(path, titles, head, pieces, Preamble(rate, began), one_wearer=True)


def _pieces(
    source: Source, group: Sequence[int], numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    done, is_cut, wanted = 0, False, (*numeric, *textual)
    with reading_as(source.path, _kind(source)):
        for run, repeated, share, short in _runs(source):
            signals, is_cut = run.signals, short
            skipped = repeated * signals[group[0]].samples_per_data_record
            columns = {at: signals[group[at]].data[skipped:] for at in wanted}
            count = len(columns[wanted[0]])
            yield Piece(columns, range(done + 1, done + count + 1), share)
            done += count
    yield Piece({at: [] for at in wanted}, (), 1, [_CUT_OFF] if is_cut else [])
