"""What a file says about itself above its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

from tussis.formats.motion import names
from tussis.formats.motion.dates import MONTH_NAME, Stamps, from_epoch, stated_order

_NUMBER = r"(?<![\w.])(\d+(?:[.,]\d+)?)"
_RATE_WORD = r"rate|freq|\b(?:fs|odr|sampling)\b"
_ANOTHER_RATE = r"gyr|mag|ecg|ppg|heart|filter|cut.?off|pass|bandwidth|mains"
_YEAR = r"(?:\d{4}|\d\d)(?![\d:])"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    rf"|\d{{4}}[-/. ]{MONTH_NAME}[-/. ]\d\d?(?![\d:])"
    rf"|(?<![\d:])\d\d?\.?[-/. ]?{MONTH_NAME}[-/. ]?{_YEAR}"
    rf"|\b{MONTH_NAME}\.?[- /]\d\d?,?[- /]{_YEAR}"
)
_HALF = r"\s?[AaPp]\.? ?[Mm]\b\.?"
_ZONE = r"(?:UTC|GMT)? ?([-+])(\d\d?):?(\d\d)?"
_TIME = rf"\d\d?:\d\d(?::\d\d(?:[.:_]\d+)?)?(?:{_HALF})?(?: ?{_ZONE}| ?Z\b| UTC| GMT)?"


@dataclass(frozen=True)
class Preamble:
    """The facts above a header. `summed` says that the rows are sums over epochs.

    `order` is that of day, month and year, and `doubt` says how the start's date is ambiguous.
    `other` is a line that names another sensor. `raw` says that a device's own file gives g.
    """

    rate: float | None = None
    began: datetime | None = None
    unit: str | None = None
    counts_per_g: float | None = None
    zone: timezone | None = None
    order: str | None = None
    summed: bool = False
    doubt: str | None = None
    other: str | None = None
    raw: bool = False

    @classmethod
    def read(cls, lines: Sequence[str]) -> "Preamble":
        lines = [line[:400] for line in lines]
        text = "\n".join(lines)
        start = _began(lines, order := stated_order(text))
        per_g = re.search(rf"(?i){_NUMBER}\W*(?:counts?|lsb) ?(?:/|per) ?g\b", text) or re.search(
            rf"(?i)(?:counts?|lsb)[ _]?(?:/|per)[ _]?g\W+{_NUMBER}", text
        )
        return cls(
            _rate(lines),
            start.moment() if isinstance(start, Stamps) else start,
            _unit(lines),
            (_value(per_g) or None) if per_g else None,
            _zone(text),
            order,
            bool(re.search(r"(?i)epoch (period|length)[^\d\n]*[0:]*[1-9]", text)),
            start.doubt() if isinstance(start, Stamps) else None,
            _other_sensor(lines),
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


def _other_sensor(lines: Sequence[str]) -> str | None:
    if any("acc" in line.casefold() for line in lines):
        return None
    said = (line.strip(" ,;") for line in lines if re.match(r"(?i)\W*(units?|sensor)\b", line))
    others = (names.Sensor.GYROSCOPE, names.Sensor.GRAVITY)
    return next(
        (each for each in said if names.sensor(each) in others or names.is_magnetic(each)), None
    )


def _began(lines: Sequence[str], order: str | None) -> Stamps | datetime | None:
    for word in (r"start|begin|began", r"^\W*(record\w*|created|date|time)\b(?! of birth| ?zone)"):
        said = (line for line in lines if re.search(word, line, re.IGNORECASE))
        text = "\n".join(" ".join(line.split()) for line in said)
        if date := re.search(_DATE, text):
            if time := re.search(_TIME, text.replace(date[0], " ")):
                half = re.search("(下午|午後|오후)|上午|午前|오전", text)
                marked = "" if not half else " PM" if half[1] else " AM"
                return Stamps(f"{date[0]} {time[0]}{marked}", order)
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
