"""What a table holds, by a look at its head."""

import re
from typing import NamedTuple

import numpy as np

from tussis.formats.motion import axes, clocks, names, sensors, turns, units
from tussis.formats.motion.names import Sensor
from tussis.formats.motion.options import Remarks
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError

_FEWEST_UNNAMED_ROWS = 20
_OF_EVENTS = r"\b(end|stop|onset|score|duration|recording|selection|coughs)\b"


class Holding(NamedTuple):
    """`merit` is 2 for acceleration with gravity, 1 for acceleration without, and else 0.

    For 0, `why_not` is a phrase that can follow "it is".
    """

    merit: int
    why_not: str = ""
    is_other_sensor: bool = False


NOT_MOTION = Holding(0, "not a table of motion")


def is_of_events(table: Table) -> bool:
    """Tell whether the table holds labels or results, which also have columns of numbers."""
    if names.triples(table.names) or any(map(names.is_acceleration, table.names)):
        return False
    if re.search(_OF_EVENTS, " ".join(map(names.words, table.names))):
        return True
    # A start, an end and a word, without a header.
    return [*table.names] == [""] * 3 and table.numeric() == [0, 1] and not table.is_stamped(2)


def _is_signal(table: Table) -> bool:
    """Tell whether the table's names or its shape say that it holds a sensor's samples."""
    if found := names.triples(table.names):
        if any(names.sensor(table.names[x]) < Sensor.GYROSCOPE for x, _, _ in found):
            return True
        return axes.few(table, clocks.time_columns(table)) is not None
    if is_of_events(table) or not (numeric := table.numeric()):
        return False
    rows = table.rows(numeric[:3])
    if few := axes.few(table, clocks.time_columns(table)):
        # A lone "acc" may be an accuracy.
        lettered = any(names.axis(table.names[c]) is not None for c in axes.present(few))
        return lettered or any(clock.usable for clock in clocks.by_merit(table))
    if len(numeric) < 3 or len(rows) < max(_FEWEST_UNNAMED_ROWS, 0.8 * len(table.head[0])):
        return False
    # Without a header, labels still show by their starts and ends, which rise together.
    spans = (rows[:, 1] >= rows[:, 0]).all() and (np.diff(rows[:, :2], axis=0) > 0).mean() > 0.9
    return not (spans and len(numeric) < 5)


def _has_gravity(table: Table) -> bool:
    said = names.words(table.origin.rpartition("/")[2])
    try:
        table = turns.narrowed(table, turns.wanted_rows(table, (), Remarks(lenient=True)))
        chosen = axes.acceleration(table, clocks.time_columns(table), Remarks(lenient=True))
    except TussisError:
        return False
    columns = axes.present(chosen)
    if table.preamble.raw or axes.gravity_beside(table, chosen):
        return True
    if Sensor.WITHOUT_GRAVITY in map(names.sensor, (said, table.names[columns[0]])):
        return False
    pull = units.gravity(table.rows(columns))
    return bool(pull and (pull.unit or pull.size > 15)) or bool(re.search(r"\btotal", said))


def of(table: Table) -> Holding:
    if other := sensors.other(table):
        return Holding(0, other, is_other_sensor=True)
    if not _is_signal(table):
        return NOT_MOTION
    return Holding(2 if _has_gravity(table) else 1)
