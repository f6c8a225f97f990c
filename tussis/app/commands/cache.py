"""Show, limit or clear the cache of decoded sound, converted motion and scans."""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files import cache
from tussis.study.errors import TussisError
from tussis.study.study import is_study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--limit", type=console.at_most(1e6), metavar="GB", help="keep it to this size from now on"
    )
    parser.add_argument(
        "--clear",
        nargs="*",
        type=Path,
        metavar="STUDY",
        help="empty it, and the cache folders that Tussis 0.1.0 left in these studies",
    )


def run(options: argparse.Namespace) -> int:
    if strays := [folder for folder in options.clear or () if not is_study(folder)]:
        raise TussisError(f"{strays[0]} is not a study.")
    if options.limit is not None:
        cache.set_limit_gb(options.limit)
    if options.clear is not None:
        freed = cache.clear() + sum(map(cache.clear_within, options.clear))
        print(f"Freed {freed / cache.GB:,.2f} GB.")
    print(cache.description())
    return 0
