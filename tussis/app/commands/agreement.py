"""Say how well the raters agree, over the time that two of them have reviewed independently."""

import argparse
import json
from functools import partial
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files import overviews, recordings
from tussis.app.files.studies import open_study
from tussis.formats.report.tables import agreement_row
from tussis.study.errors import TussisError
from tussis.study.results.agreement import agreements


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--recording", action="append", metavar="NAME", help="default: all")
    parser.add_argument("--json", action="store_true", help="a list, with an entry for each pair")


def run(options: argparse.Namespace) -> int:
    with open_study(options.study) as study:
        found = agreements(
            study, recordings.named(study, options.recording), partial(overviews.known_gaps, study)
        )
    if not (rows := list(map(agreement_row, found))):
        raise TussisError("No two raters have reviewed the same time independently.")
    if options.json:
        print(json.dumps(rows, indent=1))
    else:
        for row in rows:
            console.print_report(row, as_json=False)
    return 0
