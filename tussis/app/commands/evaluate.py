"""Score a model against a study's marks, over its reviewed spans."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tussis.app import preferences, scanning
from tussis.app.commands import console
from tussis.detectors.models import DEFAULT, load_model
from tussis.study.errors import TussisError
from tussis.study.scoring import TOLERANCE, Tally
from tussis.study.study import Study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--model", default=DEFAULT, metavar="M", help="a name or a file")
    parser.add_argument(
        "--threshold", type=console.share, metavar="T", help="default: the study's or the model's"
    )
    parser.add_argument("--tolerance", type=console.not_negative, default=TOLERANCE, metavar="S")
    parser.add_argument("--json", action="store_true")


def _figures(tally: Tally) -> dict[str, Any]:
    rates = ("sensitivity", "precision", "f1", "false_alarms_per_hour")
    return asdict(tally) | {name: getattr(tally, name) for name in rates}


def run(options: argparse.Namespace) -> int:
    model, batch = load_model(options.model), console.Batch()
    with Study(options.study, preferences.rater()) as study:
        threshold = options.threshold
        if threshold is None:
            threshold = scanning.threshold_of(study, model)
        comparisons = []
        for recording in study.recordings():
            if study.reviewed(recording) and not scanning.lacks(model, recording):
                with batch.item():
                    progress = console.progress(recording.name)
                    scan = scanning.scan_recording(study, recording, model, progress)
                    comparisons.append(scanning.compare(study, recording, scan, options.tolerance))
    if not comparisons:
        raise TussisError(
            f"There is no reviewed time that {model.file.name} can scan, so nothing to score. "
            "Mark spans as reviewed in the window, or add recordings with --reviewed."
        )
    tallies = {c.recording.name: c.outcome(threshold).tally for c in comparisons}
    report = {
        "model": model.file.id,
        "threshold": threshold,
        "tolerance": options.tolerance,
        "synthetic": any(comparison.recording.synthetic for comparison in comparisons),
        **_figures(sum(tallies.values(), Tally())),
        "recordings": {name: _figures(tally) for name, tally in tallies.items()},
    }
    console.print_report(report, as_json=options.json)
    return batch.status
