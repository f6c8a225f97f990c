"""Results that can be made again. A missing or damaged cache only costs time."""

import contextlib
import hashlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.errors import TussisError
from tussis.study.store.files import written_whole


def cache_path(folder: Path, kind: str, *key: object, suffix: str = ".npz") -> Path:
    """`key` must hold all that the result depends on."""
    return folder / f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}{suffix}"


def load_arrays(path: Path) -> dict[str, NDArray[Any]] | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return dict(archive)
    except Exception:  # damaged bytes fail in many ways, in zipfile and in NumPy's header parser
        return None


def save_arrays(path: Path, **arrays: Any) -> bool:
    """Whether it could."""
    with contextlib.suppress(TussisError):
        with written_whole(path) as scratch:
            np.savez(scratch, **arrays)
        return True
    return False
