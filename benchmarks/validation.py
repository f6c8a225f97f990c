"""Setting a model's threshold on the corpus's validation rows."""

from dataclasses import asdict, replace

import numpy as np

from benchmarks import corpus
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import from_file
from tussis.study.scoring import THRESHOLDS, Tally, best_threshold
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray


def validated(file: ModelFile) -> ModelFile:
    """With its threshold set, and the validation tallies at it on its card.

    F1 is pooled over all validation sound, so a bark costs as much as a miss.
    """
    model = from_file(file)
    rows = [row for row in corpus.rows("validation") if not row.is_untimed]
    scans = [model.scan(Signals(SoundArray(row.samples(), corpus.RATE))) for row in rows]

    def tallies(threshold: float) -> dict[str, Tally]:
        by_source: dict[str, Tally] = {}
        for row, scan in zip(rows, scans, strict=True):
            centers = [proposal.center for proposal in scan.above(threshold)]
            tally = Tally.of(centers, list(row.coughs()), len(scan.curve) * scan.step)
            by_source[row.source] = by_source.get(row.source, Tally()) + tally
        return by_source

    f1 = [sum(tallies(threshold).values(), Tally()).f1 or 0 for threshold in THRESHOLDS]
    threshold = best_threshold(np.array(f1))
    validation = {source: asdict(tally) for source, tally in tallies(threshold).items()}
    return replace(file, threshold=threshold, card=file.card | {"validation": validation})
