"""Rows that a logger wrote in place of samples that it did not take."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion import units
from tussis.formats.motion.names import Axes
from tussis.formats.motion.options import Remarks
from tussis.study.arrays import Times

_CODES = (999, 9999, 99_999, 999_999)
_CODED = "Rows with a code such as -9999 in all three axes are taken as missing."
_IDLE = "Rows of only zeros, as a device writes while it sleeps, are taken as missing."
# Without gravity a sensor at rest can read zero, but not for so many samples on end.
_FEWEST_IDLE_ROWS = 100


def _in_long_runs(marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    starts = np.flatnonzero(np.append(True, marked[1:] != marked[:-1]))
    sizes = np.diff(starts, append=len(marked))
    return marked & np.repeat(sizes >= _FEWEST_IDLE_ROWS, sizes)


def blanked(
    chunks: Iterator[Times], axes: Axes, sample: Times, remarks: Remarks
) -> Iterator[Times]:
    """Make gaps of codes and of idle zeros. `sample` has x, y and z from all over the file."""
    present = [at for at, column in enumerate(axes, 1) if column is not None]
    pull = units.gravity(sample) if len(present) == 3 else None
    # On a single axis, 999 is an ordinary value in mg.
    codes = _CODES if len(present) == 3 else _CODES[1:]
    for rows in chunks:
        values = rows[:, present]
        alike = (values == values[:, :1]).all(axis=1)
        coded, idle = alike & np.isin(np.abs(values[:, 0]), codes), alike & (values[:, 0] == 0)
        idle = idle if pull and pull.unit else _in_long_runs(idle)
        for doubt, marked in ((_CODED, coded), (_IDLE, idle)):
            if marked.any():
                rows = rows.copy()
                rows[marked, 1:] = np.nan
                if doubt not in remarks.doubts:
                    remarks.doubts.append(doubt)
        yield rows
