"""The scan that ROCKET and the window networks share."""

from abc import abstractmethod
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.picking import SPLITTING_SCORE, WEAKEST_SCORE
from tussis.detectors.threads import in_turn, pieces
from tussis.detectors.windowed.candidates import Finder
from tussis.study.arrays import Samples, Times
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.gaps import motion_gaps
from tussis.study.signal.signals import Signals

BATCH = 256
_STEP = 0.02


class WindowDetector(Model):
    """Its `labels` are the classes after the first, which is always the cough."""

    finder: Finder

    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self._labels = [str(label) for label in file.settings.get("labels", ())]
        self._spacing = float(file.settings.get("spacing", 0))

    @abstractmethod
    def scores(self, signals: Signals, moments: Times) -> Samples:
        """(moments, classes), each from 0 to 1. NaN where a window touches a gap."""

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        candidates = self.finder.find(signals, part_of(progress, 0, 2))
        batches = [np.zeros((0, 1 + len(self._labels)), np.float32)]
        moments = [candidates[first:last, 0] for first, last in pieces(len(candidates), BATCH)]
        batches += in_turn(partial(self.scores, signals), moments, part_of(progress, 1, 2))
        scores = np.nan_to_num(np.concatenate(batches))
        guesses = self.guesses(scores)
        # What is taken for something else is kept as the weakest proposal, to show what for.
        scores[:, 0] = np.maximum(scores[:, 0], (WEAKEST_SCORE + 1e-6) * (guesses != ""))
        kept, rows = _apart(candidates[:, 1:], scores[:, 0], self._spacing)
        curve = self._silence(signals)
        for start, end, _, score in rows:
            curve[round(start / _STEP) : round(end / _STEP)] = score
        return Scan(self.file.id, rows, curve, _STEP, guesses=guesses[kept])

    def guesses(self, scores: Samples) -> NDArray[np.str_]:
        """For each row of scores, the other label that it is taken for, or an empty text."""
        best = np.where(scores.max(axis=1) > 0.5, scores.argmax(axis=1), 0)
        return np.array(["", *self._labels])[best]

    def _silence(self, signals: Signals) -> Samples:
        """The score curve where there is no proposal: 0, or NaN in gaps."""
        if self.reads[0] == "sound" or not (motion := signals.motion):
            return np.zeros(int(signals.seconds / _STEP), np.float32)
        curve = np.zeros(int(motion.seconds / _STEP), np.float32)
        for gap in motion_gaps(motion):
            curve[int(gap.start / _STEP) : int(gap.end / _STEP) + 1] = np.nan
        return curve


def _apart(extents: Times, scores: Samples, spacing: float) -> tuple[list[int], Times]:
    """Indices and rows of proposals that never overlap, nor start within `spacing` of another."""
    kept: list[int] = []
    rows: list[list[float]] = []
    for index in np.flatnonzero(scores >= WEAKEST_SCORE).tolist():
        (start, end), score = extents[index].tolist(), float(scores[index])
        if rows and start - rows[-1][0] < spacing:
            if score <= rows[-1][2]:
                continue
            del kept[-1], rows[-1]
        if rows and start < rows[-1][1]:
            if score < min(2 * SPLITTING_SCORE, rows[-1][2]):
                continue
            rows[-1][1] = start
        kept.append(index)
        rows.append([start, end, score])
    starts, ends, found = np.reshape(rows, (-1, 3)).T
    return kept, np.column_stack([starts, ends, (starts + ends) / 2, found])
