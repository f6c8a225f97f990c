"""What the names of columns say."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from tussis.formats.motion.options import METRIC, MILLI_G, G

Triple = tuple[int, int, int]
# The columns of x, y and z, with None for an axis that the file lacks.
Axes = tuple[int | None, ...]


class Sensor(IntEnum):
    """The kinds of sensor, in the order in which they are preferred as the acceleration."""

    ACCELEROMETER = 0
    UNNAMED = 1
    WITHOUT_GRAVITY = 2
    GYROSCOPE = 3
    OTHER = 4
    GRAVITY = 5


_ACCELERATION = r"acc(?!ur)|acel|beschl|versnel|加速|ускор|\b(a|g ?f|g ?force|xl)\b"
_PLAINLY_ACCELERATION = r"\bacc(l|[eé]l\w*)?(\b|\d)|acel|beschl|versnel|加速|ускор"
_WITHOUT_GRAVITY = (
    r"\b(lin|linear\w*|free|user|dynamic)\b|(lin|linear|free|user)acc"
    r"|\b(without|excluding|no|minus) gravity"
)
_GRAVITY = r"^((?!acc|with|incl|\bno\b).)*\bgrav(ity)?(?! free)\b|due to gravity"
_TURNING = r"gyr|giro|angular|rotation rate|角速|\b(w|omega|[dr]ps|rpm)\b|(rad|deg|°) ?/ ?s"
_OTHER = (
    r"mag|quat|euler|orient|angle|attitude|\brot|compass|posit|veloc|speed|(?<!with )gravity|bias"
    r"|\b([mbhq]|pos|vel|dv|dq|[uμ]t|gauss|deg|rad|std|sd|gaze)\b"
)
_UNITS = (
    ("cm/s²", r"\bcm ?/ ?s"),
    ("ft/s²", r"\bft ?/ ?s"),
    (METRIC, r"\bm ?/ ?\(?s|\bm[ .·*]?s ?\^?[-−]? ?2|\bm ?ps ?2|\bmss\b|meters? per"),  # noqa: RUF001
    (MILLI_G, r"\b(m ?g|milli[ -]?g)\b"),
    (G, r"\bg\b|\bg ?f(orce)?\b"),
)
_TICKS = (
    (1e-9, r"\b(n ?s(ecs?)?|nano\w*)\b"),
    (1e-6, r"\b([uμ] ?s(ecs?)?|micro\w*)\b"),
    (1e-3, r"\b(m ?s(ecs?)?|milli\w*)\b"),
    (1.0, r"\b(s|secs?|seconds?|sek\w*)\b"),
    (60.0, r"\b(min|minutes)\b"),
)
_TIME = (
    r"time|stamp|elapsed|epoc|unix|clock|zeit|tiempo|tijd|时间|時間|врем"
    r"|\b(t|ts|utc|date|temps|tempo|tid|ticks?)\b|^(seconds|millis|micros|nanos)"
)
_AXES = (
    (r"x", r"y", r"z"),
    (r"lateral|ml", r"longitudinal|vertical|vt?", r"sagittal|ap"),
    (r"1", r"2", r"3"),
    (r"0", r"1", r"2"),
)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """Split a column's name into words: `accelRawX_mg` gives `accel raw x mg`."""
    name = unicodedata.normalize("NFKC", name).replace("_", " ")
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name).casefold()
    name = re.sub(
        r"\b([agwmbq]|g ?f|acc?el|accl?|gyro?|mag|axis|ch)([xyz0-3])(?![a-z])", r"\1 \2", name
    )
    name = re.sub(r"\b([xyz])(acc|gyr|mag|axis)", r"\1 \2", name)
    return re.sub(r"(?<![a-z])([xyz])(?![a-z])", r" \1 ", name)


@lru_cache(maxsize=4096)
def sensor(name: str) -> Sensor:
    text = words(name)
    accelerates = re.search(_ACCELERATION, text)
    # A lone g before the axis is a gyroscope; after it, the unit.
    if re.search(_TURNING, text) or (re.match(r"g +[xyz]", text) and not unit(text[1:])):
        return Sensor.GYROSCOPE
    if re.search(_GRAVITY, text):
        return Sensor.GRAVITY
    if accelerates or (unit(name) == METRIC and re.search(r"2", text)):
        if re.search(_WITHOUT_GRAVITY, text):
            return Sensor.WITHOUT_GRAVITY
        if accelerates:
            return Sensor.ACCELEROMETER
        return Sensor.OTHER if "gravity" in text else Sensor.UNNAMED
    other = re.search(_OTHER, re.sub(r"\bm g\b", "", text)) or is_magnetic(name)
    return Sensor.OTHER if other else Sensor.UNNAMED


def is_magnetic(name: str) -> bool:
    # By its case, since x(t) is x over time.
    in_tesla = re.search(r".[(\[_ ][munμ]?T[)\]]?\s*$", unicodedata.normalize("NFKC", name))
    return bool(in_tesla or re.search(r"\bmag|tesla|gauss|\b(u ?t|μt)\b|磁", words(name)))


def axis(name: str) -> int | None:
    """Return 0, 1 or 2 if the name has an x, y or z of its own."""
    found = re.search(r"(?<![\w^])[xyz]\b", words(name))
    return "xyz".index(found[0]) if found else None


def is_acceleration(name: str) -> bool:
    """Tell whether a name says acceleration plainly enough to be trusted alone."""
    if is_time(name) or sensor(name) not in (Sensor.ACCELEROMETER, Sensor.WITHOUT_GRAVITY):
        return False
    return axis(name) is not None or bool(re.search(_PLAINLY_ACCELERATION, words(name)))


def unit(name: str) -> str | None:
    text = words(name)
    if re.search(r"\b(counts?|lsb|adc)\b", text):
        return None
    # A range, as in ±16 g, is not the unit.
    text = re.sub(r"\d ?g\b", "", text)
    return next((found for found, pattern in _UNITS if re.search(pattern, text)), None)


def tick(name: str) -> float | None:
    """Return the seconds in one unit of a time column, if its name gives the unit."""
    return next((seconds for seconds, pattern in _TICKS if re.search(pattern, words(name))), None)


def is_time(name: str) -> bool:
    text = words(name).strip()
    bare = any(re.fullmatch(pattern, text.strip("()[] ")) for _, pattern in _TICKS)
    return bare or bool(re.search(_TIME, text))


def triples(names: Sequence[str]) -> list[Triple]:
    """List the columns of x, y and z for each set of names that differ only in their axis."""
    found: list[Triple] = []
    for axes in _AXES:
        sets: dict[str, list[list[int]]] = defaultdict(lambda: [[], [], []])
        for column, name in enumerate(names):
            text = words(name)
            if any(column in triple for triple in found):
                continue
            if axes[0] != "x" and sensor(name) == Sensor.UNNAMED and "axis" not in text:
                continue
            for axis, pattern in enumerate(axes):
                rest, count = re.subn(rf"(?<![\w^])({pattern})\b", "", text, count=1)
                if count:
                    # A unit may stand beside only one of the three.
                    sets[re.sub(r"[(\[]\D.*|\W", "", rest)][axis].append(column)
        found += [
            triple for xs, ys, zs in sets.values() for triple in zip(xs, ys, zs, strict=False)
        ]
    return sorted(found, key=min)
