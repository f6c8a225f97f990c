"""The flags that say how a motion file is read."""

import argparse

from tussis.formats.motion import MotionOptions


def add_motion_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--columns", metavar="X,Y,Z", help="motion columns, by name or number")
    parser.add_argument(
        "--rate", type=float, metavar="HZ", help="motion rate, in place of a time column"
    )


def motion_options(options: argparse.Namespace) -> MotionOptions | None:
    if options.columns is None and options.rate is None:
        return None
    return MotionOptions(options.columns.split(",") if options.columns else None, options.rate)
