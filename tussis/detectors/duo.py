"""The default detector: the CNN proposes, and a transformer gives a second opinion."""

from collections.abc import Sequence

import numpy as np

from tussis.detectors import audibility
from tussis.detectors.cnn import Cnn
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.picking import score_curve
from tussis.detectors.second_opinion import SecondOpinion
from tussis.study.arrays import Times
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Sound

# Weaker candidates are too many to hear again. They are kept, with the CNN's word for both.
_WORTH_HEARING = 0.05
# The least that a score is, so that it never prints as 0.
_FAINTEST = 0.001
_LIKELY = 0.5
_IN_DOUBT, _PACES = (0.15, 0.98), (0.875, 1.125)
# In seconds. Neither is a whole number of frames, so that rounding never decides.
_TOUCHING, _BOUT = 0.03, 2.99
# The columns of `evidence`.
EVIDENCE = 6


def describe(
    cnn: ModelFile, second: ModelFile, *, fusion: Sequence[float], audible: Sequence[float]
) -> ModelFile:
    """Make the file of both networks. The weights are those of `evidence` and of `audibility`."""
    settings = {"fusion": list(fusion), "audibility": list(audible), "paces": list(_PACES)}
    parts = {"cnn": cnn, "second": second}
    return ModelFile.of_parts("duo", parts, threshold=0.5, settings=settings, card={})


def evidence(rows: Times, second: Times) -> Times:
    """Return a row for each of the CNN's candidates, whose weighted sum is its log odds.

    Beside both scores, its neighbours count. Coughs come in bouts, so a sure cough nearby speaks
    for it. One that ends just where it begins makes it the next of a peal if that is short, but
    more likely its tail if that is long.
    """
    starts, ends, _, first = rows.T
    both = np.clip(np.column_stack([first, second]), 0.002, 0.998)
    mean = np.sqrt(both.prod(axis=1))
    tail, bout = np.zeros((2, len(rows)))
    tail[1:] = mean[:-1] * (starts[1:] - ends[:-1] < _TOUCHING)
    for apart in range(1, len(rows)):
        if not (near := starts[apart:] - starts[:-apart] < _BOUT).any():
            break
        bout[apart:] = np.maximum(bout[apart:], near * mean[:-apart] ** 4)
        bout[:-apart] = np.maximum(bout[:-apart], near * mean[apart:] ** 4)
    long_tail = tail * np.minimum(np.roll(ends - starts, 1), 1)
    return np.column_stack([np.log(both / (1 - both)), tail, long_tail, bout, np.ones(len(rows))])


def chances(weighed: Times, fusion: Sequence[float]) -> Times:
    """Turn rows of `evidence` into the chance that each candidate is a cough."""
    return np.asarray(np.maximum(0.5 + 0.5 * np.tanh(weighed @ np.array(fusion) / 2), _FAINTEST))


class Duo(Model):
    """Its score estimates the chance that a candidate is a cough. Its scans name poor sound."""

    judges_sound = True

    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self.cnn, self.second = Cnn(file.part("cnn")), SecondOpinion(file.part("second"))
        self._fusion = np.array(file.settings["fusion"], float).reshape(EVIDENCE).tolist()
        self._audible = np.array(file.settings["audibility"], float).reshape(5).tolist()
        self._paces = np.clip(file.settings.get("paces", []), 0.5, 2)[:4].tolist()
        if not np.isfinite([*self._fusion, *self._audible, *self._paces]).all():
            raise ValueError("its weights are not all numbers")

    def opinions(self, sound: Sound, rows: Times, progress: Progress = unwatched) -> Times:
        """Return the second score of each of the CNN's candidates.

        One that is in doubt is also heard slower and faster, as if from another throat.
        """
        scores = rows[:, 3].copy()
        heard = scores >= _WORTH_HEARING
        scores[heard] = self.second.scores(sound, rows[heard, 0], part_of(progress, 0, 2))
        mean = np.sqrt(rows[:, 3] * scores)
        again = (mean > _IN_DOUBT[0]) & (mean < _IN_DOUBT[1])
        more = self.second.at_paces(sound, rows[again, 0], self._paces, part_of(progress, 1, 2))
        each = np.clip(np.vstack([scores[again], more]), 0.002, 0.998)
        scores[again] = 1 / (1 + np.exp(np.log(1 / each - 1).mean(axis=0)))
        return scores

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        assert signals.sound is not None
        sound = audibility.Metered(signals.sound)
        first = self.cnn.scan(Signals(sound), part_of(progress, 0, 10, 6))
        rows = first.rows
        second = self.opinions(sound, rows, part_of(progress, 6, 10, 3))
        rows[:, 3] = chances(evidence(rows, second), self._fusion)
        levels = audibility.measure(
            sound, rows[rows[:, 3] >= _LIKELY, :2], part_of(progress, 9, 10)
        )
        poor = audibility.poor_spans(levels, self._audible, signals.seconds)
        curve = score_curve(first.curve, rows[:, [0, 1, 3]], first.step)
        return Scan(self.file.id, rows, curve, first.step, poor=poor)
