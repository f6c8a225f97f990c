"""Train a detector on a study, or on an exported training set without its test split."""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.commands.training_flags import add_training_flags, training_options
from tussis.app.models import train
from tussis.app.models.train import ADAPT
from tussis.detectors.kinds import KINDS
from tussis.study.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument(
        "--detector",
        required=True,
        choices=[*KINDS, ADAPT],
        help=f"{ADAPT} refits only the default model's last layers, to accepts and rejects",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="FILE")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing model file")
    add_training_flags(parser)


def run(options: argparse.Namespace) -> int:
    chosen, progress = training_options(options), console.progress("Training")
    train.check_out(options.out, overwrite=options.overwrite)
    chosen = train.options_for(options.study, chosen)
    labelled = train.read_source(
        options.study, options.recording, options.ignore, options.detector
    ).kept
    if options.detector in KINDS and "motion" in KINDS[options.detector].learns_from:
        for name in train.unaligned(labelled):
            console.say(f"{name} has no anchors, so its sound and motion are taken to be in step.")
    console.provide_for_training(options.detector)
    model = train.train_or_refuse(options.detector, labelled, chosen, progress)
    card = model.file.card
    model.file.save(options.out)
    found = (
        f" {counted(model.bank.size, 'template')}, {model.bank.used} in use." if model.bank else ""
    )
    coughs = "synthetic coughs" if card["synthetic"] else "coughs"
    print(
        f"{model.file.id}: from {card['coughs']} {coughs}.{found} "
        f"Threshold {model.file.threshold}, chosen on {card['threshold_chosen_on']}."
    )
    return 0
