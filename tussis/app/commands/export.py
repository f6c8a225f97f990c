"""Export marks, training windows (wav, npz), a copy for a second rater, or the history.

The copy has only the shortlisted and marked stretches, and silence elsewhere. Speech right next to
a cough stays audible.
"""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.commands.code_flags import add_code_flags, key_file
from tussis.app.files import recordings
from tussis.app.files.studies import open_study
from tussis.app.output import export
from tussis.study.datasets.clips import WindowOptions


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--format", required=True, choices=export.FORMATS)
    parser.add_argument("--out", required=True, type=Path, metavar="PATH")
    parser.add_argument("--recording", action="append", metavar="NAME", help="default: all")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing file")
    parser.add_argument(
        "--minutes",
        type=console.at_most(1e6),
        default=export.SHORTLIST_MINUTES,
        metavar="M",
        help="of shortlist in a copy, for each recording (%(default)g)",
    )
    add_code_flags(parser)
    group, usual = parser.add_argument_group("training windows"), WindowOptions()
    for flag, kind, default, meaning in (
        ("--length", float, usual.seconds, "seconds in a window"),
        ("--sound-rate", int, usual.sound_rate, "Hz"),
        ("--motion-rate", int, usual.motion_rate, "Hz"),
        ("--background", float, usual.background, "plain negatives for each cough"),
        ("--seed", int, usual.seed, "of the splits and the plain negatives"),
    ):
        group.add_argument(flag, type=kind, default=default, help=f"{meaning} (%(default)s)")


def run(options: argparse.Namespace) -> int:
    windows = WindowOptions(
        options.length, options.sound_rate, options.motion_rate, options.background, options.seed
    )
    with open_study(options.study) as study:
        summary = export.export(
            study,
            recordings.named(study, options.recording),
            options.format,
            options.out,
            options=windows,
            overwrite=options.overwrite,
            minutes=options.minutes,
            key=key_file(options, study),
            progress=console.progress("Exporting"),
        )
    print(summary)
    return 0
