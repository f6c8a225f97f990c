"""The corpus of daily motion: ten people who walk, talk, laugh and cough, without sound.

It says what each half minute is, and has no cough times. Those found here are model-labelled.
"""

import csv
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import signal

from benchmarks import corpus
from tussis.formats import motion as motion_files
from tussis.study.arrays import Times
from tussis.study.datasets.labelled import Labelled
from tussis.study.records import Mark, Recording
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span

MOVING, COUGHING = "moving", "coughing"
_GAITS = ("normalWalking", "shuffleWalking", "running", "ascending", "descending")
# Marking every fifth cough gives each person about as many as the sitting people have.
_EVERY = 5
_BREATHING = {"breathingNormal": "resting", "singing": "talking"}


class Activity(NamedTuple):
    span: Span
    kind: str


@dataclass(frozen=True)
class Wearer:
    name: str
    motion: Motion
    activities: list[Activity]

    def spans(self, kind: str) -> list[Span]:
        return [each.span for each in self.activities if each.kind == kind]

    def coughs(self) -> Times:
        """Return the times of the larger half of the jolts in the half minutes of coughing.

        They are found apart from the product's measure of salience, so as not to mark its own work.
        """
        rate, found = self.motion.rate, []
        sections = signal.butter(2, 1.5, "highpass", fs=rate, output="sos")
        size = np.linalg.norm(signal.sosfiltfilt(sections, self.motion.values, axis=0), axis=1)
        for start, end in self.spans(COUGHING):
            first = int((start + 1) * rate)
            own = size[first : int((end - 1) * rate)]
            peaks = signal.find_peaks(own, height=2 * np.median(own), distance=0.4 * rate)[0]
            found.append((first + peaks[own[peaks] >= np.median(own[peaks])]) / rate)
        return np.concatenate(found)

    def labelled(self) -> Labelled:
        """Return the recording with a few marks, and all but its coughing taken as reviewed."""
        recording = Recording(name=self.name, subject=self.name, seconds=self.motion.seconds)
        free = [each.span for each in self.activities if each.kind != COUGHING]
        marks = [
            Mark(recording=recording.id, rater="model-labelled", start=time, end=time, center=time)
            for time in self.coughs()[::_EVERY].tolist()
        ]
        return Labelled(recording, Signals(motion=self.motion), marks, reviewed=free)


def _kind(activity: str, breathing: str) -> str:
    if activity in _GAITS:
        return MOVING
    return "fidgeting" if activity == "miscMovement" else _BREATHING.get(breathing, breathing)


@cache
def wearers() -> list[Wearer]:
    found = []
    for folder in sorted((corpus.ROOT / "daily-motion").glob("s*")):
        _, *rows = csv.reader((folder / "activities.csv").read_text(encoding="utf-8").splitlines())
        activities = [Activity(Span(float(a), float(b)), _kind(*what)) for a, b, *what in rows]
        motion = motion_files.read(folder / "accel.csv", corpus.CACHE)
        found.append(Wearer(folder.name, motion, activities))
    return found
