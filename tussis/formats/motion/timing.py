"""Making the stamps that loggers write into times that rise, and measuring their rate."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion.options import MotionLayoutError, Remarks
from tussis.study.arrays import Times
from tussis.study.wording import clock

# A pause is a gap from this many sample periods on; shorter ones are jitter, and are bridged.
_GAP_PERIODS = 3.5
_LONGEST_BURST_PAUSE = 2.5
_HELD_BACK = 20_000

_SORTED = "Rows that were out of order are sorted by time."
_REPEATS = "Rows that repeat the one before them are left out."
_STRAYS = "Single rows whose time is far from that of their neighbours are left out."
_SPREAD = "Samples that came in packets or share a stamp are spread out evenly."


def _note(remarks: Remarks, note: str) -> None:
    if note not in remarks.notes:
        remarks.notes.append(note)


def _runs_back(path: Path, after: float, by: float) -> MotionLayoutError:
    return MotionLayoutError(
        f"In {path}, the time runs backwards by {by:.4g} s after {clock(after)}, as when a clock "
        "is reset or recordings are joined.",
        "Split the file there, or give --rate HZ to take the rows as evenly spaced.",
    )


def _in_order(path: Path, rows: Times, start: float, remarks: Remarks) -> Times:
    steps = np.diff(rows[:, 0])
    if not (steps < 0).any():
        return _without_repeats(rows, remarks)
    # One stamp far from both its neighbours, which are close to each other, is simply wrong.
    stray = (np.abs(steps[1:]) > 1) & (np.abs(steps[1:] + steps[:-1]) < 0.01 * np.abs(steps[1:]))
    if stray.any() and (steps < 0).mean() < 0.01:
        if _STRAYS not in remarks.doubts:
            remarks.doubts.append(_STRAYS)
        rows = np.delete(rows, np.flatnonzero(stray) + 1, axis=0)
        if not ((steps := np.diff(rows[:, 0])) < 0).any():
            return _without_repeats(rows, remarks)
    order = np.argsort(rows[:, 0], kind="stable")
    tidy = _without_repeats(np.column_stack([rows[order], order]), remarks, 1)
    # Rows that were only misplaced move in runs. Two stretches on one time would be shuffled.
    breaks = (np.diff(tidy[:, -1]) != 1).sum()
    before, after = np.split(rows[:, 0], [steps.argmin() + 1])
    # Not so with late rows, which fill a hole, or with parts that were joined in the wrong order.
    starts_anew = after.max() < before.min() - 1
    if steps.min() < -0.5 and (starts_anew or breaks > 4 * (steps < 0).sum() + 4):
        raise _runs_back(path, before[-1] - start, -steps.min())
    _note(remarks, _SORTED)
    return tidy[:, :-1]


def _without_repeats(rows: Times, remarks: Remarks, extra: int = 0) -> Times:
    """Drop rows that repeat the one before, ignoring the last `extra` columns.

    At rest the samples of one packet are equal too, and those are kept.
    """
    tied = np.diff(rows[:, 0]) == 0
    if not tied.any() or tied.all():
        return rows
    values = np.nan_to_num(rows[:, 1 : rows.shape[1] - extra])
    same = (values[1:] == values[:-1]).all(axis=1)
    if same[tied].mean() < 0.9 or (tied.mean() > 0.6 and same[~tied].mean() > 0.5):
        return rows
    _note(remarks, _REPEATS)
    kept: Times = rows[np.append(True, ~(tied & same))]
    return kept


def _packet_starts(times: Times) -> NDArray[np.intp]:
    """Return the index of each packet's first sample.

    The samples of a packet share a stamp, or arrived far closer together than they were taken.
    """
    steps = np.diff(times)
    close = 0.0
    if len(steps) > 20 and len(short := steps[steps < _LONGEST_BURST_PAUSE]):
        # A few long pauses are gaps. Bursts pause again and again.
        mean = float(short.mean())
        pauses = short[short > mean]
        # Steps of several milliseconds are more likely a sensor that is on only now and then.
        within = float(np.quantile(steps, 0.4))
        hurried = within < (0.4 if within < 0.0045 else 0.15) * mean
        if hurried and len(pauses) > max(len(steps) / 300, 4):
            close = 0.6 * mean
    return np.flatnonzero(np.append(True, steps > close))


def _spread(times: Times, starts: NDArray[np.intp], *, opening: bool) -> Times:
    sizes, firsts = np.diff(starts, append=len(times)), times[starts]
    apart = np.diff(firsts)
    inner = slice(1 if len(apart) > 1 else 0, None)
    usual = float(np.median((apart / sizes[:-1])[inner]))
    # The packet before a gap must not be stretched across it.
    joined = apart <= (1.75 * np.maximum(sizes[:-1], sizes[1:]) + 2) * usual
    if joined[inner].any():
        usual = float(apart[inner][joined[inner]].sum() / sizes[:-1][inner][joined[inner]].sum())
    periods = np.append(
        np.where(joined, apart / sizes[:-1], np.minimum(usual, apart / sizes[:-1])), usual
    )
    if opening and joined[0] and periods[0] > usual and sizes[0] < sizes[1]:
        # The recording began part of the way through its first whole second.
        firsts[0], periods[0] = firsts[1] - sizes[0] * usual, usual
    places = np.arange(len(times)) - np.repeat(starts, sizes)
    spread: Times = np.repeat(firsts, sizes) + places * np.repeat(periods, sizes)
    return spread


def rising(path: Path, chunks: Iterable[Times], remarks: Remarks) -> Iterator[Times]:
    """Yield the same rows in order, each with a time of its own."""
    held: Times | None = None
    start, last, following = np.nan, -np.inf, iter(chunks)
    chunk = next(following, None)
    while chunk is not None:
        start = chunk[0, 0] if held is None else start
        rows = _in_order(path, chunk if held is None else np.vstack([held, chunk]), start, remarks)
        if rows[0, 0] <= last:
            raise _runs_back(path, last - start, last - rows[0, 0])
        starts, times = _packet_starts(rows[:, 0]), rows[:, 0]
        # The first packet and the last may be short, so it takes a third to show the rate.
        if len(starts) < min(3, len(rows) / 2 + 0.5) or len(rows) > _HELD_BACK * len(starts):
            raise MotionLayoutError(f"The time in {path} advances too seldom to show the rate.")
        if len(starts) < len(rows):
            times = _spread(times, starts, opening=held is None)
            _note(remarks, _SPREAD)
        # The end waits for the next chunk, which may hold the rest of its packet or earlier rows.
        chunk, cut = next(following, None), len(rows)
        if chunk is not None:
            cut = int(starts[max(int(np.searchsorted(starts, len(rows) - _HELD_BACK)) - 1, 1)])
        held, last = rows[cut:], rows[cut - 1, 0]
        yield np.column_stack([times[:cut], rows[:cut, 1:]])


@dataclass
class Pace:
    """The rate of rising times, measured chunk by chunk. If `fixed` is set, it is the rate."""

    first: float = np.nan
    last: float = np.nan
    longest_step: float = 0.0
    fixed: float | None = None
    _steps: int = 0
    _seconds: float = 0.0

    def add(self, times: Times) -> None:
        self.first = float(times[0]) if np.isnan(self.first) else self.first
        steps, self.last = np.diff(times, prepend=self.last), float(times[-1])
        if not len(steps := steps[steps > 0]):
            return
        usual = float(np.median(steps))
        ratios, longest = steps / usual, _GAP_PERIODS * usual
        if (np.abs(ratios - 1) < 0.15).mean() > 0.8 and (ratios < 0.6).mean() < 0.02:
            # On a steady clock, a double step is a lost sample and not a lower rate.
            counted = steps[np.abs(ratios - 1) < 0.5]
        else:
            longest = max(longest, min(2 * float(np.quantile(steps, 0.95)), 10 * usual))
            counted = steps[steps <= longest]
        self.longest_step = max(self.longest_step, longest)
        self._steps += len(counted)
        self._seconds += float(counted.sum())

    @property
    def rate(self) -> float:
        """The rate in Hz, rounded if the stamps are too coarse to tell it from a round one."""
        if self.fixed:
            return self.fixed
        rate = self._steps / self._seconds if self._seconds else np.inf
        near = abs(round(rate, 1) - rate) * self._seconds < 0.1 if self._seconds else False
        return round(rate, 1 if near else 6)
