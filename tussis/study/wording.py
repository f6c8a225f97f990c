"""Numbers as people read them."""

from datetime import datetime


def counted(number: int, noun: str) -> str:
    plural = "es" if noun.endswith("s") else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def clock(seconds: float, decimals: int = 2) -> str:
    """`0:12.40`, or `1:02:03.00` from an hour on."""
    whole, fraction = divmod(round(abs(seconds) * 10**decimals), 10**decimals)
    hours, minutes = divmod(whole // 60, 60)
    head = f"{hours}:{minutes:02}" if hours else f"{minutes}"
    tail = f".{fraction:0{decimals}}" if decimals else ""
    return f"{'-' if seconds < 0 else ''}{head}:{whole % 60:02}{tail}"


def percent(share: float | None, decimals: int = 0) -> str:
    """Never rounded up to 100%: that would say that nothing is left."""
    if share is None:
        return "n/a"
    return f"{share if share > 1 - 1e-9 else min(share, 1 - 0.01 / 10**decimals):.{decimals}%}"


def local_time(iso: str) -> str:
    return f"{datetime.fromisoformat(iso).astimezone():%Y-%m-%d %H:%M:%S}"
