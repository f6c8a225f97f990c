"""A day that a recorder split into consecutive files."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from tussis.formats.sound.reading import About, about
from tussis.formats.sound.wall_clock import sound_start
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError
from tussis.study.signal.sound import Sound, SoundReader, duration, kept_open, read_padded
from tussis.study.spans import Span

# Stamps are whole seconds, and a recorder's clock drifts against its samples.
_SLACK = 2.0
# A recorder may pause between files to write them. After a longer pause it is a new recording.
_LONGEST_PAUSE = 10.0
_LONGEST_GAP = 86_400.0
# Numbered files of equal length are more often clips of a data set, if they are shorter.
_SHORTEST_PART = 60.0
# Equally long files that last longer than this are more likely whole days or nights.
_LONGEST_PART = 6 * 3600 + 1
_STAMP = re.compile(r"(?<!\d)20\d\d\D?\d\d\D?\d\d\D{0,4}\d\d\D?\d\d\D?\d\d(?!\d)(\W?[AP]M)?")
_COUNTER = re.compile(r"(.*?)(\d+)(\D*)")
_PERSON = re.compile(
    r"(^|[^a-z])(p|s|id|pt|pat|patient|sub|subj|subject|participant|proband|child|bed|case|visit)"
    r"[-_ ]?$",
    re.I,
)
# What a recorder that splits by size fills up to.
_FULL_BYTES = (1 << 30, 2 * 10**9, 1 << 31, 4 * 10**9, 1 << 32)
_PART = re.compile(r"(^|[^a-z])(part|seg|segment|chunk)[-_ ]?$", re.I)


@dataclass(frozen=True)
class Joined:
    """Several sounds of one rate, read as one. `parts` has each with the sample it starts at.

    In a pause between two parts, the last value is held.
    """

    parts: Sequence[tuple[int, Sound]]

    @property
    def rate(self) -> int:
        return self.parts[0][1].rate

    @property
    def frames(self) -> int:
        return self.parts[-1][0] + self.parts[-1][1].frames

    def pauses(self) -> list[Span]:
        return [
            Span((first + sound.frames) / self.rate, then / self.rate)
            for (first, sound), (then, _) in pairwise(self.parts)
            if first + sound.frames < then
        ]

    @contextlib.contextmanager
    def kept_open(self) -> Iterator[Sound]:
        """Keep only the part that was read last open, since a recording may have hundreds."""
        held: dict[int, Sound] = {}

        def opened(part: Sound) -> Sound:
            if id(part) not in held:
                stack.close()
                held.clear()
                held[id(part)] = stack.enter_context(kept_open(part))
            return held[id(part)]

        with contextlib.ExitStack() as stack:
            yield SoundReader(self.rate, self.frames, partial(self._read, opened))

    def read(self, start: int, stop: int) -> Samples:
        return self._read(lambda part: part, start, stop)

    def _read(self, opened: Callable[[Sound], Sound], start: int, stop: int) -> Samples:
        samples = np.empty(stop - start, np.float32)
        ends = [*(first for first, _ in self.parts[1:]), self.frames]
        for (first, sound), end in zip(self.parts, ends, strict=True):
            if (low := max(start, first)) < (high := min(stop, end)):
                piece = read_padded(opened(sound), low - first, high - first)
                samples[low - start : high - start] = piece
        return samples


def _began(path: Path) -> datetime | None:
    """Return a file's start, if that is sure to the second."""
    return start.moment if (start := sound_start(path)) and start.exact else None


def _pause(began: datetime | None, seconds: float, then: datetime | None) -> float | None:
    """Return the seconds from one file's end to the next one's start, if their clocks tell."""
    if not (began and then) or then == began or bool(began.tzinfo) != bool(then.tzinfo):
        return None
    return (then - began).total_seconds() - seconds


def starts_of(paths: Sequence[Path], sounds: Sequence[Sound]) -> list[float]:
    """Return the second at which each file starts in the whole recording.

    Each follows the one before it at once, unless their clocks show a pause.
    """
    frames, rate = [0], sounds[0].rate
    for index, (path, sound) in enumerate(zip(paths, sounds, strict=True)):
        if sound.rate != rate:
            raise TussisError(
                f"{path} has {sound.rate:,} samples a second and {paths[0].name} has {rate:,}, "
                "so they are not parts of one recording."
            )
        if index:
            before = sounds[index - 1]
            pause = _pause(_began(paths[index - 1]), duration(before), _began(path)) or 0
            if pause > _LONGEST_GAP:
                raise TussisError(f"{path} begins over a day after the file before it ends.")
            frames.append(
                frames[-1] + before.frames + (round(pause * rate) if pause > _SLACK else 0)
            )
    return [first / rate for first in frames]


def join(sounds: Sequence[Sound], starts: Sequence[float]) -> Sound:
    firsts = [round(start * sounds[0].rate) for start in starts]
    return sounds[0] if len(sounds) == 1 else Joined(list(zip(firsts, sounds, strict=True)))


def parts_of(sound: Sound) -> list[Sound]:
    """Return the sound of each file that `sound` was joined from."""
    return [part for _, part in sound.parts] if isinstance(sound, Joined) else [sound]


def rejoined(sound: Sound, others: Sequence[Sound]) -> Sound:
    """Return `sound` with `others` in the places of its `parts_of`."""
    if not isinstance(sound, Joined):
        return others[0]
    return Joined([(first, other) for (first, _), other in zip(sound.parts, others, strict=True)])


def in_order(paths: Iterable[Path]) -> list[Path]:
    """Sort paths by name, so that `REC_9` comes before `REC_10`."""
    return sorted(paths, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), str(p)))


@dataclass(frozen=True)
class _File:
    path: Path
    about: About
    began: datetime | None

    @property
    def counter(self) -> tuple[str, int] | None:
        """The text before the name's last number and that number, unless it numbers a person."""
        found = _COUNTER.fullmatch(_STAMP.sub("", self.path.stem))
        return (found[1], int(found[2])) if found and not _PERSON.search(found[1]) else None


def _series(path: Path) -> tuple[object, ...]:
    """Return what the names of one recorder's files share: all but a time stamp or a counter."""
    stem = _STAMP.sub("#", path.stem)
    found = _COUNTER.fullmatch(stem)
    # A number before the stamp is the device's or the patient's.
    if found and not _PERSON.search(found[1]) and "#" not in found[3]:
        stem = f"{found[1]}#{found[3]}"
    return path.parent, path.suffix, stem


def _unnumbered(path: Path) -> Path | None:
    """Return `name.wav` for `name_01.wav` or `name (2).wav`: some recorders begin like that."""
    found = re.fullmatch(r"(.+?)[-_ (]+0*[12]\)?", path.stem)
    return path.with_stem(found[1]) if found else None


def _follows(one: _File, other: _File, first: _File) -> bool:
    if one.about[:3] != other.about[:3]:
        return False
    if (pause := _pause(one.began, one.about.seconds, other.began)) is not None:
        return -_SLACK <= pause <= min(_LONGEST_PAUSE, max(_SLACK, one.about.seconds / 10))
    is_next = one.counter and other.counter == (one.counter[0], one.counter[1] + 1)
    if not (other.counter and (is_next or _unnumbered(other.path) == one.path)):
        return False
    # A recorder splits at a fixed size, so only the last file is shorter.
    full = abs(one.about.seconds - first.about.seconds) < 0.1
    full &= one.about.seconds >= max(_SHORTEST_PART, other.about.seconds - 0.1)
    return full or bool(_PART.search(other.counter[0]))


def consecutive(paths: Iterable[Path]) -> list[list[Path]]:
    """Find the runs of two or more files that seem to be one recording."""
    series, runs = defaultdict(list), list[list[_File]]()
    for path in in_order(paths):
        series[_series(path)].append(path)
    for members in filter(None, list(series.values())):
        first = _unnumbered(members[0])
        if first and first in series.get(_series(first), ()):
            series[_series(first)].remove(first)
            members.insert(0, first)
    for members in (members for members in series.values() if len(members) > 1):
        runs.append([])
        for path in members:
            with contextlib.suppress(TussisError, OSError):
                file = _File(path, about(path), _began(path))
                if runs[-1] and not _follows(runs[-1][-1], file, runs[-1][0]):
                    runs.append([])
                runs[-1].append(file)
    return [[file.path for file in run] for run in runs if len(run) > 1 and _is_split(run)]


def _is_split(run: Sequence[_File]) -> bool:
    """Tell whether a recorder split this run, going by its clocks, names or lengths.

    Numbered files that are all alike may just as well be of different people.
    """
    if all(a.began and b.began and a.began != b.began for a, b in pairwise(run)):
        return True
    named = run[-1].counter and _PART.search(run[-1].counter[0])
    first, size = run[0].about.seconds, run[0].path.stat().st_size
    # Of two files one is always the longer, so there it must end where a recorder would split.
    is_full = len(run) > 2 or abs(first / 300 - round(first / 300)) < 0.1 / 300
    # People are often numbered from 101 or 1001.
    number = run[0].counter[1] if run[0].counter else 0
    is_full &= first < _LONGEST_PART and not (number > 100 and number % 100 == 1)
    is_full |= any(0.98 < size / full <= 1 for full in _FULL_BYTES)
    return bool(named) or (is_full and run[-1].about.seconds < first - 0.1)


def run_of(path: Path) -> list[Path]:
    """Return the files in the folder of `path` that seem to be one recording with it.

    The result always includes `path`.
    """
    with contextlib.suppress(TussisError, OSError):
        beside = list(path.parent.iterdir())
        numbered = next((p for p in beside if _unnumbered(p) == path), path)
        series = in_order(p for p in beside if _series(p) == _series(numbered))
        first = _unnumbered(series[0])
        series = [first, *series] if first and first in beside else series
        at = series.index(path)
        # A look at its neighbours spares opening every file of a large data set.
        near = [_File(p, about(p), _began(p)) for p in series[max(at - 1, 0) : at + 2]]
        if any(_follows(one, other, one) for one, other in pairwise(near)):
            return next((run for run in consecutive(series) if path in run), [path])
    return [path]


def name_of(run: Sequence[Path]) -> str:
    """Name a run after its first file, without the counter that tells the files apart."""
    stem, found = run[0].stem, _COUNTER.fullmatch(run[0].stem)
    if (
        not found
        or _STAMP.search(stem)
        or _unnumbered(run[-1 if len(run) < 2 else 1]) == run[0]
        or not all(p.stem.startswith(found[1]) for p in run)
    ):
        return stem
    return _PART.sub("", found[1]).strip(" -_(") or stem
