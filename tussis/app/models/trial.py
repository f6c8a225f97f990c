"""Training a new model, and setting it against the current one on data that it has not seen."""

from dataclasses import dataclass, replace
from pathlib import Path

from tussis.app import preferences
from tussis.app.models import generation, train, versions
from tussis.app.scans import study_scans
from tussis.detectors import learning
from tussis.detectors.kinds import KINDS, title
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.options import TrainingOptions
from tussis.detectors.watch import Watch
from tussis.study.datasets.holdout import ENOUGH_COUGHS, Split, census, hold_out
from tussis.study.datasets.labelled import Labelled
from tussis.study.scans.model_comparison import Entrant, ModelComparison, disagreements
from tussis.study.study import Study
from tussis.study.wording import counted


@dataclass(frozen=True)
class Request:
    """What to train on. `source` is an exported set, or the study with these `recordings`."""

    study: Path
    source: Path
    recordings: list[str] | None
    detector: str
    options: TrainingOptions


@dataclass(frozen=True)
class Trial:
    model: ModelFile
    comparison: ModelComparison


def _current(request: Request) -> tuple[Model, float] | None:
    """Return the model that a new one is compared with, and its threshold.

    That is the study's own model of the same detector, or else, for sound, its default.
    """
    with Study(request.study, preferences.rater()) as study:
        name = request.detector
        if name not in versions.in_use(study):
            if "sound" not in KINDS[name].learns_from:
                return None
            name = generation.default_name(study)
        model = versions.find(study, name)
        return model, versions.tuning_of(study, model).threshold


def _split(request: Request) -> Split:
    source = train.read_source(request.source, request.recordings, (), request.detector)
    kept, held = (learning.usable(request.detector, part) for part in (source.kept, source.held))
    learning.check_material(request.detector, kept + held)
    if (given := Split(kept, held, by_subject=True)).is_useful:
        return given
    return hold_out(kept + held, request.options.seed) or Split(kept + held, [], by_subject=False)


def run(request: Request, watch: Watch) -> Trial:
    split = _split(request)
    model = learning.train(request.detector, split.kept, request.options, watch.part(0, 6, 4))
    # Without held-out data, its own training data still shows whether it finds anything at all.
    judged: list[Labelled] = [replace(e, reviewed=e.vouched()) for e in split.held or split.kept]
    rivals = [(f"New {title(request.detector)}", model, model.file.threshold)]
    current = _current(request) if split.held else None
    if current:
        rivals.append((f"Current {title(current[0].file.name)}", *current))
    compared = [
        learning.compare(each, judged, request.options.tolerance, watch.part(4 + index, 6).progress)
        for index, (_, each, _) in enumerate(rivals)
    ]
    entrants = [
        Entrant.of(name, found, t) for (name, _, t), found in zip(rivals, compared, strict=True)
    ]

    counts, cautions = census(judged), []
    synthetic = "synthetic " if any(each.recording.synthetic for each in judged) else ""
    basis = f"{counted(counts.coughs, synthetic + 'cough')} of "
    if not split.held:
        basis += "its own training data"
        cautions.append("There were too few marks to hold any out, so these figures flatter it.")
    elif split.by_subject:
        basis += counted(counts.subjects, "held-out subject")
    else:
        basis += "held-out time"
        cautions.append("No subject could be held out, so this says nothing of other people.")
    if counts.coughs < ENOUGH_COUGHS:
        cautions.append(f"With under {ENOUGH_COUGHS} coughs, a small difference may be chance.")
    if entrants[0].tally.false_alarms > entrants[0].tally.hits:
        cautions.append("Most of the new model's proposals are false alarms.")
    if request.source != request.study:
        cautions.append("These are exported windows, so false alarms per hour are overstated.")
    if current and any(study_scans.trained_on(current[0], each.recording) for each in judged):
        cautions.append("The current model was trained on these recordings, which flatters it.")
    differing = (
        disagreements(compared[0], compared[1], model.file.threshold, current[1]) if current else []
    )
    return Trial(model.file, ModelComparison(basis, cautions, entrants, differing))
