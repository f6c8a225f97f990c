"""Dates and times of day, a column at once.

No library reads `10:25:02:500`, `GMT+8` and `25:02.5` alike at millions of cells a second. Cells
that differ only in their digits share a shape, so one match of the shape places all their fields.
"""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion.cells import MISSING, UNREADABLE, Cells, texts
from tussis.study.arrays import Times

DAY = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<one>00?)(?P<mark>[-/.]) ?(?P<two>00?)[-/.] ?(?P<year>0000|00)",
    r"(?P<day>00?)[-. /]+(?P<name>[a-z]{3,9})[-. /]+(?P<year>0000|00)",
    r"(?P<name>[a-z]{3,9})\.? (?P<day>00?),? (?P<year>0000)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[t_ -])",
)
_END = (
    r"(?:(?P<point>[.,:_ ])(?P<part>0{1,12}))? ?(?P<half>[ap]m)? ?(?P<utc>z|utc|gmt)? ?"
    r"(?:(?P<sign>[-+])(?P<hours>00?):?(?P<minutes>00)?)?(?: ?\[.*| [a-z]{3,4})?"
)
_TIME = r"(?P<hour>00?)[-:.]?(?P<minute>00?)(?:[-:.]?(?P<second>00?))?"
_FORMS = (
    *(rf"(?:[a-z]{{3,9}},? )??{date}(?:[t_ ,@:-]+{_TIME}{_END})?" for date in _DATES),
    rf"(?:(?P<days>0+) days?,? )?(?P<hour>0{{1,3}}):(?P<minute>00?):(?P<second>00?){_END}",
    r"(?P<minute>0{1,4}):(?P<second>00)(?:(?P<point>[.,])(?P<part>0{1,9}))?",
)
_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_MOST_SHAPES = 300


@lru_cache(maxsize=1024)
def _match(shape: bytes) -> re.Match[str] | None:
    text = shape.decode("latin-1").lower()
    found = (re.fullmatch(rf"[\"'\[ ]*{form}[\"'\] ]*", text) for form in _FORMS)
    return next(filter(None, found), None)


def _fields(cell: str) -> set[str]:
    match = _match(cell.strip().encode().translate(_SHAPE)) if len(cell) < 64 else None
    return {name for name, text in match.groupdict().items() if text} if match else set()


def is_stamp(cell: str) -> bool:
    return bool(_fields(cell))


def has_date(cell: str) -> bool:
    return "year" in _fields(cell)


def has_time(cell: str) -> bool:
    return "minute" in _fields(cell)


def _seconds(
    letters: NDArray[np.uint8], match: re.Match[str], day_first: bool
) -> tuple[Times, Times]:
    """Return the cells' local seconds since 1970 or midnight, and their zones' lead on UTC."""
    found = match.groupdict()

    def field(name: str) -> NDArray[np.int64]:
        if not found.get(name):
            return np.zeros(len(letters), np.int64)
        start, stop = match.span(name)
        return (letters[:, start:stop] - 48).astype(np.int64) @ 10 ** np.arange(stop - start)[::-1]

    hour, digits = field("hour"), len(found.get("part") or "")
    if found.get("half"):
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    # After a colon comes a count of milliseconds, which some loggers do not pad.
    digits = digits if found.get("point") in (".", ",") else max(digits, 3)
    seconds = (field("days") * 24 + hour) * 3600 + field("minute") * 60 + field("second")
    valid = field("second") <= 60
    if found.get("year"):
        year, month, day = field("year"), field("month"), field("day")
        year = year + (2000 if len(found["year"]) == 2 else 0)
        if name := found.get("name"):
            month = month + (_MONTHS.index(name[:3]) + 1 if name[:3] in _MONTHS else 0)
        elif found.get("one"):
            ordered = (field("one"), field("two"))
            day, month = ordered if day_first or found["mark"] == "." else ordered[::-1]
        valid &= (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (hour <= 24)
        firsts = ((year - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[D]").astype(np.int64)
        seconds = seconds + (firsts + day - 1) * DAY
    ahead = (field("hours") * 3600.0 + field("minutes") * 60) * (
        -1 if found.get("sign") == "-" else 1
    )
    return np.where(valid, seconds + field("part") / 10**digits, UNREADABLE), ahead


def _parse(cells: NDArray[np.bytes_], day_first: bool) -> tuple[Times, Times]:
    letters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    shapes = np.frombuffer(letters.tobytes().translate(_SHAPE), cells.dtype)
    local, ahead = np.full(len(cells), UNREADABLE), np.zeros(len(cells))
    left = np.arange(len(cells))
    for _ in range(_MOST_SHAPES):
        if not len(left):
            break
        shape = bytes(shapes[left[0]])
        same = shapes[left] == shape
        rows, left = left[same], left[~same]
        if match := _match(shape):
            local[rows], ahead[rows] = _seconds(letters[rows], match, day_first)
        elif shape.decode("latin-1").casefold() in MISSING:
            local[rows] = np.nan
    return local, ahead


def from_epoch(seconds: float, ahead: float | None) -> datetime | None:
    """Convert local `seconds` since 1970, in a zone `ahead` of UTC by so many seconds.

    The result has no zone if `ahead` is None, and is None if the numbers are no date.
    """
    if not (0 <= seconds < 1e10 and abs(ahead or 0) < DAY):
        return None
    zone = None if ahead is None else timezone(timedelta(seconds=ahead))
    return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).replace(tzinfo=zone)


@dataclass
class Stamps:
    """Reads a column piece by piece, as seconds after its `first` cell.

    Whether 03/04 is in March may only show when the date changes; until then `day_first` is None.
    """

    first: str
    day_first: bool | None = None

    def seconds(self, cells: Cells) -> Times:
        cells = np.concatenate([texts([self.first]), texts(cells)])
        unsettled = self.day_first is None and "one" in _fields(self.first)
        readings = []
        for day_first in (True, False) if unsettled else (bool(self.day_first),):
            local, ahead = _parse(cells, day_first)
            moments = local - ahead
            since = (
                moments[1:] - moments[0]
                if np.isfinite(moments[0])
                else np.abs(moments[1:]) + np.inf
            )
            reach = np.abs(since[np.isfinite(since)]).max(initial=0)
            readings.append(((int(np.isinf(since).sum()), round(reach)), day_first, since))
        readings.sort(key=lambda reading: reading[0])
        if readings[0][0] != readings[-1][0]:
            self.day_first = readings[0][1]
        return readings[0][2]

    def moment(self) -> datetime | None:
        """Return the first cell's date and time, or None if its date is absent or ambiguous."""
        zoned, moments = bool(_fields(self.first) & {"utc", "sign"}), set()
        for day_first in (True, False) if self.day_first is None else (self.day_first,):
            local, ahead = _parse(texts([self.first]), day_first)
            moments.add(from_epoch(float(local[0]), float(ahead[0]) if zoned else None))
        moments.discard(None)
        return moments.pop() if len(moments) == 1 and has_date(self.first) else None
