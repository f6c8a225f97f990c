"""What a file says about itself above its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

from tussis.formats.motion import names
from tussis.formats.motion.dates import Stamps, from_epoch

_NUMBER = r"(?<![\w.])(\d+(?:[.,]\d+)?)"
_RATE_WORD = r"rate|freq|\b(?:fs|odr|sampling)\b"
_ANOTHER_RATE = r"gyr|mag|ecg|ppg|heart|filter|cut.?off|pass|bandwidth|mains"
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[- ][A-Za-z]{3}[- ]\d{4}"
_ZONE = r"(?:UTC|GMT)? ?([-+])(\d\d?):?(\d\d)?"
_TIME = rf"\d\d?:\d\d(?::\d\d(?:[.:_]\d+)?)?(?: ?[AP]M)?(?: ?{_ZONE}| ?Z\b| UTC| GMT)?"


@dataclass(frozen=True)
class Preamble:
    """The facts above a header. `summed` says that the rows are sums over epochs."""

    rate: float | None = None
    began: datetime | None = None
    unit: str | None = None
    counts_per_g: float | None = None
    zone: timezone | None = None
    day_first: bool | None = None
    summed: bool = False

    @classmethod
    def read(cls, lines: Sequence[str]) -> "Preamble":
        lines = [line[:400] for line in lines]
        text = "\n".join(lines)
        order = re.search(r"(?i)\b(?:(d)d?[-/.]m|mm?[-/.]d)\w?[-/.]yy", text)
        day_first = bool(order[1]) if order else None
        per_g = re.search(rf"(?i){_NUMBER}\W*(?:counts?|lsb) ?(?:/|per) ?g\b", text) or re.search(
            rf"(?i)(?:counts?|lsb)[ _]?(?:/|per)[ _]?g\W+{_NUMBER}", text
        )
        return cls(
            _rate(lines),
            _began(lines, day_first),
            _unit(lines),
            (_value(per_g) or None) if per_g else None,
            _zone(text),
            day_first,
            bool(re.search(r"(?i)epoch (period|length)[^\d\n]*[0:]*[1-9]", text)),
        )


def _value(found: re.Match[str]) -> float:
    return float(found[1].replace(",", "."))


def _rate(lines: Sequence[str]) -> float | None:
    """Return the rate in the line that most clearly speaks of the accelerometer's."""
    found: list[tuple[tuple[bool, bool], float]] = []
    for line in lines:
        text = names.words(line)
        named = re.search(rf"(?:{_RATE_WORD})[^\d]{{0,16}}{_NUMBER}", text)
        hertz = re.search(rf"{_NUMBER}\W{{0,3}}(k?)(hz|sps|samples ?(/|per) ?s)", text)
        period = re.search(rf"sampl\w* (?:interval|period)\W*{_NUMBER}\W*(m?)s", text)
        of_samples = re.search(r"sampl|\b(fs|odr|hz)\b|^\W*(rate|freq)", text)
        if period and _value(period):
            found.append(((True, True), (1000 if period[2] else 1) / _value(period)))
        elif hertz and not re.search(_ANOTHER_RATE, text[: hertz.start()]):
            found.append(((bool(named), "acc" in text), _value(hertz) * (1000 if hertz[2] else 1)))
        elif named and of_samples and not re.search(_ANOTHER_RATE, text[: named.end()]):
            found.append(((True, "acc" in text), _value(named)))
    return max(found, key=lambda each: each[0])[1] or None if found else None


def _began(lines: Sequence[str], day_first: bool | None) -> datetime | None:
    for word in (r"start|begin|began", r"^\W*(record\w*|created|date|time)\b(?! of birth| ?zone)"):
        text = "\n".join(line for line in lines if re.search(word, line, re.IGNORECASE))
        if date := re.search(_DATE, text):
            if time := re.search(_TIME, text.replace(date[0], " ")):
                return Stamps(f"{date[0]} {time[0]}", day_first).moment()
        elif epoch := re.search(r"(?<![\d.])(1\d{9})(\d{3}|\.\d+)?\b", text):
            return from_epoch(float(f"{epoch[1]}.{(epoch[2] or '').lstrip('.')}"), 0)
    return None


def _unit(lines: Sequence[str]) -> str | None:
    said = (
        re.search(r"(?i)\bunits?\b(.*)|\bacc\w*.*?(\bin .*|[(\[].*)", line.replace("_", " "))
        for line in lines
    )
    return next(filter(None, (names.unit(each[1] or each[2] or "") for each in said if each)), None)


def _zone(text: str) -> timezone | None:
    found = re.search(
        rf"(?i)(?:time[ _]?zone|utc[ _]offset)[^\w+-]*(?:{_ZONE}|(?:UTC|GMT)\W*$)", text, re.M
    )
    if not found or int(found[2] or 0) > 14:
        return None
    if not found[1]:
        return UTC
    ahead = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-ahead if found[1] == "-" else ahead)
