"""Accelerometer files, read by what they hold and not by the device that wrote them.

`sources` opens a file as a `Table`, through `source` if it lies in an archive. `layout` settles its
columns and clock from the head, and `conversion` takes all its rows through `spool`, `timing` and
`grid`. `reading` keeps the result.
"""

from tussis.formats.motion.holding import Holding
from tussis.formats.motion.options import MotionLayoutError, MotionOptions
from tussis.formats.motion.reading import examine, read
from tussis.formats.motion.sources import CONTAINERS, SUFFIXES, holds, seems_motion

__all__ = [
    "CONTAINERS",
    "SUFFIXES",
    "Holding",
    "MotionLayoutError",
    "MotionOptions",
    "examine",
    "holds",
    "read",
    "seems_motion",
]
