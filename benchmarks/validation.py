"""Setting a model's threshold on the composites of the corpus's validation rows."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np

from benchmarks.conditions import CONDITIONS, Scanned, scanned, tally
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import from_file
from tussis.study.scoring import THRESHOLDS, best_threshold

# How much each condition counts. A day has far more other sound than these composites, and many
# of a patient's coughs come alone, where those of the corpus come in bouts.
MIX = {
    **dict.fromkeys(("clean", "room", "far", "talk 5 dB", "far talk 10 dB", "kitchen 5 dB"), 1),
    **dict.fromkeys(("alone far", "alone talk 5 dB", "alone kitchen 5 dB", "pocket"), 2),
    **dict.fromkeys(("busy", "busy far"), 5),
}


def with_threshold(
    file: ModelFile, scans: Mapping[str, Sequence[Scanned]], most_alarms: float = np.inf
) -> ModelFile:
    """Give a model the threshold with the best F1 over MIX, and put its tallies on its card.

    The threshold is raised if it would give over `most_alarms` on the busy sound.
    """
    f1 = []
    for threshold in THRESHOLDS:
        tallies = [(weight, tally(scans[name], threshold)) for name, weight in MIX.items()]
        hits = sum(weight * each.hits for weight, each in tallies)
        errors = sum(weight * (each.misses + each.false_alarms) for weight, each in tallies)
        f1.append(2 * hits / (2 * hits + errors))
    enough = (t for t in THRESHOLDS.tolist() if tally(scans["busy"], t).false_alarms <= most_alarms)
    threshold = max(best_threshold(np.array(f1)), round(next(enough), 2))
    validation = {name: asdict(tally(scans[name], threshold)) for name in MIX}
    return replace(file, threshold=threshold, card=file.card | {"validation": validation})


def alarms_of(model: Model) -> int:
    """Count a model's false alarms on the busy sound, at its own threshold."""
    scans = scanned(model, CONDITIONS["busy"]("validation"))
    return tally(scans, model.file.threshold).false_alarms


def validated(file: ModelFile, rival: Model | None = None) -> ModelFile:
    """Set a model's threshold, with no more false alarms than its `rival` has at its own."""
    model = from_file(file)
    scans = {name: scanned(model, CONDITIONS[name]("validation")) for name in MIX}
    return with_threshold(file, scans, alarms_of(rival) if rival else np.inf)
