"""Automatic alignment: search, judge the evidence, and fit anchors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.signal import movement
from tussis.study.signal.signals import Signals
from tussis.study.signal.sync import paths, sound_events
from tussis.study.signal.sync.certainty import Certainty, certainty
from tussis.study.signal.sync.evidence import STEP, WITH_MOVEMENT, Evidence, likelihood
from tussis.study.signal.sync.fit import fit_anchors
from tussis.study.signal.sync.lines import Line, best_lines
from tussis.study.signal.sync.prior import Prior
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.wording import counted

Pairs = tuple[tuple[float, float], ...]

_FEWEST_PAIRS, _FEWEST_BESIDE_AN_ANCHOR, _FEWEST_FOR_A_GUESS = 5, 3, 2
_MOST_SOUNDS = 1000
# Log odds: 90 to 1 against chance, and 50 to 1 against any other offset. The second matters
# because people cough to a rhythm, which also fits when it is shifted by a beat.
_ENOUGH_EVIDENCE, _ENOUGH_LEAD = 4.5, 4.0
# Hours of motion have restless spells that bouts fit by chance, and a free path seeks them out.
_LONG_SECONDS, _MORE_FOR_A_LINE, _MORE_FOR_A_PATH = 1800, 1.0, 6.0
# Sudden sounds are a second try, and come in tighter clusters than coughs.
_MORE_FOR_ANY = 3.0
# A path that bends is believed only with these log odds over the line.
_WORTH_BENDING, _PASSING_OVER = 1.0, 2.5
# An anchor that is further than this from the result is contradicted by it.
_AGREEING = 0.4


@dataclass(frozen=True)
class Course:
    """One way to align. `pairs` are the (audio, motion) times of the events that it matches.

    `missed` are the audio times of the sure sounds that meet no movement.
    """

    anchors: Pairs = ()
    pairs: Pairs = ()
    missed: tuple[float, ...] = ()

    def certainty(self, whole: Span) -> Certainty:
        matched = [audio for audio, _ in self.pairs]
        return certainty(TimeMap(self.anchors), whole, matched, self.missed)


@dataclass(frozen=True)
class Alignment:
    """The outcome of aligning automatically: a `course` if it is sure, or else a few `guesses`.

    `reason` tells a person what it rests on, or what was lacking.
    """

    reason: str
    course: Course = Course()
    guesses: tuple[Course, ...] = ()

    @property
    def confident(self) -> bool:
        return bool(self.course.anchors)

    @property
    def anchors(self) -> Pairs:
        return self.course.anchors


def _course(evidence: Evidence, offsets: Times, drift: float | None, *, bends: bool) -> Course:
    if not len(pairs := evidence.pairs(offsets)):
        return Course()
    anchors = fit_anchors(pairs[:, 0], pairs[:, 1] - pairs[:, 0], drift, bends=bends)
    is_missed = ~evidence.met(offsets) & (evidence.moves > WITH_MOVEMENT / 2)
    matched = tuple((sound, moved) for sound, moved in pairs.tolist())
    return Course(tuple(anchors), matched, tuple(evidence.sounds[is_missed].tolist()))


def _straight(line: Line, evidence: Evidence) -> Course:
    return _course(evidence, line.at(evidence.sounds), line.drift, bends=False)


def _at_its_best(line: Line, evidence: Evidence) -> float:
    """Return a line's log odds, if it may pass over runs of sounds that meet no movement.

    A bent path must beat that, or it would win by chasing a visitor's coughs.
    """
    on, off = 0.0, -_PASSING_OVER
    for odds in np.log(evidence.factors_along(line.at(evidence.sounds))).tolist():
        on, off = max(on, off) + odds, max(off, on - _PASSING_OVER)
    return max(on, off)


def _following(line: Line, evidence: Evidence, reach: float, progress: Progress) -> Course:
    """Follow a line, and leave it for jumps and wander only where the evidence bears them."""
    tried = (
        paths.path_near(line, evidence, freedom, reach, part_of(progress, index, 2))
        for index, freedom in enumerate((paths.TIGHT, paths.LOOSE))
    )
    path = max(tried, key=lambda each: each.evidence)
    if path.evidence < _at_its_best(line, evidence) + _WORTH_BENDING:
        return _straight(line, evidence)
    return _course(evidence, path.offsets, line.drift, bends=True)


def _sure(course: Course, prior: Prior, found: str) -> Alignment:
    """Word a confident result, and say if a rater's anchor disagrees with it."""
    reason, clocks = f"{len(course.pairs):,} of {found} meet a movement.", TimeMap(course.anchors)
    errors = [abs(clocks.to_motion(audio) - moved) for audio, moved in prior.anchors]
    if (worst := max(errors, default=0)) > _AGREEING:
        reason += f" That contradicts an anchor by {worst:.1f} s."
    return Alignment(reason, course)


def by_sounds(
    evidence: Evidence, kind: str, prior: Prior, progress: Progress = unwatched, *, more: float = 0
) -> Alignment:
    """Try a straight line, and then a free path. `kind` is what the sounds are called.

    A line through a long recording needs `more` log odds than usual.
    """
    found, evidence = counted(len(evidence.sounds), kind), evidence.best(_MOST_SOUNDS)
    fewest = _FEWEST_BESIDE_AN_ANCHOR if prior.anchors else _FEWEST_PAIRS
    if len(evidence.sounds) < fewest:
        return Alignment(f"The sound has {found}, and at least {fewest} are needed.")
    lines, odds = best_lines(evidence, prior, part_of(progress, 0, 2))
    rest = part_of(progress, 1, 2)
    is_long = len(evidence.likelihood) * STEP > _LONG_SECONDS
    odds -= is_long * (_MORE_FOR_A_LINE + more)
    if odds >= _ENOUGH_EVIDENCE and lines[0].share > 1 / (1 + np.exp(-_ENOUGH_LEAD)):
        course = _following(lines[0], evidence, prior.reach, rest)
    else:
        path = paths.free_path(evidence, prior, rest)
        free = path.evidence - is_long * _MORE_FOR_A_PATH
        is_sure = free >= _ENOUGH_EVIDENCE and path.lead >= _ENOUGH_LEAD
        course = _course(evidence, path.offsets, None, bends=True) if is_sure else Course()
        odds = max(odds, free)
    if len(course.pairs) >= fewest:
        return _sure(course, prior, found)
    reason = f"No offset matches the {found} to movements clearly better than chance would."
    if odds >= _ENOUGH_EVIDENCE and not course.pairs:
        reason = f"The {found} fit the movements about as well at several offsets."
    guesses = (_straight(line, evidence) for line in lines)
    return Alignment(
        reason, guesses=tuple(g for g in guesses if len(g.pairs) >= _FEWEST_FOR_A_GUESS)
    )


def align(
    signals: Signals,
    cough_starts: Sequence[float],
    chances: Sequence[float] | None = None,
    *,
    prior: Prior | None = None,
    by_any: bool = True,
    movements: movement.Movements | None = None,
    progress: Progress = unwatched,
) -> Alignment:
    """Align by the coughs, each a true one by its chance, or else `by_any` sudden sound.

    `movements` spares a second try the survey of the motion.
    """
    assert signals.sound is not None
    assert signals.motion is not None
    prior = prior or Prior()
    movements = movements or movement.survey(signals.motion, part_of(progress, 0, 4))
    if len(movements.times) < _FEWEST_PAIRS:
        return Alignment(f"The motion has only {counted(len(movements.times), 'clear movement')}.")
    starts, firsts = np.unique(cough_starts, return_index=True)
    # On a day of few coughs, most proposals short of certainty are false alarms.
    moves = (
        WITH_MOVEMENT * (np.ones(len(starts)) if chances is None else np.take(chances, firsts)) ** 6
    )
    coughs = Evidence(starts, moves, movements, likelihood(movements, signals.motion.seconds))
    coughs = coughs.best(_MOST_SOUNDS)
    bursts = np.maximum.accumulate(sound_events.bursts(signals.sound, coughs.sounds))
    by_coughs = by_sounds(replace(coughs, sounds=bursts), "cough", prior, part_of(progress, 1, 4))
    if by_coughs.confident or not by_any:
        return by_coughs
    times, levels = sound_events.sharp_sounds(signals.sound, part_of(progress, 2, 4))
    loudest = np.sort(times[np.argsort(-levels)[:_MOST_SOUNDS]])
    sudden = replace(coughs, sounds=loudest, moves=np.full(len(loudest), WITH_MOVEMENT))
    found = by_sounds(sudden, "sudden sound", prior, part_of(progress, 3, 4), more=_MORE_FOR_ANY)
    return found if found.confident else by_coughs
