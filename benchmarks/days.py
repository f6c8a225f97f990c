"""Composite days: real coughs in bouts, among real talk and noise, from one part of the corpus.

A part has about two hours of other sound and under 200 timed coughs, so a day repeats them, each
time at another speed, level and place.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks import conditions, corpus
from tussis.detectors.training.clips import Clip, cut_out
from tussis.detectors.training.rooms import in_room
from tussis.study.arrays import Samples, Times
from tussis.study.store.files import written_whole

FOLDER = corpus.CACHE / "days"
Rng = np.random.Generator
_BLOCK, _TALK, _NOISE = 20, 0.22, 0.4
_LOOK_ALIKES = ("laughing", "laughter", "clearthroat", "person sneeze", "breathing", "snoring")
_LOOK_ALIKES_AN_HOUR = 10
# In decibels of full scale: the lowest and the highest level of each.
_COUGH_DB, _OTHER_DB, _FLOOR_DB = (-32, -20), (-46, -30), -62


@dataclass(frozen=True)
class Day:
    """A sound file, and the (start, end) of every cough in it."""

    path: Path
    coughs: Times


def _at_level(rng: Rng, samples: Samples, level: float, limits: tuple[int, int]) -> Samples:
    return samples * np.float32(10 ** (rng.uniform(*limits) / 20) / (level + 1e-9))


def _bout(rng: Rng, part: str, cases: list[conditions.Case], count: int) -> tuple[Samples, Times]:
    """Make a bout of one person's coughs. Half of the bouts are heard across a room."""
    case, speed = cases[int(rng.integers(len(cases)))], rng.uniform(0.9, 1.1)
    first, pieces, extents, at = int(rng.integers(len(case.coughs))), [], [], 0.0
    for number in range(count):
        cut = cut_out(
            Clip(case.samples), case.coughs[(first + number) % len(case.coughs)], corpus.RATE
        )
        cough = soxr.resample(cut, corpus.RATE * speed, corpus.RATE)
        pieces.append(np.pad(cough, (0, int(rng.uniform(0.03, 0.4) * corpus.RATE))))
        extents.append((at, at + len(cough) / corpus.RATE))
        at += len(pieces[-1]) / corpus.RATE
    sound = np.pad(np.concatenate(pieces), (0, corpus.RATE))
    if rng.random() < 0.5:
        sound = in_room(sound, conditions.far_room(part, rng))
    level = conditions.cough_level(sound, np.array(extents))
    return _at_level(rng, sound, level, _COUGH_DB), np.array(extents)


def _bouts(rng: Rng, part: str, coughs: int, blocks: int) -> dict[int, tuple[Samples, Times]]:
    """Place bouts of 2.5 coughs on average, by block. Some hours have far more than others."""
    sizes: list[int] = []
    while sum(sizes) < coughs:
        sizes.append(min(int(rng.geometric(0.4)), 8, coughs - sum(sizes)))
    busy = np.repeat(rng.gamma(1.0, size=blocks // 90 + 1), 90)[:blocks]
    places = rng.choice(blocks, len(sizes), replace=False, p=busy / busy.sum())
    cases = [case for case in conditions.clean(part) if len(case.coughs)]
    return {int(at): _bout(rng, part, cases, n) for at, n in zip(places, sizes, strict=True)}


def _beds(rng: Rng, part: str) -> tuple[Samples, Samples]:
    """Return all the talk, a minute to a room; and all the other sound, each clip at one level."""
    cases = list(conditions.busy(part))
    beds = []
    for is_talk in (True, False):
        clips = [c.samples for c in cases if c.name.endswith("speech") == is_talk]
        # Measured by its mean, a single knock would be deafening.
        levels = [max(clip.std(), np.abs(clip).max() / 12) + 1e-9 for clip in clips]
        beds.append(np.concatenate([clips[i] / levels[i] for i in rng.permutation(len(clips))]))
    minutes = np.array_split(beds[0], len(beds[0]) // (60 * corpus.RATE))
    talk = np.concatenate([in_room(each, conditions.measured_room(part, rng)) for each in minutes])
    return talk, beds[1]


def day(part: str, coughs: int, hours: float = 24) -> Day:
    """Return a day with that many coughs. It is made once, and kept in the cache."""
    path = FOLDER / f"{part}-{coughs}-{hours:g}.wav"
    if path.exists():
        return Day(path, np.load(path.with_suffix(".npy")))
    rng, blocks, size = (
        np.random.default_rng(coughs),
        int(hours * 3600 / _BLOCK),
        _BLOCK * corpus.RATE,
    )
    bouts, (talk, noise) = _bouts(rng, part, coughs, blocks), _beds(rng, part)
    alikes = [c.samples for c in conditions.busy(part) if c.name.split(": ")[1] in _LOOK_ALIKES]
    floor, truth = rng.normal(0, 10 ** (_FLOOR_DB / 20), 2 * size).astype(np.float32), []
    with written_whole(path) as scratch, soundfile.SoundFile(scratch, "w", corpus.RATE, 1) as file:
        for index in range(blocks):
            block, kind = floor[(at := rng.integers(size)) : at + size].copy(), rng.random()
            if kind < _TALK + _NOISE:
                bed, speed = talk if kind < _TALK else noise, rng.uniform(0.9, 1.1)
                piece = bed[(at := rng.integers(len(bed) - 2 * size)) : at + int(size * speed) + 9]
                piece = soxr.resample(piece, corpus.RATE * speed, corpus.RATE, "QQ")[:size]
                block += _at_level(rng, piece, 1, _OTHER_DB)
            if index in bouts:
                sound, extents = bouts[index]
                at = rng.integers(max(size - len(sound), 1))
                block[at : at + len(sound)] += sound[: size - at]
                truth.append(extents + index * _BLOCK + at / corpus.RATE)
            elif rng.random() < _LOOK_ALIKES_AN_HOUR * _BLOCK / 3600:
                sound = alikes[rng.integers(len(alikes))][: size // 2]
                at = rng.integers(size // 2)
                block[at : at + len(sound)] += _at_level(
                    rng, sound, np.abs(sound).max() / 6, _COUGH_DB
                )
            file.write(np.clip(block, -1, 1))
        np.save(path.with_suffix(".npy"), np.concatenate(truth))
    return Day(path, np.concatenate(truth))
