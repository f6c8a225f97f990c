"""Automatic alignment: search, judge the evidence, and fit anchors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.signal import movement
from tussis.study.signal.signals import Signals
from tussis.study.signal.sync import sound_events
from tussis.study.signal.sync.fit import fit_anchors
from tussis.study.signal.sync.search import Path, search
from tussis.study.wording import counted

REACH = 600.0
_FEWEST_PAIRS = 5
_MOST_SOUNDS = 1000
_PAIRING_SECONDS = 0.25
# Log odds: over 30 to 1 against chance, and 50 to 1 against any other offset. The second matters
# because people cough to a rhythm, which also fits when it is shifted by a beat.
_ENOUGH_EVIDENCE, _ENOUGH_LEAD = 3.5, 4.0


@dataclass(frozen=True)
class Alignment:
    """The outcome of aligning automatically. `anchors` is empty unless it is `confident`.

    `pairs` are the (audio, motion) times of the events that were matched, and `reason` tells a
    person what it rests on or what was lacking.
    """

    confident: bool
    reason: str
    anchors: tuple[tuple[float, float], ...] = ()
    pairs: tuple[tuple[float, float], ...] = ()


def _pairs(sounds: Times, path: Path, times: Times, sizes: Times) -> Times:
    """Pair each sound with the largest unpaired movement near where the path puts it."""
    pairs: dict[float, float] = {}
    for sound, expected in zip(sounds, sounds + path.offsets, strict=True):
        first, last = np.searchsorted(
            times, [expected - _PAIRING_SECONDS, expected + _PAIRING_SECONDS]
        )
        if first < last:
            pairs.setdefault(times[first + sizes[first:last].argmax()], sound)
    return np.array([(sound, moved) for moved, sound in pairs.items()]).reshape(-1, 2)


def _attempt(
    signals: Signals,
    sounds: Times,
    kind: str,
    movements: tuple[Times, Times],
    starts: Sequence[float],
    reach: float,
    progress: Progress,
) -> Alignment:
    assert signals.motion is not None
    found = counted(len(sounds), kind)
    if len(sounds) < _FEWEST_PAIRS:
        return Alignment(False, f"The sound has {found}, and at least {_FEWEST_PAIRS} are needed.")
    paths = (
        search(
            sounds,
            movements,
            signals.motion.seconds,
            expected=start,
            reach=reach,
            progress=progress,
        )
        for start in starts
    )
    path = max(paths, key=lambda each: each.evidence)
    pairs, evidence = (
        _pairs(sounds, path, *movements),
        max(path.evidence - np.log(len(starts)), 0.0),
    )
    if evidence < _ENOUGH_EVIDENCE or len(pairs) < _FEWEST_PAIRS:
        reason = f"No offset matches the {found} to movements clearly better than chance would."
    elif path.lead < _ENOUGH_LEAD:
        reason = f"The {found} fit the movements about as well at several offsets."
    else:
        return Alignment(
            True,
            f"{len(pairs):,} of {found} meet a movement.",
            tuple(fit_anchors(pairs[:, 0], pairs[:, 1] - pairs[:, 0])),
            tuple((sound, moved) for sound, moved in pairs.tolist()),
        )
    return Alignment(False, reason)


def align(
    signals: Signals,
    cough_starts: Sequence[float],
    *,
    starts: Sequence[float] = (0.0,),
    reach: float = REACH,
    progress: Progress = unwatched,
) -> Alignment:
    """Align by the coughs, or else by all sudden sounds. `starts` are offsets to try."""
    assert signals.sound is not None
    assert signals.motion is not None
    movements = movement.peaks(signals.motion, part_of(progress, 0, 4))
    if len(movements[0]) < _FEWEST_PAIRS:
        return Alignment(
            False, f"The motion has only {counted(len(movements[0]), 'clear movement')}."
        )
    spread = np.sort(cough_starts)[:: len(cough_starts) // (_MOST_SOUNDS + 1) + 1]
    coughs = np.unique(sound_events.bursts(signals.sound, spread))
    by_coughs = _attempt(
        signals, coughs, "cough", movements, starts, reach, part_of(progress, 1, 4)
    )
    if by_coughs.confident:
        return by_coughs
    times, levels = sound_events.sharp_sounds(signals.sound, part_of(progress, 2, 4))
    loudest = np.sort(times[np.argsort(-levels)[:_MOST_SOUNDS]])
    by_any = _attempt(
        signals, loudest, "sudden sound", movements, starts, reach, part_of(progress, 3, 4)
    )
    return by_any if by_any.confident else by_coughs
