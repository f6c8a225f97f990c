"""Accelerometer CSV: time, x, y, z. Read once, in pieces, onto an even grid in the cache."""

import itertools
import math
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

import numpy as np

from tussis.formats.motion.table import MotionLayoutError, Table, date_time
from tussis.formats.text import number
from tussis.study.cache import cache_path, load_arrays, save_arrays
from tussis.study.errors import TussisError
from tussis.study.files import written_whole
from tussis.study.media import fingerprint
from tussis.study.motion import Motion
from tussis.study.progress import Progress, unwatched
from tussis.study.signals import Times

SUFFIXES = (".csv", ".tsv")
UNKNOWN_UNIT = "file units"

_PIECE = 50_000
_RATES = (5, 5000)
_MOST_FRAMES = 500_000_000
# A pause is a gap from this many sample periods on; shorter ones are jitter, and are bridged.
_GAP_PERIODS = 3.5
_EPOCH_2000 = 946_684_800
_MISSING = ("", "na", "n/a", "null")
_SECONDS_PER = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class MotionOptions:
    """`columns` names x, y and z. With a `rate`, in Hz, any time column is ignored."""

    columns: Sequence[str] | None = None
    rate: float | None = None


def read(
    path: Path, cache: Path, options: MotionOptions | None = None, progress: Progress = unwatched
) -> Motion:
    options, table = options or MotionOptions(), Table.sniff(path)
    motion, gyroscope = _read(table, cache, options, progress), table.gyroscope_columns()
    if not gyroscope or set(gyroscope) & set(_axes(table, options)):
        return motion
    turning = replace(options, columns=[str(column + 1) for column in gyroscope])
    return replace(motion, rotation=_read(table, cache, turning, progress, in_g=False))


def seems_motion(path: Path) -> bool:
    """A quick look. Folders also hold notes and result tables, which have the same suffixes."""
    try:
        return "recording" not in Table.sniff(path).names
    except TussisError:
        return False


def _read(
    table: Table, cache: Path, options: MotionOptions, progress: Progress, *, in_g: bool = True
) -> Motion:
    key = (fingerprint(table.path), tuple(options.columns or ()), options.rate, in_g)
    grid, about = (cache_path(cache, "motion", *key, suffix=s) for s in (".npy", ".npz"))
    if facts := load_arrays(about):
        try:
            return _mapped(grid, float(facts["rate"]), str(facts["unit"]), float(facts["first"]))
        except (OSError, ValueError, EOFError):
            pass
    with written_whole(grid) as scratch, tempfile.TemporaryFile(dir=grid.parent) as parsed:
        rows = _parse(table, options, parsed, progress)
        times = _unpacked(_seconds(table, options, rows[:, 0]))
        per_g = _per_g(table, options, rows[:: max(len(rows) // _PIECE, 1), 1:]) if in_g else None
        rate = _write_grid(table, times - times[0], rows[:, 1:], per_g or 1, scratch)
    unit, first = "g" if per_g else UNKNOWN_UNIT, float(times[0])
    save_arrays(about, rate=rate, unit=unit, first=first)
    return _mapped(grid, rate, unit, first)


def _mapped(grid: Path, rate: float, unit: str, first: float) -> Motion:
    dated = _EPOCH_2000 < first < 4 * _EPOCH_2000
    began = datetime.fromtimestamp(first, UTC) if dated else None
    return Motion(np.load(grid, mmap_mode="r"), rate, unit, began)


def _axes(table: Table, options: MotionOptions) -> list[int]:
    if not options.columns:
        return table.axis_columns()
    columns = [table.column(name) for name in options.columns]
    if len(columns) != 3 or len(set(columns)) != 3:
        raise TussisError("Choose three different columns, for x, y and z.")
    return columns


def _parse(table: Table, options: MotionOptions, parsed: IO[bytes], progress: Progress) -> Times:
    """Rows of (time, x, y, z) as the file has them, mapped from `parsed`."""
    axes, time = _axes(table, options), table.time_column()
    read_time: Callable[[str], float] = number
    if options.rate is not None:
        time, read_time = axes[0], lambda cell: 0.0
    elif time is None or time in axes:
        raise MotionLayoutError(f"{table.path} has no time column.")
    elif ":" in table.first_row[time]:
        read_time = date_time

    def cell(line: int, row: list[str], column: int, convert: Callable[[str], float]) -> float:
        text = row[column].strip() if column < len(row) else ""
        try:
            return math.nan if text.casefold() in _MISSING else convert(text)
        except ValueError:
            raise TussisError(
                f"{table.path}, line {line}: cannot read “{text[:40]}” in {table.title(column)}."
            ) from None

    rows, size, seen = table.rows(), table.path.stat().st_size, 0
    while piece := list(itertools.islice(rows, _PIECE)):
        progress(min(seen / size, 1))
        seen += len(piece) * (len(table.separator.join(piece[-1][1])) + 1)
        values = [
            (cell(line, row, time, read_time), *[cell(line, row, a, number) for a in axes])
            for line, row in piece
        ]
        parsed.write(np.array(values).tobytes())
    parsed.flush()
    return np.memmap(parsed, np.float64, "r").reshape(-1, 4)


def _seconds(table: Table, options: MotionOptions, stamps: Times) -> Times:
    if len(stamps) < 2:
        raise TussisError(f"{table.path} has only one row of motion.")
    if options.rate is not None:
        if not _RATES[0] <= options.rate <= _RATES[1]:
            raise TussisError(f"A motion rate must be {_RATES[0]} to {_RATES[1]} Hz.")
        return np.arange(len(stamps)) / options.rate
    if not (rising := np.isfinite(stamps) & (np.diff(stamps, prepend=-np.inf) >= 0)).all():
        raise MotionLayoutError(
            f"In {table.path}, the time of data row {int(rising.argmin()) + 1} is missing or runs "
            "backwards."
        )
    named = re.search(r"(?:^|[^a-z])([muµn]s)\b", table.names[table.time_column() or 0].casefold())
    if named:
        return stamps * _SECONDS_PER[named[1]]
    # A count since 1970 shows its unit by its size.
    scale = next((s for s in (1e-9, 1e-6, 1e-3) if stamps[0] * s > _EPOCH_2000), 1.0)
    return stamps * scale


def _unpacked(times: Times) -> Times:
    """Samples that share the stamp of their packet are spread out after it."""
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf))
    if not 1 < len(firsts) < len(times):
        return times
    sizes = np.diff(firsts, append=len(times))
    periods = np.diff(times[firsts]) / sizes[:-1]
    # The packet before a gap must not be stretched across it.
    periods = np.minimum(np.append(periods, np.median(periods)), 1.5 * np.median(periods))
    spread: Times = times + (np.arange(len(times)) - np.repeat(firsts, sizes)) * np.repeat(
        periods, sizes
    )
    return spread


def _per_g(table: Table, options: MotionOptions, sample: Times) -> float | None:
    """File units in one g: as the header says, or as gravity shows. None if neither does."""
    name = table.names[_axes(table, options)[0]].casefold()
    for pattern, per_g in (
        (r"m/s|m_s|ms\^?-?2", 9.80665),
        (r"[(\[_ ]mg\b", 1000),
        (r"[(\[_ ]g\b", 1),
    ):
        if re.search(pattern, name):
            return per_g
    sample = sample[np.isfinite(sample).all(axis=1)]
    if not len(sample):
        raise TussisError(f"{table.path} has no row with all of x, y and z.")
    sizes = np.linalg.norm(sample, axis=1)
    size = float(np.median(sizes))
    # Gravity is steady. Without it, the size of the values says nothing of their unit.
    if np.median(np.abs(sizes - size)) > 0.15 * size:
        return None
    usual = (1, 9.80665, 64, 128, 256, 512, 1000, 2048, 4096, 8192, 16384)
    return next((per_g for per_g in usual if 0.8 < size / per_g < 1.25), None)


def _write_grid(table: Table, times: Times, values: Times, per_g: float, path: Path) -> float:
    steps = np.diff(times)
    longest = _GAP_PERIODS * float(np.median(steps[steps > 0])) if steps.any() else 0.0
    rate = round(1 / float(steps[steps <= longest].mean()), 6) if longest else math.inf
    if not _RATES[0] <= rate <= _RATES[1]:
        raise MotionLayoutError(
            f"Read as seconds, the times in {table.path} give {rate:.3g} samples a second, which "
            "is not an accelerometer's rate."
        )
    frames = round(times[-1] * rate) + 1
    if frames > min(_MOST_FRAMES, 10_000 * len(times)):
        raise TussisError(
            f"The times in {table.path} span {times[-1] / 86400:.3g} days. Is one wrong?"
        )
    with path.open("wb") as file:
        header = {"descr": "<f4", "fortran_order": False, "shape": (frames, 3)}
        np.lib.format.write_array_header_1_0(file, header)
        for start in range(0, frames, _PIECE):
            wanted = np.arange(start, min(start + _PIECE, frames)) / rate
            after = np.clip(np.searchsorted(times, wanted), 1, len(times) - 1)
            apart = np.maximum(steps[after - 1], 1e-12)
            share = np.clip((wanted - times[after - 1]) / apart, 0, 1)[:, None]
            piece = values[after - 1] * (1 - share) + values[after] * share
            # On a sample, or at the edge of a gap, take the nearest sample as it is.
            nearest, in_gap = after - (share[:, 0] < 0.5), apart > longest
            off = np.abs(times[nearest] - wanted) * rate
            piece = np.where((in_gap | (off < 0.02))[:, None], values[nearest], piece)
            piece[(in_gap & (off > 0.5)) | ~np.isfinite(piece).all(axis=1)] = np.nan
            file.write((piece / per_g).astype("<f4").tobytes())
    return rate
