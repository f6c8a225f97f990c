"""Handing an EDF or BDF file to edfio a run of records at a time, since it loads a BDF whole."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from tussis.study.errors import TussisError

_FIXED, _RECORDS, _SIGNALS, _BEFORE_SIZES = 256, slice(236, 244), slice(252, 256), 216
_LONGEST_RECORD = 1 << 26


class Run(NamedTuple):
    """Some records as edfio reads them, of which the first few are `repeated` from the run before.

    `is_short` says whether the file has fewer records than it states, if it ends here.
    """

    edf: Any
    repeated: int
    is_short: bool
    header_bytes: int
    record_bytes: int


def runs(path: Path, file: IO[bytes], run_bytes: int, advice: str = "") -> Iterator[Run]:
    """Yield all of a file in runs of about `run_bytes`. Refuses a discontinuous one.

    `advice` names another way out of that than exporting it as continuous.
    """
    import edfio

    warnings.filterwarnings("ignore", module="edfio")
    header = bytearray(file.read(_FIXED))
    read, width = (edfio.read_bdf, 3) if header[:1] == b"\xff" else (edfio.read_edf, 2)
    stated, signals = int(header[_RECORDS]), int(header[_SIGNALS])
    header += file.read(_FIXED * max(signals, 0))
    sizes = header[_FIXED + _BEFORE_SIZES * signals :]
    size = width * sum(int(sizes[8 * at : 8 * at + 8]) for at in range(signals))
    if not 0 < size <= _LONGEST_RECORD:
        raise ValueError("its records are empty or too long")
    before, done = b"", 0
    while count := len(data := file.read(size * max(run_bytes // size, 1))) // size:
        # The record before is repeated, so that a break between two runs shows.
        header[_RECORDS] = b"%-8d" % (count + bool(before))
        run = read(bytes(header) + before + data[: count * size], header_encoding="latin-1")
        if run.reserved[3:5] == "+D" and not run.is_continuous:
            raise TussisError(
                f"{path} is discontinuous {run.reserved[:4]}. Export it as continuous{advice}."
            )
        done += count
        yield Run(run, int(bool(before)), done < stated, len(header), size)
        before = data[(count - 1) * size : count * size]
