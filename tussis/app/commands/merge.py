"""Take in the work from a colleague's copy of a study."""

import argparse
from pathlib import Path

from tussis.app import preferences
from tussis.study.edits.merge import merge_copy
from tussis.study.study import Study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("copy", type=Path, metavar="COPY")
    parser.add_argument("--as", dest="name", metavar="NAME", help="the rater of its new work")


def run(options: argparse.Namespace) -> int:
    rater = preferences.rater()
    with Study(options.study, rater) as study, Study(options.copy, rater) as copy:
        print(merge_copy(study, copy, options.name))
    return 0
