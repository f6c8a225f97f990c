"""A motion file is converted once, and from then on mapped from the cache."""

import json
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import numpy as np

from tussis.formats.motion import sensors
from tussis.formats.motion.conversion import Account, Conversion, convert
from tussis.formats.motion.options import UNKNOWN, MotionOptions
from tussis.formats.motion.sources import sniff
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.motion import Motion
from tussis.study.store.cache import cache_path, load_arrays, save_arrays
from tussis.study.store.files import written_whole
from tussis.study.store.media import fingerprint

# Increase it when the same file and options would give other samples.
_VERSION = 4
_FILE_UNITS = "file units"


def read(
    path: Path, cache: Path, options: MotionOptions | None = None, progress: Progress = unwatched
) -> Motion:
    return examine(path, cache, options, progress)[0]


def examine(
    path: Path, cache: Path, options: MotionOptions | None = None, progress: Progress = unwatched
) -> tuple[Motion, Account]:
    """Return the motion, and an account of how it was read."""
    options = options or MotionOptions()
    # The name counts too, since it can say that the file is another sensor's.
    key = (_VERSION, fingerprint(path), json.dumps(options.stored()), sensors.by_name(path.name))
    about = cache_path(cache, "motion", *key)
    grids = [cache_path(cache, kind, *key, suffix=".npy") for kind in ("motion", "rotation")]
    if not (account := _cached(about, grids, options)):
        try:
            made = _convert(path, options, grids, progress)
        except TussisError:
            # Another job may have been quicker, and Windows replaces no file that is mapped.
            if not (account := _cached(about, grids, options)):
                raise
        else:
            account, unanswered = made.account, made.unanswered
            prints = [fingerprint(grid) for grid in _used(grids, account)]
            said = json.dumps(asdict(account))
            save_arrays(about, account=said, prints=prints, unanswered=unanswered)
    values, *turning = (np.load(grid, mmap_mode="r") for grid in _used(grids, account))
    began = datetime.fromisoformat(account.start) if account.start else None
    rotation = Motion(turning[0], account.rate, _FILE_UNITS, began) if turning else None
    unit = _FILE_UNITS if account.unit == UNKNOWN else "g"
    return Motion(values, account.rate, unit, began, rotation, tuple(account.doubts)), account


def _used(grids: Sequence[Path], account: Account) -> Sequence[Path]:
    return grids if account.gyroscope else grids[:1]


def _cached(about: Path, grids: Sequence[Path], options: MotionOptions) -> Account | None:
    facts = load_arrays(about) or {}
    try:
        account = Account(**json.loads(str(facts["account"])))
        whole = [fingerprint(grid) for grid in _used(grids, account)] == facts["prints"].tolist()
        whole = whole and (options.in_study or not facts["unanswered"])
    except (KeyError, TypeError, ValueError, TussisError):
        return None
    return account if whole else None


def _convert(
    path: Path, options: MotionOptions, grids: Sequence[Path], progress: Progress
) -> Conversion:
    table = sniff(path)
    with written_whole(grids[0]) as first, ExitStack() as stack:
        # Beside the cache, because the system's temporary folder may be in memory.
        made = convert(
            table,
            options,
            lambda: stack.enter_context(tempfile.TemporaryFile(dir=first.parent)),
            progress,
        )
        more = [stack.enter_context(written_whole(g)) for g in _used(grids, made.account)[1:]]
        files = [stack.enter_context(scratch.open("wb")) for scratch in (first, *more)]
        header = {"descr": "<f4", "fortran_order": False, "shape": (made.account.samples, 3)}
        for file in files:
            np.lib.format.write_array_header_1_0(file, header)
        for block in made.blocks:
            for index, file in enumerate(files):
                file.write(block[:, 3 * index : 3 * index + 3].astype("<f4").tobytes())
    return made
