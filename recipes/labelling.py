"""Model labels for the corpus's cough clips, whose coughs nobody has timed."""

import numpy as np

from benchmarks import corpus
from tussis.detectors.model import Model
from tussis.detectors.training.clips import Clip
from tussis.study.arrays import Samples
from tussis.study.signal.extent import loudness
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span, runs, subtract

# In the published labels, a burst that rises by less than the first out of the cough before it is
# mostly part of that cough, unless a model is certain of it. Under the second, it is in doubt.
_AFTERBURST_DB, _DOUBTFUL_DB, _CERTAIN = 30, 24, 0.85
_SURE, _POSSIBLE = 0.5, 0.05


def _rise(sound: SoundArray, start: float) -> float:
    _, decibels = loudness(sound, Span(start - 0.15, start + 0.15))
    return float(decibels[len(decibels) // 2 :].max() - decibels.min())


def _loud(sound: SoundArray) -> list[Span]:
    """Find the stretches within 20 dB of the loudest moment."""
    times, decibels = loudness(sound, Span(0, sound.frames / sound.rate))
    loud = runs(decibels > decibels.max() - 20).tolist()
    return [Span(float(times[first]), float(times[last - 1]) + 0.01) for first, last in loud]


def model_labelled(labeller: Model, samples: Samples) -> Clip:
    """Label a clip that is known to hold coughing. What `labeller` doubts is left unlearnt.

    Its best candidate counts however weak it is, so that the coughs which the labeller would miss
    are learnt too.
    """
    sound = SoundArray(samples, corpus.RATE)
    proposals = labeller.scan(Signals(sound)).above(_POSSIBLE)
    enough = min(_SURE, max((proposal.score for proposal in proposals), default=0))
    coughs: list[Span] = []
    unsure, unsplit = [], []
    for proposal in proposals:
        span = Span(proposal.start, proposal.end)
        follows = bool(coughs) and span.start - coughs[-1].end < 0.05
        rise = _rise(sound, span.start) if follows else np.inf
        if rise < _AFTERBURST_DB and proposal.score < _CERTAIN:
            coughs[-1] = Span(coughs[-1].start, span.end)
        elif rise < _DOUBTFUL_DB or (follows and proposal.score < enough):
            coughs[-1] = Span(coughs[-1].start, span.end)
            unsplit.append(Span(span.start, span.start).widened(0.09))
        elif proposal.score >= enough:
            coughs.append(span)
        else:
            unsure.append(span)
    unsure += subtract(_loud(sound), (Span(start - 0.08, end + 0.06) for start, end in coughs))
    return Clip(samples, *(np.reshape(spans, (-1, 2)) for spans in (coughs, unsure, unsplit)))


def single_cough(labeller: Model, samples: Samples) -> Clip:
    """Label a clip that was cut around one cough: by `labeller`, or else from its steepest rise."""
    if len((clip := model_labelled(labeller, samples)).coughs):
        return clip
    whole = Span(0, len(samples) / corpus.RATE)
    times, decibels = loudness(SoundArray(samples, corpus.RATE), whole)
    rising = np.diff(decibels[: decibels.argmax() + 1], prepend=decibels[0])
    start = max(float(times[rising.argmax()]) - 0.01, 0)
    return Clip(samples, np.array([[start, min(start + 0.3, whole.end)]]))
