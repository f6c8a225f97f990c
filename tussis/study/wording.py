"""Numbers as people read them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache


def counted(number: int, noun: str) -> str:
    plural = "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def clock(seconds: float, decimals: int = 2) -> str:
    """Write a time as `0:12.40`, or as `1:02:03.00` from an hour on."""
    whole, fraction = divmod(round(abs(seconds) * 10**decimals), 10**decimals)
    hours, minutes = divmod(whole // 60, 60)
    head = f"{hours}:{minutes:02}" if hours else f"{minutes}"
    tail = f".{fraction:0{decimals}}" if decimals else ""
    return f"{'-' if seconds < 0 else ''}{head}:{whole % 60:02}{tail}"


def percent(share: float | None, decimals: int = 0) -> str:
    """Write a share in percent. It is never rounded up to 100%, which says that none is left."""
    if share is None:
        return "n/a"
    return f"{share if share > 1 - 1e-9 else min(share, 1 - 0.01 / 10**decimals):.{decimals}%}"


def local_time(iso: str) -> str:
    return f"{datetime.fromisoformat(iso).astimezone():%Y-%m-%d %H:%M:%S}"


def figure(value: float | None, decimals: int = 0) -> str:
    return "n/a" if value is None else f"{value:z,.{decimals}f}"


def length(seconds: float) -> str:
    """Write a duration as `45 s`, `12 min 5 s` or `23 h 59 min`."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        hours, minutes = divmod(round(seconds / 60), 60)
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"


def time_of_day(seconds: float, decimals: int = 0) -> str:
    """Write seconds since any midnight as `07:05:00`."""
    within = round(seconds, decimals) % 86_400
    return f"{int(within // 3600):02}:{clock(within % 3600 + 3600, decimals)[2:]}"


def plain(name: str) -> str:
    """Return a name in a form that is equal however its case, accents and spaces were typed."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@lru_cache(maxsize=4096)
def natural(text: str) -> tuple[tuple[int, str], ...]:
    """Return a key that sorts `week 4` before `Week 12`."""
    parts = re.findall(r"([0-9]{0,30})([^0-9]*)", text.casefold())
    return tuple((int(digits) if digits else 10**30, rest) for digits, rest in parts[:-1])


def quoted(names: Iterable[str], most: int = 5) -> str:
    """List a few names in quotation marks, and say how many more there are."""
    every = [f"“{name}”" for name in dict.fromkeys(names)]
    shown = [*every[:most], f"{len(every) - most:,} more"] if len(every) > most + 1 else every
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
