"""Rebuild a damaged study from its backups. The damaged database is kept among them."""

import argparse
from pathlib import Path

from tussis.app import preferences
from tussis.study.errors import DamagedError, TussisError
from tussis.study.store import backups
from tussis.study.study import Study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")


def run(options: argparse.Namespace) -> int:
    try:
        with Study(options.study, preferences.rater()) as study:
            study.check()
    except DamagedError:
        print(backups.restore(options.study))
        return 0
    raise TussisError(f"{options.study} is not damaged, so it was left as it is.")
