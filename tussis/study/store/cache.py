"""The user's folder of results that can be made again. Losing any of them only costs time.

It is apart from the studies, which are often in synced folders: a day of decoded sound takes
gigabytes.
"""

import contextlib
import hashlib
import os
import re
import time
import weakref
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from tussis.study.errors import TussisError
from tussis.study.store.files import written_whole

# Nothing is ever deleted but files with such names, whatever folder the cache is told to use.
_NAME = re.compile(r"[a-z]+-(?P<key>[0-9a-f]{24})\.(npz|npy|f32)")
_SCRATCH = re.compile(r"\.[0-9a-f]{12}\.partial\.(npz|npy|f32)")
_ABANDONED_AFTER = 3600.0

_held: weakref.WeakValueDictionary[tuple[str, int], Any] = weakref.WeakValueDictionary()


def user_cache() -> Path:
    """Return the cache folder. It is made if need be, and only this user can read it."""
    if chosen := os.environ.get("TUSSIS_CACHE"):
        folder = Path(chosen).absolute()
    elif home := os.environ.get("TUSSIS_HOME"):
        folder = Path(home, "cache").absolute()
    else:
        folder = platformdirs.user_cache_path("tussis", False)
    with contextlib.suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    return folder


def cache_path(folder: Path, kind: str, *key: object, suffix: str = ".npz") -> Path:
    """Return where a result is kept. `key` must hold all that the result depends on."""
    return folder / f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}{suffix}"


def load_arrays(path: Path) -> dict[str, NDArray[Any]] | None:
    """Return the arrays that were saved at `path`, or None if they are missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
    except Exception:  # damaged bytes fail in many ways, in zipfile and in NumPy's header parser
        return None
    with contextlib.suppress(OSError):
        # What has gone unused for longest is deleted first.
        os.utime(path)
    return arrays


def save_arrays(path: Path, **arrays: Any) -> bool:
    """Save the arrays, and say whether that worked."""
    with contextlib.suppress(TussisError):
        with written_whole(path) as scratch:
            np.savez(scratch, **arrays)
        return True
    return False


def hold(path: Path, reader: object) -> None:
    """Keep this program from deleting a cached file for as long as `reader` exists."""
    if named := _NAME.fullmatch(path.name):
        _held[named["key"], id(reader)] = reader


def _results(folder: Path) -> dict[str, dict[Path, os.stat_result]]:
    """List the files of each cached result, by its key."""
    found: dict[str, dict[Path, os.stat_result]] = defaultdict(dict)
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with contextlib.suppress(OSError):
                if named := _NAME.fullmatch(entry.name):
                    found[named["key"]][Path(entry)] = entry.stat()
                elif _SCRATCH.fullmatch(entry.name) and _age(entry.stat()) > _ABANDONED_AFTER:
                    found[entry.name][Path(entry)] = entry.stat()
    return found


def _age(file: os.stat_result) -> float:
    return time.time() - file.st_mtime


def size(folder: Path) -> int:
    """Return how many bytes the cached results in `folder` take."""
    return sum(file.st_size for files in _results(folder).values() for file in files.values())


def trim(folder: Path, limit: float, *, spare_seconds: float = 0.0) -> int:
    """Delete results until at most `limit` bytes are left, and return how many bytes were freed.

    The longest unused go first, and scans last, since they are small and slow to make. What this
    program is reading stays, and so does what was used in the last `spare_seconds`.
    """

    def unused_for(key: str) -> float:
        return max(min(map(_age, results[key].values())), 0.0)

    def order(key: str) -> tuple[bool, float]:
        return any(path.name.startswith("scan-") for path in results[key]), -unused_for(key)

    results, held = _results(folder), {key for key, _ in list(_held)}
    left = before = sum(file.st_size for files in results.values() for file in files.values())
    bulk_stays = False
    for key in sorted(results, key=order):
        # Deleting every scan would make no room for a day of sound that is in use.
        if left <= limit or (bulk_stays and limit and order(key)[0]):
            break
        if key in held or unused_for(key) < spare_seconds:
            bulk_stays = True
            continue
        for path, file in results[key].items():
            with contextlib.suppress(OSError):
                path.unlink()
                left -= file.st_size
    return before - left
