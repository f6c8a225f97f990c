"""Telling the tables of other sensors from an accelerometer's, which they resemble."""

import re

from tussis.formats.motion import names
from tussis.formats.motion.names import Sensor
from tussis.formats.motion.table import Table

GYROSCOPE, GRAVITY = "a gyroscope's table", "a table of gravity alone"
LOUDNESS, ANOTHER = "a table of loudness", "another sensor's table"
_MAGNETOMETER = "a magnetometer's table"
# Whole words, since a file is also named after people and places.
_IN_A_NAME = (
    (GYROSCOPE, r"\b(gyro\w*|gyr|giroscop\w*|angular|rotation rate)\b|陀螺|ジャイロ|гироскоп"),
    (_MAGNETOMETER, r"\b(magn|mag|magnet(ic|o\w*|feld\w*)?|compass)\b|磁|магнит"),
    (GRAVITY, r"\b(grav|gravity|gravedad|gravité|schwerkraft)\b|重力"),
    (ANOTHER, r"\b(orientation|rotation vector|quaternions?|euler|barometer|gps)\b"),
)
_LOUD = r"\b(d ?b ?(fs|a|spl)?|decibels?|loudness)\b"


def by_name(name: str) -> str | None:
    """Return what the name of a file, sheet or variable says it holds, if that is no motion."""
    words = re.sub(r"\d+", " ", names.words(name))
    if names.sensor(words) != Sensor.GRAVITY and re.search(r"acc|acel|beschl|加速|\bimu\b", words):
        return None
    return next((what for what, pattern in _IN_A_NAME if re.search(pattern, words)), None)


def by_origin(table: Table) -> str | None:
    """Go by the innermost name that tells: a member's name counts before its archive's."""
    for name in reversed(table.origin.split("/")):
        if (what := by_name(name)) or names.is_acceleration(name):
            return what
    return None


def _of_column(name: str) -> str:
    kind = names.sensor(name)
    if kind in (Sensor.GYROSCOPE, Sensor.GRAVITY):
        return GYROSCOPE if kind == Sensor.GYROSCOPE else GRAVITY
    return _MAGNETOMETER if names.is_magnetic(name) else ANOTHER


def other(table: Table) -> str | None:
    """Return a phrase such as "a gyroscope's table" if the table holds no acceleration.

    The columns' names count first, then their unit, and then the name of the file.
    """
    titles = [name for name in table.names if not names.is_time(name)]
    firsts = [table.names[x] for x, _, _ in names.triples(table.names)]
    named = (Sensor.ACCELEROMETER, Sensor.WITHOUT_GRAVITY)
    if any(map(names.is_acceleration, titles)) or any(names.sensor(n) in named for n in firsts):
        is_gravity = table.origin.rpartition("/")[2].partition(".")[0].casefold() == "gravity"
        # Android calls what its gravity sensor gives an acceleration too.
        return GRAVITY if len(firsts) == 1 and is_gravity else None
    if firsts and all(names.sensor(name) > Sensor.WITHOUT_GRAVITY for name in firsts):
        # Three more columns, of any name, may be the acceleration.
        rest = [c for c in table.numeric() if names.sensor(table.names[c]) == Sensor.UNNAMED]
        spare = [c for c in rest if not names.is_time(table.names[c])]
        return _of_column(firsts[0]) if len(spare) < 3 else None
    if not firsts and any(re.search(_LOUD, names.words(name)) for name in titles):
        return LOUDNESS if len(table.numeric()) < 5 else None
    said = by_origin(table) or (table.preamble.other and _of_column(table.preamble.other))
    in_g = table.preamble.unit or any(map(names.unit, firsts))
    return said if said and (said == GRAVITY or not in_g) else None
