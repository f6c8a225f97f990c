"""Axivity's .cwa: a header, and then blocks of one size."""

from collections.abc import Generator
from dataclasses import replace
from functools import partial

from tussis.formats.motion.devices import runs
from tussis.formats.motion.devices.runs import Run
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError

_HEADER, _BLOCK, _BLOCK_SAMPLES, _RATE_CODE = 1024, 512, 120, 36
_UNWRITTEN = (bytes(_BLOCK), b"\xff" * _BLOCK)


def _runs(source: Source, samples: int) -> Generator[Run, None, None]:
    damaged, cut = 0, False
    with source.opened() as (file, share):
        header = file.read(_HEADER)
        while data := file.read(_BLOCK * (samples // _BLOCK_SAMPLES + 1)):
            cut = len(data) % _BLOCK > 0
            blocks = (data[at : at + _BLOCK] for at in range(0, len(data) - _BLOCK + 1, _BLOCK))
            written = b"".join(block for block in blocks if block not in _UNWRITTEN)
            run, warnings = runs.decoded(header + written, ".cwa", share())
            damaged += len(warnings)
            yield run
    yield runs.losses(damaged, "block", cut=cut)


def sniff(source: Source, head_rows: int) -> Table:
    if len(header := source.start(_HEADER)) < _HEADER:
        raise TussisError(f"{source.path} is cut off in its header. Copy it again.")
    rate = 3200 / 2 ** (15 - (header[_RATE_CODE] & 15))
    table = runs.table_of(
        source.path, "an Axivity file", partial(_runs, source), Preamble(rate), head_rows
    )
    # Its rate wanders by a few percent, so Axivity's own software resamples too.
    return replace(table, resampled=True)
