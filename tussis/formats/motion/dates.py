"""Dates and times of day, a column at once.

No library reads `10:25:02:500`, `GMT+8` and `25:02.5` alike at millions of cells a second. Cells
that differ only in their digits share a shape, so one match of the shape places all their fields.
"""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion.cells import MISSING, UNREADABLE, Cells, texts
from tussis.study.arrays import Times

DAY = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ABROAD = {"ene": 1, "gen": 1, "fev": 2, "mrz": 3, "mrt": 3, "abr": 4, "avr": 4, "mai": 5, "mei": 5}
_ABROAD |= {"mag": 5, "maj": 5, "giu": 6, "lug": 7, "ago": 8, "set": 9, "okt": 10, "ott": 10}
_ABROAD |= {"out": 10, "dez": 12, "dic": 12}
_NUMBER_OF = {name: number for number, name in enumerate(_MONTHS, 1)} | _ABROAD
MONTH_NAME = rf"(?i:{'|'.join(_NUMBER_OF)})[A-Za-z]{{0,6}}"
# No wearable wrote a file before this, so an earlier two-digit year is rather a day.
_EARLIEST_YEAR = 2010
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<one>00?)(?P<mark>[-/.]) ?(?P<two>00?)[-/.] ?(?P<year>0000|00)",
    r"(?P<day>00?)[-. /]*(?P<name>[a-z]{3,9})[-. /]*(?P<year>0000|00)",
    r"(?P<year>0000)[-. /](?P<name>[a-z]{3,9})[-. /]+(?P<day>00?)",
    r"(?P<name>[a-z]{3,9})\.?[- /](?P<day>00?),?[- /](?P<year>0000|00)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[t_ -])",
)
_END = (
    # Newer systems put a narrow space before AM and PM. Here are its bytes.
    r"(?:(?P<point>[.,:_ ])(?P<part>0{1,12}))?(?: |\xe2\x80\xaf|\xe2\xa0)?"
    r"(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<utc>z|utc|gmt)? ?"
    r"(?:(?P<sign>[-+])(?P<hours>00?):?(?P<minutes>00)?)?(?: ?\[.*| [a-z]{3,4})?"
)
_TIME = r"(?P<hour>00?)[-:.]?(?P<minute>00?)(?:[-:.]?(?P<second>00?))?"
_FORMS = (
    *(rf"(?:[a-z]{{3,9}},? )??{day}(?:[t_ ,@:-]+{_TIME}{_END})?" for day in _DATES),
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


def stated_order(text: str) -> str | None:
    """Return "dmy", "mdy" or "ymd" if `text` has a date format such as dd-MMM-yy."""
    part = r"(d{1,2}|m{1,4}|y{2,4})"
    found = re.search(rf"(?<![a-z]){part}[-/. ]{part}[-/. ]{part}(?![a-z])", text.casefold())
    order = "".join(each[0] for each in found.groups()) if found else None
    return order if order in ("dmy", "mdy", "ymd") else None


def _orders(cell: str) -> list[str]:
    """List the orders in which a cell's date can be read. Most dates allow only one."""
    match = _match(cell.strip().encode().translate(_SHAPE))
    found = match.groupdict() if match else {}
    two, lead = found.get("one"), found.get("one") or found.get("day") or ""
    month_first = ["mdy"] if two and found["mark"] != "." else []
    leads = match and found.get("name") and match.start("day") < match.start("name")
    short = len(found.get("year") or "") == 2 == len(lead) and (two or leads)
    return ["dmy", *month_first, *(["ymd"] if short else [])]


def _seconds(letters: NDArray[np.uint8], match: re.Match[str], order: str) -> tuple[Times, Times]:
    """Return the cells' local seconds since 1970 or midnight, and their zones' lead on UTC."""
    found = match.groupdict()

    def field(name: str) -> NDArray[np.int64]:
        if not found.get(name):
            return np.zeros(len(letters), np.int64)
        start, stop = match.span(name)
        return (letters[:, start:stop] - 48).astype(np.int64) @ 10 ** np.arange(stop - start)[::-1]

    hour, digits = field("hour"), len(found.get("part") or "")
    if found.get("half"):
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    # After a colon comes a count of milliseconds, which some loggers do not pad.
    digits = digits if found.get("point") in (".", ",") else max(digits, 3)
    seconds = (field("days") * 24 + hour) * 3600 + field("minute") * 60 + field("second")
    valid = field("second") <= 60
    if found.get("year"):
        year, month, day = field("year"), field("month"), field("day")
        if name := found.get("name"):
            month = month + _NUMBER_OF.get(name[:3], 0)
        elif found.get("one"):
            day, month = (field("one"), field("two"))[:: -1 if order == "mdy" else 1]
        if len(found["year"]) == 2:
            year, day = (day, year) if order == "ymd" else (year, day)
            year = year + 2000
        valid &= (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (hour <= 24)
        firsts = ((year - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[D]").astype(np.int64)
        seconds = seconds + (firsts + day - 1) * DAY
    ahead = (field("hours") * 3600.0 + field("minutes") * 60) * (
        -1 if found.get("sign") == "-" else 1
    )
    return np.where(valid, seconds + field("part") / 10**digits, UNREADABLE), ahead


def _parse(cells: NDArray[np.bytes_], order: str) -> tuple[Times, Times]:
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
            local[rows], ahead[rows] = _seconds(letters[rows], match, order)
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

    Whether 03/04 is in March may only show when the date changes. `orders` are those of day, month
    and year that are still possible; the file's `stated` one settles it.
    """

    first: str
    stated: str | None = None
    orders: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        possible = _orders(self.first)
        self.orders = self.orders or ([self.stated] if self.stated in possible else possible)

    def seconds(self, cells: Cells) -> Times:
        cells = np.concatenate([texts([self.first]), texts(cells)])
        readings = []
        for order in self.orders:
            local, ahead = _parse(cells, order)
            moments = local - ahead
            since = (
                moments[1:] - moments[0]
                if np.isfinite(moments[0])
                else np.abs(moments[1:]) + np.inf
            )
            reach = np.abs(since[np.isfinite(since)]).max(initial=0)
            readings.append(((int(np.isinf(since).sum()), round(reach)), order, since))
        readings.sort(key=lambda reading: reading[0])
        self.orders = [order for misfit, order, _ in readings if misfit == readings[0][0]]
        return readings[0][2]

    def _moments(self) -> dict[str, datetime]:
        """Return what the first cell can mean, by order. Unlikely years count only if all are."""
        zoned, found = bool(_fields(self.first) & {"utc", "sign"}), {}
        for order in self.orders if has_date(self.first) else ():
            local, ahead = _parse(texts([self.first]), order)
            if moment := from_epoch(float(local[0]), float(ahead[0]) if zoned else None):
                found[order] = moment
        years = range(_EARLIEST_YEAR, date.today().year + 2)
        return {order: each for order, each in found.items() if each.year in years} or found

    def moment(self) -> datetime | None:
        """Return the first cell's date and time, or None if day and month could be either way.

        A year is taken to come last unless only the first number is a likely one.
        """
        found = self._moments()
        moments = {each for order, each in found.items() if order != "ymd"} or {*found.values()}
        return moments.pop() if len(moments) == 1 else None

    def doubt(self) -> str | None:
        """Return a sentence on how the first cell's date is ambiguous, if it is."""
        found, taken, cell = self._moments(), self.moment(), self.first.strip()
        days = sorted({f"{each:%Y-%m-%d}" for each in found.values() if each != taken})
        if days and not taken:
            return f"The start is unknown: “{cell}” could be {' or '.join(days)}."
        if taken and days:
            return f"“{cell}” is read as {taken:%Y-%m-%d}, but could be {' or '.join(days)}."
        if taken and [*found] == ["ymd"] and len(self.orders) > 1:
            return f"“{cell}” is read with its year first, as {taken:%Y-%m-%d}."
        return None
