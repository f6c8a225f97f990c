"""European Data Format, as sleep recorders and chest patches write it."""

import contextlib
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tussis.formats.motion import names
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.table import HEAD_ROWS, PIECE_ROWS, Piece, Table, reading_as
from tussis.study.errors import TussisError

_HEADER_BYTES = 256


def _open(path: Path) -> Any:
    import edfio

    # It warns of a file that is cut off, which `sniff` reports in its own words.
    warnings.filterwarnings("ignore", module="edfio")
    return edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")


def _name(signal: Any) -> str:
    unit = signal.physical_dimension.strip()
    return f"{signal.label} ({unit})" if unit else str(signal.label)


def _merit(titles: Sequence[str]) -> tuple[int, int]:
    kinds = (names.sensor(titles[triple[0]]) for triple in names.triples(titles))
    return min(kinds, default=names.Sensor.OTHER), -len(titles)


def _slice(signal: Any, start: int, stop: int) -> Any:
    return signal.get_data_slice(
        start / signal.sampling_frequency, stop / signal.sampling_frequency
    )


def sniff(path: Path, *, head_rows: int = HEAD_ROWS) -> Table:
    """Make a table of the signals that have the same rate as the accelerometer."""
    with reading_as(path, "EDF"):
        edf, by_rate = _open(path), defaultdict(list)
        for index, signal in enumerate(edf.signals):
            by_rate[signal.sampling_frequency].append(index)
        groups = [[_name(edf.signals[index]) for index in group] for group in by_rate.values()]
        titles, (rate, group) = min(
            zip(groups, by_rate.items(), strict=True), key=lambda g: _merit(g[0])
        )
        frames = edf.num_data_records * edf.signals[group[0]].samples_per_data_record
        if len(group) < 3 or not frames:
            labels = ", ".join(edf.labels[:40])
            raise TussisError(f"{path} has no x, y and z at one rate. Its signals are {labels}.")
        if edf.reserved.startswith("EDF+D") and not edf.is_continuous:
            raise TussisError(f"{path} is discontinuous EDF+. Export it as continuous, or as CSV.")
        began = None
        with contextlib.suppress(ValueError):  # The date may be anonymised.
            began = edf.startdatetime
        head = [
            _slice(edf.signals[index], 0, min(head_rows, frames)).astype(str).tolist()
            for index in group
        ]
        with path.open("rb") as file:
            stated = int(file.read(_HEADER_BYTES)[236:244])
    is_cut = stated > edf.num_data_records
    doubts = ["The file is cut off: it is shorter than its header says."] if is_cut else []
    pieces, preamble = partial(_pieces, path, group, frames), Preamble(rate, began)
    return Table(path, titles, head, pieces, preamble, doubts=doubts)


def _pieces(
    path: Path, group: Sequence[int], frames: int, numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    with reading_as(path, "EDF"):
        for start in range(0, frames, 4 * PIECE_ROWS):
            # Opened anew, so that the pages of the mapped file do not pile up in memory.
            signals, stop = _open(path).signals, min(start + 4 * PIECE_ROWS, frames)
            columns = {at: _slice(signals[group[at]], start, stop) for at in (*numeric, *textual)}
            yield Piece(columns, range(start + 1, stop + 1), stop / frames)
