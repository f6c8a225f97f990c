"""Score a model over a study's reviewed spans, or cross-validate a detector by subject."""

import argparse
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from tussis.app.commands import console
from tussis.app.commands.training_flags import add_training_flags, training_options
from tussis.app.files import recordings
from tussis.app.files.studies import open_study
from tussis.app.models import generation, train, versions
from tussis.app.scans import study_scans
from tussis.detectors.kinds import KINDS
from tussis.detectors.model import Model
from tussis.detectors.models import from_file
from tussis.study.errors import TussisError
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.sweep import Overlap, examined_share
from tussis.study.scoring import Tally
from tussis.study.study import Study


class _Scored(NamedTuple):
    model: Model
    threshold: float
    comparison: Comparison


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--model", metavar="M", help="a name or a file; default: the study's")
    which.add_argument("--detector", choices=list(KINDS), help="cross-validate it by subject")
    parser.add_argument(
        "--folds", type=int, choices=range(2, 101), metavar="K", help="default: one a subject"
    )
    console.add_threshold_flag(parser)
    parser.add_argument("--json", action="store_true")
    add_training_flags(parser)


def _one_model(
    study: Study, options: argparse.Namespace, batch: console.Batch
) -> Iterator[_Scored]:
    model = versions.find(study, options.model)
    if options.templates and model.bank:
        model = from_file(model.file, training_options(options).templates.templates)
    threshold = versions.tuning_of(study, model).threshold
    for recording in recordings.named(study, options.recording):
        if study_scans.can_judge(study, recording, model):
            marks = train.named_marks(study, recording, options.ignore)
            with batch.item():
                progress = console.progress(recording.name)
                comparison = study_scans.compare(
                    study, recording, model, options.tolerance, progress
                )
                yield _Scored(model, threshold, replace(comparison, marks=marks))


def _cross_validated(study: Study, options: argparse.Namespace) -> Iterator[_Scored]:
    labelled = train.labelled(study, options.recording, options.ignore, options.detector)
    console.provide_for_training(options.detector)
    for model, comparison in train.cross_validate(
        options.detector,
        labelled,
        generation.building_on(study, training_options(options)),
        count=options.folds,
        progress=console.progress("Folds"),
    ):
        yield _Scored(model, model.file.threshold, comparison)


def _figures(scored: list[_Scored]) -> dict[str, Any]:
    """Pool the scores. A model and a threshold are named only if all the scores share them."""
    tally = sum((each.comparison.tally(each.threshold) for each in scored), Tally())
    comparisons = [each.comparison for each in scored]
    models, thresholds = (
        {each.model.file.id for each in scored},
        {each.threshold for each in scored},
    )
    overlap = Overlap.of(comparisons)
    passing = Overlap.of(comparisons, [each.threshold for each in scored])
    rates = ("sensitivity", "precision", "f1", "false_alarms_per_hour")
    return {
        "model": models.pop() if len(models) == 1 else None,
        "threshold": thresholds.pop() if len(thresholds) == 1 else None,
        **asdict(tally),
        **{name: getattr(tally, name) for name in rates},
        "overlap_sensitivity": passing.sensitivity(0),
        "overlap_specificity": passing.specificity(0),
        "overlap_auc": overlap.auc,
        "sound_examined": examined_share(comparisons),
        "synthetic": any(comparison.recording.synthetic for comparison in comparisons),
        "trained_on": any(study_scans.trained_on(e.model, e.comparison.recording) for e in scored),
    }


def run(options: argparse.Namespace) -> int:
    batch = console.Batch()
    with open_study(options.study) as study:
        generation.warn_if_behind(study)
        found = (
            _cross_validated(study, options)
            if options.detector
            else _one_model(study, options, batch)
        )
        scored = list(found)
    if not scored:
        raise TussisError(
            "There is no reviewed time that this model can scan, so nothing to score. "
            "Mark spans as reviewed in the window, or add recordings with --reviewed."
        )
    if options.threshold is not None:
        scored = [each._replace(threshold=options.threshold) for each in scored]
    report = {"detector": scored[0].model.file.detector, "tolerance": options.tolerance}
    report |= _figures(scored)
    report["recordings"] = {each.comparison.recording.name: _figures([each]) for each in scored}
    if report["trained_on"]:
        console.say("The model was trained on some of these recordings, so the figures flatter it.")
    console.print_report(report, as_json=options.json)
    return batch.status
