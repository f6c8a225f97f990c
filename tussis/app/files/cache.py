"""Keeping the user's cache within its size limit, and clearing it."""

import time
from contextlib import suppress
from pathlib import Path

from tussis.app import preferences
from tussis.study.store import cache

GB = 1e9
# Room for a day of Opus, which is decoded whole.
_USUAL_GB = 20.0
_LIMIT = "cache limit"
# Another window or command may still be reading what it has just made.
_SPARE_SECONDS = 600
_EVERY_SECONDS = 5

_last_trimmed = -float("inf")


def limit_gb() -> float:
    chosen = preferences.recall(_LIMIT)
    return float(chosen) if isinstance(chosen, int | float) and chosen >= 0 else _USUAL_GB


def set_limit_gb(limit: float) -> None:
    preferences.remember(_LIMIT, limit)
    cache.trim(cache.user_cache(), limit * GB)


def keep_within_limit() -> None:
    """Delete the longest unused results if the cache is too large. It is cheap to call often."""
    global _last_trimmed
    if time.monotonic() - _last_trimmed > _EVERY_SECONDS:
        _last_trimmed = time.monotonic()
        cache.trim(cache.user_cache(), limit_gb() * GB, spare_seconds=_SPARE_SECONDS)


def clear() -> int:
    """Delete all that this program is not reading just now, and return the bytes freed."""
    return cache.trim(cache.user_cache(), 0)


def clear_within(study_folder: Path) -> int:
    """Delete the cache that Tussis 0.1.0 kept inside a study, and return the bytes freed."""
    freed = cache.trim(folder := study_folder / "cache", 0)
    with suppress(OSError):
        folder.rmdir()
    return freed


def description() -> str:
    used = cache.size(folder := cache.user_cache()) / GB
    return f"The cache in {folder} takes {used:,.2f} GB, and is kept to {limit_gb():g} GB."
