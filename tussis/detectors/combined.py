"""A shipped detector and ROCKET together: the first places the coughs, and both score them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tussis.detectors.kinds import KINDS, resolve
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import from_file, load_model
from tussis.detectors.options import TrainingOptions
from tussis.detectors.picking import WEAKEST_SCORE, score_curve
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.detector import BATCH, WindowDetector
from tussis.study.datasets.labelled import Labelled
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals

# ROCKET's candidates lie this long after the starts that the CNN and raters give.
_ONSET_LAG = 0.02


def describe(cnn: ModelFile, rocket: ModelFile) -> ModelFile:
    parts = {"cnn": cnn, "rocket": rocket}
    return ModelFile.of_parts("combined", parts, threshold=0.5, settings={}, card={})


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    mini = replace(options, form="mini")
    rocket = resolve(KINDS["rocket"].learn)("rocket", training, validation, mini, watch)
    return describe(load_model(options.generation[0]).file, rocket)


class Combined(Model):
    """A score is the geometric mean of the two, so either can veto."""

    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self._cnn, rocket = (from_file(file.part(role)) for role in ("cnn", "rocket"))
        if not isinstance(rocket, WindowDetector):
            raise ValueError("its second part is no ROCKET")
        self.judges_sound = self._cnn.judges_sound
        self._rocket = rocket

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        scan = self._cnn.scan(signals, part_of(progress, 0, 2))
        rows, guesses = scan.rows.copy(), np.zeros(len(scan.rows), object)
        for first in range(0, len(rows), BATCH):
            part_of(progress, 1, 2)(first / len(rows))
            batch = slice(first, first + BATCH)
            scores = self._rocket.scores(signals, rows[batch, 0] + _ONSET_LAG)
            least = np.minimum(rows[batch, 3], WEAKEST_SCORE)
            rows[batch, 3] = np.maximum(np.sqrt(rows[batch, 3] * scores[:, 0]), least)
            guesses[batch] = self._rocket.guesses(scores)
        curve = score_curve(scan.curve, rows[:, [0, 1, 3]], scan.step)
        return replace(
            scan, model=self.file.id, rows=rows, curve=curve, guesses=guesses.astype(str)
        )
