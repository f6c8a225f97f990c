"""Write the cough report as PDF or HTML, with its tables as CSV beside it."""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.commands.code_flags import add_code_flags, key_file
from tussis.app.commands.convention_flags import add_convention_flags, conventions
from tussis.app.files import recordings
from tussis.app.files.studies import open_study
from tussis.app.models import generation
from tussis.app.output.report import check_out, gather, write
from tussis.study.errors import TussisError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument(
        "--out", required=True, type=Path, metavar="FILE", help=".pdf, .html or .csv"
    )
    parser.add_argument("--recording", action="append", metavar="NAME", help="default: all")
    parser.add_argument("--everyone", action="store_true", help="count other people's coughs too")
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")
    add_code_flags(parser)
    add_convention_flags(parser)


def run(options: argparse.Namespace) -> int:
    with open_study(options.study) as study:
        check_out(study, options.out, overwrite=options.overwrite)
        generation.warn_if_behind(study)
        key = key_file(options, study)
        report = gather(
            study,
            recordings.named(study, options.recording),
            conventions(options, study),
            patient_only=not options.everyone,
            key=key,
            progress=console.progress("Counting"),
        )
    print(*write(report, options.out, overwrite=options.overwrite), sep="\n")
    if key:
        console.say(f"The key to its codes is {key}.")
    problems = dict.fromkeys(text for each in report.recordings for text in each.detection.problems)
    for problem in problems:
        console.complain(TussisError(problem))
    return console.BAD_INPUT if problems else 0
