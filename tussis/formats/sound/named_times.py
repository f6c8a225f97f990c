"""The date and time that a recorder or a person has put in a file's name."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*"
_DATES = (
    r"(?P<year>20\d\d)[\W_年]?(?P<month>\d\d)[\W_月]?(?P<day>\d\d)日?",
    r"(?P<year>20\d\d)[-._](?P<month>\d\d?)[-._](?P<day>\d\d?)",
    rf"(?P<day>\d\d?)[\W_]*{_MONTH}[\W_]*(?P<year>20\d\d)",
    rf"{_MONTH}[\W_]*(?P<day>\d\d?)[\W_]+(?P<year>20\d\d)",
    r"(?P<one>\d\d?)(?P<mark>[-._])(?P<two>\d\d?)[-._](?P<year>20\d\d)",
    r"(?P<first>\d\d)[-._]?(?P<month>\d\d)[-._]?(?P<last>\d\d)(?=\D)",
)
# Letters before the digits, as in `_P01_0930`, would make them someone's number.
_BETWEEN = r"(?:[\W_]{0,3}t?|[\W_]+(?:at|um|à|kl)[\W_]+)"
_TIME = (
    r"(?P<hour>\d\d|\d(?=\D))[-_.:h ]?(?P<minute>\d\d)(?:[-_.:m ]?(?P<second>\d\d))?(?!\d)s?"
    r"(?:[\W_]?(?P<half>[ap])\.?m(?![a-z]))?"
    r"(?:[ _]?(?:(?P<utc>z|utc|gmt)(?![a-z])|(?=\+))(?P<ahead>[-+]\d\d?(?::?\d\d)?(?!\d))?)?"
)
_FORMS = [re.compile(rf"(?<!\d){day}{_BETWEEN}{_TIME}", re.IGNORECASE) for day in _DATES]
# Before this, two digits are more likely a day than a year.
_FIRST_YEAR = 2015


class NamedTime(NamedTuple):
    """A `moment` read from a name, with any `doubt` about it. If it is `exact`, it has seconds."""

    moment: datetime
    exact: bool
    doubt: str


def zone_ahead(text: str) -> tzinfo:
    """Make the zone that is `-5`, `+0530` or `+05:30` ahead of UTC. An empty text gives UTC."""
    if not (found := re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", text)):
        return UTC
    ahead = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-ahead if found[1] == "-" else ahead)


def _days(found: dict[str, str]) -> Iterator[date]:
    """Yield each date that the digits can mean, the likeliest first."""
    if "first" in found:
        ends = [int(found["first"]), int(found["last"])]
        tried = [(2000 + year, int(found["month"]), day) for year, day in (ends, ends[::-1])]
        tried = [each for each in tried if _FIRST_YEAR <= each[0] <= date.today().year + 1]
    elif "one" in found:
        one, two, year = (int(found[name]) for name in ("one", "two", "year"))
        tried = [(year, two, one)] + [(year, one, two)] * (found["mark"] != ".")
    else:
        name = found.get("name")
        month = _MONTHS.index(name.lower()) + 1 if name else int(found["month"])
        tried = [(int(found["year"]), month, int(found["day"]))]
    for each in dict.fromkeys(tried):
        with suppress(ValueError):
            yield date(*each)


def _read(found: dict[str, str]) -> NamedTime:
    hour, half = int(found["hour"]), (found["half"] or "").lower()
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    zone = zone_ahead(found["ahead"] or "") if found["utc"] or found["ahead"] else None
    moment = time(hour, int(found["minute"]), int(found["second"] or 0), tzinfo=zone)
    day, *others = _days(found)
    doubt = f"The date in its name could also be {others[0]}." if others else ""
    if "first" in found and not found["second"] and not half:
        doubt += " The four digits after its date are taken for a time, but may number the file."
    return NamedTime(datetime.combine(day, moment), bool(found["second"]), doubt.strip())


def time_in(name: str) -> NamedTime | None:
    """Return the date and time in a name or a tag, or None unless it has both."""
    for match in (match for form in _FORMS for match in form.finditer(name[:500])):
        with suppress(ValueError):
            return _read(match.groupdict())
    return None
