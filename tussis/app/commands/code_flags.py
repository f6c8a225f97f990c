"""The flags for codes in place of names, paths and dates."""

import argparse
from pathlib import Path

from tussis.app.output import code_key
from tussis.study.study import Study


def add_code_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--coded", action="store_true", help="put codes in place of names, paths and dates")
    add("--key", type=Path, metavar="FILE", help="of the codes; default: STUDY/key/codes.csv")


def key_file(options: argparse.Namespace, study: Study) -> Path | None:
    """Return where the key goes, or None if no codes are wanted."""
    return code_key.place(study, options.out, options.key) if options.coded or options.key else None
