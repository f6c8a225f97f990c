"""The flags that say how a motion file is read."""

import argparse

from tussis.formats.motion import MotionOptions


def add_motion_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("motion", "What is not given is inferred from the file.")
    flags.add_argument(
        "--columns", metavar="X,Y,Z", help="one to three, by name or by number from 1"
    )
    flags.add_argument(
        "--add-gravity", action="store_true", help="add the file's gravity columns to --columns"
    )
    flags.add_argument("--table", metavar="NAME", help="one of several tables in a motion file")
    flags.add_argument(
        "--rows",
        action="append",
        dest="motion_rows",
        metavar="COLUMN=VALUE",
        help="the motion of one subject or device, or 'all' to join them; can be repeated",
    )
    flags.add_argument(
        "--unit", metavar="UNIT", help="g, mg, m/s2, the number of counts in one g, or unknown"
    )
    timing = flags.add_mutually_exclusive_group()
    timing.add_argument("--time-column", metavar="COLUMN", help="by name, or by number from 1")
    timing.add_argument(
        "--rate", type=float, metavar="HZ", help="take the rows as evenly spaced, at this rate"
    )


def motion_options(options: argparse.Namespace) -> MotionOptions | None:
    columns = None if options.columns is None else options.columns.split(",")
    chosen = MotionOptions(
        columns,
        options.rate,
        options.unit,
        options.time_column,
        options.table,
        options.motion_rows,
        options.add_gravity,
    )
    return None if chosen == MotionOptions() else chosen
