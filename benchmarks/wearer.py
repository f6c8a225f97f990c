"""Telling the wearer's coughs from others' by motion: `python -m benchmarks.wearer`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from benchmarks import daily_motion, motion_corpus
from benchmarks.composites import composite
from benchmarks.worn_days import worn_day
from tussis.study.arrays import Times
from tussis.study.signal.signals import Signals
from tussis.study.signal.time_map import TimeMap
from tussis.study.signal.wearer import UNLIKELY, Wearer

Case = tuple[Signals, Times, Times]


def _days(*, crowded: bool) -> Iterator[Case]:
    for seed, wearer in enumerate(3 * daily_motion.wearers()):
        day = worn_day(wearer, 2000 + seed, hours=4, crowded=crowded)
        ends = np.array([0, day.signals.seconds])
        clocks = TimeMap(tuple(zip(ends, day.to_motion(ends), strict=True)))
        yield replace(day.signals, time_map=clocks), day.own, day.others


def _sitting() -> Iterator[Case]:
    for seed, subject in enumerate(3 * motion_corpus.subjects()):
        made = composite(subject, seed, clock_faults=False, coughs_from="validation", bystanders=0)
        others = np.random.default_rng(seed).uniform(0, made.signals.seconds, 9)
        yield replace(made.signals, time_map=TimeMap(((0, 0),))), made.audio, others


def _print(title: str, cases: Iterator[Case]) -> None:
    found = []
    for signals, own, others in cases:
        wearer = Wearer.of(signals, every := [*own, *others])
        assert wearer is not None
        found.append([wearer.chances(every), np.arange(len(every)) < len(own)])
    chances, is_own = np.hstack(found)
    for whose, theirs in (("the wearer's", is_own == 1), ("others'", is_own == 0)):
        flagged, untold = np.mean(chances[theirs] < UNLIKELY), np.isnan(chances[theirs]).mean()
        print(
            f"{title}, {theirs.sum()} of {whose}: flagged {flagged:.1%}, cannot tell {untold:.0%}"
        )
    for low, high in pairwise((0, UNLIKELY, 0.6, 0.9, 1)):
        within = (chances > low) & (chances <= high)
        said, true = chances[within].mean(), is_own[within].mean()
        print(f"  {within.sum()} with a mean chance of {said:.2f}: {true:.2f} are the wearer's")


def main() -> None:
    _print("Daily motion, jolts added", _days(crowded=False))
    _print("Daily motion, crowded", _days(crowded=True))
    _print("Sitting", _sitting())


if __name__ == "__main__":
    main()
