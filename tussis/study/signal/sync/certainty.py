"""How sure an alignment is at each time, and where one more anchor would help most."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tussis.study.arrays import Times
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span, runs

# With more doubt than this, in seconds, a cough could be laid on its neighbour's movement.
SURE_WITHIN = 0.25
# Standard deviations: of one matched event, of a clock's drift, and of its wander in a second.
_JITTER, _DRIFT, _WANDER = 0.05, 100e-6, 0.0003
_POINTS = 300
# The offset is lost, by at least this many seconds, where so few of so many bouts meet a movement.
_LOST, _MET_BY_CHANCE, _BOUTS, _BOUT_SECONDS = 1.0, 2, 9, 10.0


@dataclass(frozen=True, eq=False)
class Certainty:
    """By how many seconds the offset may be off at each of the audio `times`: two deviations."""

    times: Times
    doubts: Times

    @property
    def unsure(self) -> list[Span]:
        return self.worse_than(SURE_WITHIN)

    def worse_than(self, seconds: float) -> list[Span]:
        found = runs(self.doubts > seconds).tolist()
        edges = np.concatenate(
            [self.times[:1], (self.times[1:] + self.times[:-1]) / 2, self.times[-1:]]
        )
        return [Span(float(edges[first]), float(edges[last])) for first, last in found]

    def at(self, times: Times) -> Times:
        return np.asarray(np.interp(times, self.times, self.doubts))

    def best_anchor(self, coughs: Times) -> float | None:
        """Return the cough, or else the time, that is most in doubt. None if all is sure."""
        for times in (coughs, self.times):
            if len(times) and (doubts := self.at(times)).max() > SURE_WITHIN:
                return float(times[doubts.argmax()])
        return None


def _from_events(times: Times, events: Times) -> Times:
    """Return the deviation that is left of a drifting, wandering offset, measured at `events`."""
    events = events[:: len(events) // _POINTS + 1]
    every = np.concatenate([events, times]) - events[0]
    far = np.abs(every)
    together = (far[:, None] + far - np.abs(every[:, None] - every)) / 2
    prior = 100 + _DRIFT**2 * np.outer(every, every) + _WANDER**2 * together
    known, across = prior[: len(events), : len(events)], prior[: len(events), len(events) :]
    solved = np.linalg.solve(known + _JITTER**2 * np.eye(len(events)), across)
    return np.asarray(
        np.sqrt(np.maximum(prior.diagonal()[len(events) :] - (across * solved).sum(0), 0))
    )


def _from_jumps(times: Times, clocks: TimeMap) -> Times:
    """Return the doubt between anchors that the drift does not join: the jump may be anywhere."""
    audio, motion = np.array(clocks.anchors).T
    doubts = np.zeros(len(times))
    jumps = np.abs(np.diff(motion - audio) - np.diff(audio) * clocks.drift_ppm / 1e6)
    for start, end, jump in zip(audio, audio[1:], jumps, strict=False):
        along = np.clip((times - start) / (end - start), 0, 1)
        doubts += 2 * jump * np.sqrt(along * (1 - along))
    return doubts


def _from_missed(times: Times, events: Times, missed: Times) -> Times:
    """Return a doubt wherever bout after bout meets no movement, but for one or two by chance."""
    sounds = np.sort(np.concatenate([events, missed]))
    firsts = np.flatnonzero(np.diff(sounds, prepend=-np.inf) > _BOUT_SECONDS)
    met = np.add.reduceat(np.isin(sounds, events) - 0.5, firsts) >= 0
    borders, doubts = np.concatenate([[-np.inf], sounds[firsts], [np.inf]]), np.zeros(len(times))
    for first in range(len(met) - _BOUTS + 1):
        if met[first : first + _BOUTS].sum() <= _MET_BY_CHANCE:
            lost = first + np.flatnonzero(~met[first : first + _BOUTS])
            doubts[(times > borders[lost[0]]) & (times < borders[lost[-1] + 2])] = _LOST
    return doubts


def certainty(
    clocks: TimeMap, whole: Span, matched: Sequence[float] = (), missed: Sequence[float] = ()
) -> Certainty:
    """Judge an alignment by its anchors, or by the times of the sounds `matched` and `missed`."""
    return _certainty(clocks, whole, tuple(matched), tuple(missed))


# The window asks several times for each picture of an alignment.
@lru_cache(maxsize=2)
def _certainty(
    clocks: TimeMap, whole: Span, matched: tuple[float, ...], missed: tuple[float, ...]
) -> Certainty:
    times = np.linspace(*whole, _POINTS)
    events = np.sort(matched or [audio for audio, _ in clocks.anchors])
    doubts = np.hypot(2 * _from_events(times, events), _from_jumps(times, clocks))
    return Certainty(times, np.maximum(doubts, _from_missed(times, events, np.array(missed))))
