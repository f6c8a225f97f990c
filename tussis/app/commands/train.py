"""Train a detector on a study, or on an exported training set."""

import argparse
import os
from pathlib import Path

from tussis.app import training
from tussis.app.commands import console
from tussis.app.commands.training_flags import add_training_flags, template_options
from tussis.detectors.learning import TRAINABLE, train
from tussis.detectors.model_file import ModelFile
from tussis.study.errors import TussisError
from tussis.study.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--detector", required=True, choices=TRAINABLE)
    parser.add_argument("--out", required=True, type=Path, metavar="FILE")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing model file")
    add_training_flags(parser)


def run(options: argparse.Namespace) -> int:
    chosen = template_options(options)
    if os.path.exists(options.out):
        if not options.overwrite:
            raise TussisError(
                f"{options.out} exists already. Choose another name, or add --overwrite."
            )
        ModelFile.load(options.out)  # nothing but a model is ever replaced
    labelled = training.read_source(options.study, options.ignore)
    for name in training.unaligned(labelled):
        console.say(f"{name} has no anchors, so its sound and motion are taken to be in step.")
    model = train(options.detector, labelled, chosen, console.progress("Training"))
    model.file.save(options.out)
    assert model.bank is not None
    card, found = model.file.card, counted(model.bank.size, "template")
    print(
        f"{model.file.id}: {found} ({model.bank.used} in use) from {card['coughs']} "
        f"{'synthetic ' * card['synthetic']}coughs. Threshold {model.file.threshold}."
    )
    return 0
