"""Train a detector on a study, or on an exported training set without its test split."""

import argparse
import os
from pathlib import Path

from tussis.app import training
from tussis.app.commands import console
from tussis.app.commands.training_flags import add_training_flags, training_options
from tussis.detectors import learning
from tussis.detectors.adapting import adapt
from tussis.detectors.kinds import KINDS
from tussis.detectors.model_file import ModelFile
from tussis.detectors.watch import Watch
from tussis.study.errors import TussisError
from tussis.study.wording import counted

_ADAPT = "adapt"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument(
        "--detector",
        required=True,
        choices=[*KINDS, _ADAPT],
        help=f"{_ADAPT} refits only the shipped CNN's last layer, to accepts and rejects",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="FILE")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing model file")
    add_training_flags(parser)


def run(options: argparse.Namespace) -> int:
    chosen, progress = training_options(options), console.progress("Training")
    if os.path.exists(options.out):
        if not options.overwrite:
            raise TussisError(
                f"{options.out} exists already. Choose another name, or add --overwrite."
            )
        ModelFile.load(options.out)  # nothing but a model is ever replaced
    labelled = training.read_source(options.study, options.recording, options.ignore).kept
    if options.detector == _ADAPT:
        model = adapt(labelled, progress)
    else:
        if "motion" in KINDS[options.detector].learns_from:
            for name in training.unaligned(labelled):
                console.say(
                    f"{name} has no anchors, so its sound and motion are taken to be in step."
                )
        model = learning.train(options.detector, labelled, chosen, Watch(progress))
    card = model.file.card
    if card.get("validation_f1") == 0:
        raise TussisError(
            "The new model finds none of the held-out coughs, so it was not saved. "
            "Mark more coughs, check the alignment, or try another detector."
        )
    model.file.save(options.out)
    found = (
        f" {counted(model.bank.size, 'template')}, {model.bank.used} in use." if model.bank else ""
    )
    print(
        f"{model.file.id}: from {card['coughs']} {'synthetic ' * card['synthetic']}coughs.{found} "
        f"Threshold {model.file.threshold}, chosen on {card['threshold_chosen_on']}."
    )
    return 0
