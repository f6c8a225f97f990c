"""Composite recordings: real coughs laid over the motion corpus at known times."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import signal

from benchmarks import corpus
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.labelled import Labelled
from tussis.study.records import Mark
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray

_LOOK_ALIKES = {"throat clearing": "clearthroat", "laugh": "laughter", "speech": "speech"}


@dataclass(frozen=True)
class Composite:
    """`audio` and `motion` are the true times of the coughs that are in both signals."""

    signals: Signals
    audio: Times
    motion: Times
    ends: Times

    def labelled(self, subject: Labelled) -> Labelled:
        """With only the wearer's audible coughs marked."""
        key = subject.recording.id
        marks = [
            Mark(recording=key, rater="", start=start, end=end, center=(start + end) / 2)
            for start, end in zip(self.audio.tolist(), self.ends.tolist(), strict=True)
        ]
        return replace(subject, signals=self.signals, marks=marks)


@cache
def sounds_of(coughs_from: str) -> dict[str, list[Samples]]:
    sounds = {
        "cough": [
            row.samples()[int(start * corpus.RATE) : int(end * corpus.RATE)]
            for row in corpus.rows(coughs_from)
            for start, end in row.coughs()
        ]
    }
    office = [row for row in corpus.rows("validation") if row.source == "office"]
    return sounds | {
        label: [row.samples() for row in office if row.label == name]
        for label, name in _LOOK_ALIKES.items()
    }


def movement_times(subject: Labelled) -> Times:
    """For each mark, the peak of the high-passed magnitude from 0.2 s before to 0.5 s after.

    Found apart from the product's own measure of salience, so as not to mark its own work.
    """
    motion = subject.signals.motion
    assert motion is not None
    sections = signal.butter(2, 1.5, "highpass", fs=motion.rate, output="sos")
    size = np.linalg.norm(signal.sosfiltfilt(sections, motion.values, axis=0), axis=1)
    firsts = [int((mark.center - 0.2) * motion.rate) for mark in subject.marks]
    peaks = [first + size[first : first + int(0.7 * motion.rate)].argmax() for first in firsts]
    return np.array([peak / motion.rate for peak in peaks])


def composite(
    subject: Labelled,
    seed: int,
    *,
    clock_faults: bool = True,
    coughs_from: str = "evaluate",
    bystanders: int = 5,
) -> Composite:
    """Each cough's labelled start falls on the peak of its movement.

    The clocks are up to 60 s and 500 ppm apart, with a 300 ms jump among the coughs. A tenth of
    the coughs are silent, and `bystanders` have no movement. Look-alikes have their own sounds.
    """
    rng, motion = np.random.default_rng(seed), subject.signals.motion
    assert motion is not None
    moments = movement_times(subject)
    is_cough = np.array([mark.is_cough for mark in subject.marks])
    jump_at = rng.uniform(*np.percentile(moments[is_cough], [20, 80]))
    offset, drift, jump = rng.uniform(-60, 60), rng.uniform(-5e-4, 5e-4), rng.choice([-0.3, 0.3])
    audio = (
        (moments - offset - jump * (moments > jump_at)) / (1 + drift) if clock_faults else moments
    )
    seconds = motion.seconds - offset * clock_faults
    samples = rng.normal(0, 0.002, int(seconds * corpus.RATE)).astype(np.float32)

    heard = (audio > 0) & (audio < seconds - 4) & (rng.random(len(audio)) > 0.1)
    events = [
        (t, mark.label) for t, mark, on in zip(audio, subject.marks, heard, strict=True) if on
    ]
    lengths = {}
    for time, label in [*events, *((t, "cough") for t in rng.uniform(0, seconds - 4, bystanders))]:
        if choices := sounds_of(coughs_from).get(label):
            clip = choices[int(rng.integers(len(choices)))][: 4 * corpus.RATE]
            first, lengths[time] = int(time * corpus.RATE), len(clip) / corpus.RATE
            samples[first : first + len(clip)] += clip / np.abs(clip).max() * rng.uniform(0.2, 0.7)
    both = heard & is_cough
    return Composite(
        Signals(SoundArray(samples, corpus.RATE), motion),
        audio[both],
        moments[both],
        np.array([t + lengths[t] for t in audio[both]]),
    )
