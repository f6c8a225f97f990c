"""Write the cough report as PDF or HTML, with its tables as CSV beside it."""

import argparse
from dataclasses import replace
from datetime import time
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files import recordings
from tussis.app.files.studies import open_study
from tussis.app.models import generation
from tussis.app.output.report import check_out, conventions_of, gather, write
from tussis.study.errors import TussisError


def _time_of_day(text: str) -> time:
    try:
        return time(*map(int, text.split(":", 1)))  # type: ignore[arg-type]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a time such as 22:30, not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument(
        "--out", required=True, type=Path, metavar="FILE", help=".pdf, .html or .csv"
    )
    parser.add_argument("--recording", action="append", metavar="NAME", help="default: all")
    parser.add_argument("--everyone", action="store_true", help="count other people's coughs too")
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")
    group = parser.add_argument_group("conventions", "The defaults are the study's, or else these.")
    group.add_argument("--bout-gap", type=float, metavar="S", help="2")
    group.add_argument("--bout-coughs", type=int, metavar="N", help="2")
    group.add_argument("--night-from", type=_time_of_day, metavar="HH:MM", help="22:00")
    group.add_argument("--night-until", type=_time_of_day, metavar="HH:MM", help="06:00")


def run(options: argparse.Namespace) -> int:
    with open_study(options.study) as study:
        check_out(study, options.out, overwrite=options.overwrite)
        generation.warn_if_behind(study)
        usual = conventions_of(study)
        given = {name: getattr(options, name) for name in vars(usual)}
        report = gather(
            study,
            recordings.named(study, options.recording),
            replace(usual, **{name: value for name, value in given.items() if value is not None}),
            patient_only=not options.everyone,
            progress=console.progress("Counting"),
        )
    print(*write(report, options.out, overwrite=options.overwrite), sep="\n")
    problems = dict.fromkeys(text for each in report.recordings for text in each.detection.problems)
    for problem in problems:
        console.complain(TussisError(problem))
    return console.BAD_INPUT if problems else 0
