"""Making a table of the samples in a device's runs."""

import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.table import Piece, Table, reading_as
from tussis.study.arrays import Times
from tussis.study.errors import TussisError
from tussis.study.wording import counted

CUT_OFF = "The file is cut off, and is read as far as it goes."
# The samples in a run, roughly.
RUN_SAMPLES = 200_000
_NAMES = ("time (s)", *(f"acceleration {a} (g)" for a in "xyz"))
_TURNING = tuple(f"gyroscope {a} (deg/s)" for a in "xyz")
_LONGEST_BLOCK = 300


@dataclass(frozen=True)
class Run:
    """Some samples: nanoseconds since 1970 on the device's clock, and x, y and z in g.

    A gyroscope adds three columns. `doubts` are the losses in the whole file, on its last run.
    """

    times: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    values: NDArray[Any] = field(default_factory=lambda: np.empty((0, 3)))
    share: float = 1.0
    doubts: Sequence[str] = ()


# Given about how many samples a run should have.
Runs = Callable[[int], Generator[Run, None, None]]


def decoded(data: bytes, suffix: str, share: float) -> tuple[Run, list[str]]:
    """Have actfast read `data`, which is a whole small file. Also return its warnings."""
    import actfast

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"run{suffix}")).write_bytes(data)
        try:
            read = actfast.read(path, lenient=True)
        except BaseException as error:
            # A panic in Rust is no Exception, and its class cannot be imported.
            if type(error).__name__ == "PanicException":
                raise ValueError("it is damaged") from error
            raise
    series = next((each for each in read["timeseries"].values() if "acceleration" in each), None)
    if series is None or not len(series["datetime"]):
        return Run(share=share), read["warnings"]
    turning = [series["gyroscope"]] if "gyroscope" in series else []
    values = np.hstack([each.reshape(-1, 3) for each in (series["acceleration"], *turning)])
    return Run(series["datetime"], values, share), read["warnings"]


def losses(damaged: int, noun: str, *, cut: bool) -> Run:
    """Return the empty run that ends a file, and says what was lost."""
    said = [f"Left out as damaged: {counted(damaged, noun)}."] if damaged else []
    return Run(doubts=[*said, CUT_OFF] if cut else said)


def _evened(times: NDArray[np.int64]) -> tuple[Times, int]:
    """Spread each block's samples up to the next block. Also return where the last block begins.

    A block has one stamp, from which actfast steps at the nominal rate. The true rate is off by up
    to a few percent, so blocks would overlap or leave holes.
    """
    steps = np.diff(times)
    if not len(steps):
        return times.astype(np.float64), 0
    period = np.median(steps)
    starts = np.flatnonzero(np.append(True, steps != period))
    sizes = np.diff(starts, append=len(times))
    slack = np.append(np.diff(times[starts]) - sizes[:-1] * period, 0)
    # More than that is a gap or a reset clock, and must stay.
    slack[np.abs(slack) > 0.08 * np.minimum(sizes, _LONGEST_BLOCK) * period] = 0
    places = np.arange(len(times)) - np.repeat(starts, sizes)
    evened: Times = times + places * np.repeat(slack / sizes, sizes)
    return evened, max(int(starts[-1]), len(times) - _LONGEST_BLOCK)


def _pieces(
    path: Path, kind: str, runs: Runs, first: Run, numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    times, values, done = first.times[:0], first.values[:0], 0
    with reading_as(path, kind), closing(runs(RUN_SAMPLES)) as every:
        for run in every:
            if len(run.times):
                times = np.concatenate([times, run.times - first.times[0]])
                values = np.vstack([values, run.values])
            evened, cut = _evened(times)
            # The last block waits for the stamp that follows it.
            cut = cut if len(run.times) else len(times)
            rows = np.column_stack([evened[:cut] / 1e9, values[:cut]])
            columns = {column: rows[:, column] for column in (*numeric, *textual)}
            yield Piece(columns, range(done + 1, done + cut + 1), run.share, run.doubts)
            times, values, done = times[cut:], values[cut:], done + cut


def table_of(path: Path, kind: str, runs: Runs, stated: Preamble, head_rows: int) -> Table:
    """Make a table of a device's file. `kind` names the format in messages."""
    with reading_as(path, kind), closing(runs(head_rows)) as every:
        first = next((run for run in every if len(run.times) > 1), None)
        if first is None:
            raise TussisError(
                f"{path} is {kind} without raw acceleration: it is empty, damaged, or holds only "
                "sums over epochs. Download it from the device again."
            )
        began = datetime(1970, 1, 1) + timedelta(microseconds=int(first.times[0]) // 1000)
        seconds = _evened(first.times - first.times[0])[0] / 1e9
    head = [column[:head_rows].astype(str).tolist() for column in (seconds, *first.values.T)]
    names = (*_NAMES, *_TURNING)[: len(head)]
    pieces = partial(_pieces, path, kind, runs, Run(first.times[:1], first.values[:1]))
    return Table(path, names, head, pieces, replace(stated, began=began, raw=True), one_wearer=True)
