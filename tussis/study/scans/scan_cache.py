"""Scans in the cache."""

from pathlib import Path

from tussis.study.scans.scan import Scan
from tussis.study.store.cache import load_arrays, save_arrays

_PARTS = ("rows", "curve", "step", "examined", "guesses", "poor", "seconds")


def save_scan(path: Path, scan: Scan) -> bool:
    parts = {name: getattr(scan, name) for name in _PARTS}
    return save_arrays(path, **{name: part for name, part in parts.items() if part is not None})


def load_scan(path: Path, model: str) -> Scan | None:
    if not (stored := load_arrays(path)):
        return None
    examined, seconds = (float(stored[n]) if n in stored else None for n in ("examined", "seconds"))
    step, guesses, poor = float(stored["step"]), stored.get("guesses"), stored.get("poor")
    return Scan(
        model, stored["rows"], stored["curve"], step, examined, guesses, poor=poor, seconds=seconds
    )
