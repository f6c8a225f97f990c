"""Reading one cell as a time: a number, a time with colons, or a date with a time of day."""

import re
from datetime import date
from typing import Literal, NamedTuple

from tussis.formats.text import number

DAY = 86_400.0
DATE_ORDERS = ("dmy", "mdy", "ymd")
_FIRST_DAY = date(1970, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(
    r"(?P<a>\d{1,6}):(?P<b>[0-5]\d)(?::(?P<c>[0-5]\d))?(?P<fraction>[.,]\d+)?"
    r"\s?(?:(?P<half>[ap])\.?m\.?)?\s?(?P<zone>z|utc|gmt)?(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/.年 ] ?(\d{1,2}|[a-z]{3,9})[-/.月, ] ?(\d{1,4})日?(?![\d:])[t, ]*(.*)"
)
_GROUPED = re.compile(r"\d{1,3}(?:[ '\u2019\xa0\u202f]\d{3})+(?:[.,]\d*)?")
# The decimal sign is the one that does not group thousands.
_WITH_DECIMAL = {
    "point": re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    "comma": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}


class Moment(NamedTuple):
    """A time as written.

    A "short" one is 10:15, which may be minutes or hours, and is given as minutes. A "long" one is
    10:15:02. A "day" is surely a time of day, and a "dated" one counts from 1970. With `is_utc`,
    the cell had a zone, which has been taken off.
    """

    seconds: float
    form: Literal["number", "short", "long", "day", "dated"]
    is_utc: bool = False


def decimal_signs(cell: str) -> set[str]:
    """Return the decimal signs with which a number could have been written: "1,200" has both."""
    if "," not in cell and "." not in cell:
        return {"point", "comma"}
    grouped = {sign for sign, pattern in _WITH_DECIMAL.items() if pattern.fullmatch(cell)}
    plain = {"point" if "." in cell else "comma"} if cell.count(".") + cell.count(",") == 1 else ()
    return grouped.union(plain)


def amount(cell: str, decimal: str = "") -> float:
    """Read a number. `decimal` says what a lone separator before three digits is."""
    if _GROUPED.fullmatch(cell):
        return number(re.sub(r"[^\d.,]", "", cell))
    for sign, pattern in _WITH_DECIMAL.items():
        if pattern.fullmatch(cell) and (sign == decimal or decimal_signs(cell) == {sign}):
            return number(cell.replace("," if sign == "point" else ".", ""))
    return number(cell)


def _time(match: re.Match[str], *, of_day: bool) -> Moment:
    first, second = int(match["a"]), int(match["b"])
    fraction = number(f"0{match['fraction'] or ''}")
    is_utc = bool(match["zone"] or match["offset"])
    if not (of_day or is_utc or match["half"]):
        if match["c"]:
            return Moment(first * 3600 + second * 60 + int(match["c"]) + fraction, "long")
        return Moment(first * 60 + second + fraction, "short")
    if first > (12 if match["half"] else 24) or (match["fraction"] and not match["c"]):
        raise ValueError(match[0])
    if match["half"]:
        first = first % 12 + (12 if match["half"] == "p" else 0)
    seconds = first * 3600 + second * 60 + int(match["c"] or 0) + fraction
    if offset := (match["offset"] or "").replace(":", ""):
        seconds -= int(f"{offset[0]}1") * (int(offset[1:3]) * 3600 + int(offset[3:] or 0) * 60)
    return Moment(seconds, "day", is_utc)


def _date(parts: tuple[str, ...], order: str) -> float:
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not parts[0].isdigit():
        order = "mdy"
    elif not parts[1].isdigit() or (order == "ymd" and len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    found = date(
        int(year) + (2000 if len(year) <= 2 else 0),
        int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1,
        int(day),
    )
    return (found - _FIRST_DAY).days * DAY


def midnight(cell: str, order: str) -> float:
    """Return the beginning of a date in seconds from 1970, or raise ValueError."""
    if match := _DATE.fullmatch(cell.casefold()) or re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", cell):
        return _date(match.groups()[:3], order)
    raise ValueError(cell)


def moment(cell: str, decimal: str = "", order: str = "dmy", *, of_day: bool = False) -> Moment:
    """Read a time, or raise ValueError. With `of_day`, 10:15 is a quarter past ten."""
    if ":" not in cell:
        return Moment(amount(cell.removesuffix(" s"), decimal), "number")
    text = " ".join(cell.casefold().split()).removesuffix(" s")
    if match := _TIME.fullmatch(text):
        return _time(match, of_day=of_day)
    if (dated := _DATE.fullmatch(text)) and (match := _TIME.fullmatch(dated[4])):
        time = _time(match, of_day=True)
        return Moment(_date(dated.groups()[:3], order) + time.seconds, "dated", time.is_utc)
    raise ValueError(cell)


def as_time(cell: str) -> Moment | None:
    """Read a cell as a time, with its date in any order that works, or return None."""
    for order in DATE_ORDERS if ":" in cell else DATE_ORDERS[:1]:
        try:
            return moment(cell, order=order) if any(map(str.isdigit, cell)) else None
        except ValueError:
            continue
    return None
