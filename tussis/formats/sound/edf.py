"""The sound in an EDF or BDF file, as sleep recorders and chest patches write it."""

import contextlib
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from tussis.formats.edf_runs import Run, runs
from tussis.formats.sound.access import read_errors
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError

_OF_SOUND = re.compile(r"audio|sound|mic|snor|trach|phono|voice|acoust", re.IGNORECASE)
# Hertz that a signal needs to be sound: with such a name, and with any.
_SLOWEST_NAMED, _SLOWEST = 1000, 8000
_RUN_BYTES = 1 << 21


def is_edf(head: bytes) -> bool:
    return head[:8] in (b"0       ", b"\xffBIOSEMI")


@contextlib.contextmanager
def _opened(path: Path, run_bytes: int = 1) -> Iterator[tuple[Run, Iterator[Run]]]:
    """Give a file's first run of records, which has its header, and the later runs."""
    try:
        with read_errors(path), path.open("rb") as file:
            if not (first := next(later := runs(path, file, run_bytes), None)):
                raise ValueError("it has no whole record")
            yield first, later
    except TussisError:
        raise
    # Damage makes the library raise errors of every type.
    except Exception as error:
        raise TussisError(f"Cannot read {path} as EDF: {str(error)[:120]}.") from error


def _sounds(edf: Any) -> list[int]:
    """Return the indices of the signals that are sound, and as fast as the fastest of them."""
    rates = {
        index: signal.sampling_frequency
        for index, signal in enumerate(edf.signals)
        if signal.sampling_frequency
        >= (_SLOWEST_NAMED if _OF_SOUND.search(signal.label) else _SLOWEST)
    }
    return [index for index, rate in rates.items() if rate == max(rates.values())]


def is_edf_file(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return is_edf(file.read(8))
    return False


def has_sound(path: Path) -> bool:
    """Say whether a file is EDF or BDF with sound in it."""
    with contextlib.suppress(TussisError):
        if is_edf_file(path):
            with _opened(path) as (first, _):
                return bool(_sounds(first.edf))
    return False


def began(path: Path) -> datetime | None:
    # The date may be anonymised.
    with _opened(path) as (first, _), contextlib.suppress(ValueError):
        moment: datetime = first.edf.startdatetime
        return moment
    return None


class EdfSound:
    """The sound signals of a file, which are decoded once into the cache as a lossy file is."""

    format = "EDF"

    def __init__(self, path: Path, channel: int | None = None) -> None:
        self._path, self._channel = path, channel
        with _opened(path) as (first, _):
            if not (found := _sounds(edf := first.edf)):
                raise TussisError(f"{path} has no sound. Its signals are {', '.join(edf.labels)}.")
            records = (path.stat().st_size - first.header_bytes) // first.record_bytes
            rate, self.seconds = edf.signals[found[0]].sampling_frequency, records * edf.duration
        if abs(rate - round(rate)) > 1e-6:
            raise TussisError(f"The sound in {path} has an uneven rate, {rate:g} Hz.")
        self._signals, self.rate, self.channels = found, round(rate), len(found)

    def lost_some(self, frames: int) -> bool:
        return bool(frames / self.rate < 0.9 * self.seconds - 1)

    def blocks(self) -> Iterator[tuple[Samples, float]]:
        """Yield the sound in order, from -1 to 1, and the share that is done."""
        wanted = [self._signals[self._channel - 1]] if self._channel else self._signals
        done = 0
        with _opened(self._path, _RUN_BYTES) as (first, later):
            for run in chain([first], later):
                signals = [run.edf.signals[index] for index in wanted]
                skipped = run.repeated * signals[0].samples_per_data_record
                parts = [s.data[skipped:] / max(map(abs, s.physical_range)) for s in signals]
                done += len(parts[0])
                yield np.mean(parts, axis=0, dtype=np.float32), done / self.rate / self.seconds
