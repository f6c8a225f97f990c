"""Composites of real coughs in rooms and under noise, built alike from either held-out part.

Each part has coughers, rooms, speakers and kitchens of its own. Recipes and thresholds are chosen
on `validation` alone.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from benchmarks import corpus
from tussis.detectors.model import Model
from tussis.detectors.training import rooms
from tussis.detectors.training.channel import muffled
from tussis.detectors.training.clips import Clip, cut_out
from tussis.study.arrays import Flags, Samples, Times
from tussis.study.scoring import Tally
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray

Rng = np.random.Generator
LEVELS_DB = (20, 15, 10, 5, 0)
_REPEATS = 3
# How far the echo is over the direct sound across a room. The corpus's rooms are near -4 dB.
_FAR_DB = (4, 14)
_BUSY = {
    "evaluate": ("everyday", "kitchen", "coswara", "meetings", "speech"),
    "validation": ("esc10", "office", "kitchen", "coswara", "speech", "phone", "ambience"),
}


@dataclass(frozen=True)
class Case:
    """A sound, and the (start, end) of each of its coughs. `name` says where it comes from."""

    name: str
    samples: Samples
    coughs: Times

    @property
    def sound(self) -> SoundArray:
        return SoundArray(self.samples, corpus.RATE)

    @property
    def signals(self) -> Signals:
        return Signals(self.sound)


Source = Callable[[str], Iterator[Case]]
Room = Callable[[str, Rng], Samples]


@cache
def _rows(part: str, source: str) -> list[corpus.Row]:
    return [row for row in corpus.all_rows(part) if row.source == source]


def _pick(rng: Rng, rows: Sequence[corpus.Row]) -> corpus.Row:
    """Draw a group first, so that a room with many responses counts no more than another."""
    group = rng.choice(sorted({row.group for row in rows}))
    own = [row for row in rows if row.group == group]
    return own[int(rng.integers(len(own)))]


def measured_room(part: str, rng: Rng) -> Samples:
    return rooms.from_direct_sound(_pick(rng, _rows(part, "rooms")).samples())


def far_room(part: str, rng: Rng) -> Samples:
    """Draw a measured room, with its echo raised to what a microphone across the room hears."""
    return rooms.with_echo(measured_room(part, rng), corpus.RATE, rng.uniform(*_FAR_DB))


def bed(part: str, source: str, rng: Rng, length: int) -> Samples:
    """Join clips of one source that hold no cough, each at the same level, to `length` samples."""
    rows = [row for row in _rows(part, source) if row.label not in ("cough", "coughing")]
    pieces: list[Samples] = []
    while sum(map(len, pieces)) < length:
        samples = _pick(rng, rows).samples()
        pieces.append(samples / (samples.std() + 1e-9))
    return np.concatenate(pieces)[:length]


def cough_level(samples: Samples, coughs: Times) -> float:
    """Return the root mean square within the coughs."""
    inside = [samples[first:last] for first, last in (coughs * corpus.RATE).astype(int)]
    return float(np.concatenate(inside).std())


def over(samples: Samples, coughs: Times, noise: Samples, under_db: float) -> Samples:
    """Add noise whose power is `under_db` under that of the coughs."""
    gain = cough_level(samples, coughs) / noise.std() * 10 ** (-under_db / 20)
    return np.asarray(samples + gain * noise, np.float32)


def clean(part: str) -> Iterator[Case]:
    return (Case(row.path, row.samples(), row.coughs()) for row in _rows(part, "coughseg"))


def _thrice(part: str) -> Iterator[Case]:
    return (case for _ in range(_REPEATS) for case in clean(part))


def _alone(part: str) -> Iterator[Case]:
    """Yield each timed cough cut out of its bout, with silence on both sides."""
    for case in clean(part):
        for cough in case.coughs:
            samples = cut_out(Clip(case.samples), cough, corpus.RATE)
            extent = 1.5 + np.array([[0, len(samples) / corpus.RATE]])
            yield Case(case.name, np.pad(samples, 3 * corpus.RATE // 2), extent)


def _changed(cases: Iterable[Case], change: Callable[[Case, Rng], Samples]) -> Iterator[Case]:
    """Change the sound of each case. The seed is fixed, so every level gets the same draws."""
    rng = np.random.default_rng(0)
    for case in cases:
        samples = change(case, rng)
        yield replace(case, samples=samples / max(2 * float(np.abs(samples).max()), 1))


def _coughing(cases: Iterable[Case]) -> Iterator[Case]:
    return (case for case in cases if len(case.coughs))


def room(part: str, draw: Room = measured_room, source: Source = _thrice) -> Iterator[Case]:
    return _changed(source(part), lambda case, rng: rooms.in_room(case.samples, draw(part, rng)))


def talk(
    part: str, under_db: float, draw: Room = measured_room, source: Source = _thrice
) -> Iterator[Case]:
    def change(case: Case, rng: Rng) -> Samples:
        speech = rooms.in_room(bed(part, "speech", rng, len(case.samples)), draw(part, rng))
        return over(rooms.in_room(case.samples, draw(part, rng)), case.coughs, speech, under_db)

    return _changed(_coughing(source(part)), change)


def kitchen(part: str, under_db: float, source: Source = _thrice) -> Iterator[Case]:
    def change(case: Case, rng: Rng) -> Samples:
        noise = bed(part, "kitchen", rng, len(case.samples))
        return over(case.samples, case.coughs, noise, under_db)

    return _changed(_coughing(source(part)), change)


def _cut(rows: Sequence[corpus.Row]) -> Iterator[Case]:
    """Yield clips that each count as one cough, with a second of faint noise on both sides."""
    rng = np.random.default_rng(0)
    for row in rows:
        cough = row.samples()
        samples = np.pad(cough, corpus.RATE)
        samples += rng.normal(0, cough.std() / 100, len(samples)).astype(np.float32)
        yield Case(row.path, samples, np.array([[1, 1 + len(cough) / corpus.RATE]]))


def pocket(part: str) -> Iterator[Case]:
    """Yield the real coughs from a pocket or a table. Validation has none, and muffles its own."""

    def change(case: Case, rng: Rng) -> Samples:
        dull = muffled(case.samples, rng.uniform(500, 2000), corpus.RATE)
        return over(dull, case.coughs, bed(part, "phone", rng, len(dull)), rng.uniform(10, 25))

    real = [row for row in _rows(part, "phone") if row.label == "cough"]
    return _cut(real) if real else _changed(_alone(part), change)


def patients(part: str) -> Iterator[Case]:
    return _cut(_rows(part, "patients"))


def untimed(part: str) -> Iterator[Case]:
    """Yield the clips of coughing that have no times. Finding any cough in one is a hit."""
    sources = ("cough-clips", "coswara", "everyday")
    rows = [row for source in sources for row in _rows(part, source)]
    return _cut([row for row in rows if row.label in ("cough", "coughing")])


def busy(part: str) -> Iterator[Case]:
    """Yield real sound that holds no cough."""
    for row in (row for source in _BUSY[part] for row in _rows(part, source)):
        if row.label not in ("cough", "coughing"):
            yield Case(f"{row.source}: {row.label}", row.samples(), np.zeros((0, 2)))


CONDITIONS: dict[str, Source] = {
    "clean": clean,
    "room": room,
    "far": partial(room, draw=far_room),
    **{f"talk {db} dB": partial(talk, under_db=db) for db in LEVELS_DB},
    **{f"far talk {db} dB": partial(talk, under_db=db, draw=far_room) for db in LEVELS_DB},
    **{f"kitchen {db} dB": partial(kitchen, under_db=db) for db in LEVELS_DB},
    "alone far": partial(room, draw=far_room, source=_alone),
    "alone talk 5 dB": partial(talk, under_db=5, source=_alone),
    "alone kitchen 5 dB": partial(kitchen, under_db=5, source=_alone),
    "pocket": pocket,
    "patients": patients,
    "untimed": untimed,
    "busy": busy,
    "busy far": partial(room, draw=far_room, source=busy),
}


class Scanned(NamedTuple):
    """A case's name, coughs and length, with a model's rows of (start, end, center, score)."""

    name: str
    coughs: Times
    seconds: float
    rows: Times


def scanned(model: Model, cases: Iterable[Case]) -> list[Scanned]:
    return [
        Scanned(case.name, case.coughs, case.signals.seconds, model.scan(case.signals).rows)
        for case in cases
    ]


def tally(scans: Iterable[Scanned], threshold: float) -> Tally:
    tallies = (
        Tally.of(rows[rows[:, 3] >= threshold, 2].tolist(), list(coughs), seconds)
        for _, coughs, seconds, rows in scans
    )
    return sum(tallies, Tally())


def true_candidates(scan: Scanned, strengths: Times) -> Flags:
    """Flag for each cough the strongest candidate that starts near its start or its first half."""
    starts, found = scan.rows[:, 0], np.zeros(len(scan.rows), bool)
    for start, end in scan.coughs:
        near = (starts > start - 0.15) & (starts < max(start + 0.15, (start + end) / 2)) & ~found
        if near.any():
            found[np.where(near, strengths, -np.inf).argmax()] = True
    return found
