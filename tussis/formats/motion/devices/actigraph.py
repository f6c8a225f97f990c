"""ActiGraph's .gt3x: a zip with a log, in which each second of samples is a record.

A device in idle sleep writes no records, so that time becomes a gap.
"""

import io
import re
import struct
import zipfile
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tussis.formats.motion import archives
from tussis.formats.motion.devices import runs
from tussis.formats.motion.devices.runs import Run
from tussis.formats.motion.options import FASTEST, SLOWEST
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError

# A record is a separator, a type, a time and a size, then its payload, and then a checksum.
_HEAD = struct.Struct("<BBIH")
_SEPARATOR, _PACKED, _PARAMETERS, _PLAIN = 0x1E, 0x00, 0x15, 0x1A
_LONGEST_RECORD = _HEAD.size + (1 << 16)
_SAMPLES_BEGIN = re.compile(rb"\x1e[\x00\x1a]")
# Counts per g of the models that do not state them, by serial number.
_SCALES = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}


def _parity(data: bytes) -> int:
    return int(np.bitwise_xor.reduce(np.frombuffer(data, np.uint8)))


@dataclass
class _Log:
    """Finds the records of samples in a log. After damage it looks for the next whole one."""

    rate: int
    damaged: int = 0
    lost: bool = False

    def split(self, data: bytes, *, last: bool) -> tuple[list[bytes], bytes]:
        """Return the records of samples in `data`, and the bytes that wait for more."""
        sizes = {_PACKED: (self.rate * 9 + 1) // 2, _PLAIN: self.rate * 6}
        found, at = [], 0
        while at + (_HEAD.size if last else _LONGEST_RECORD) < len(data):
            separator, kind, _, size = _HEAD.unpack_from(data, at)
            end = at + _HEAD.size + size + 1
            # One in 256 strings of bytes has a right checksum, so the size must fit as well.
            fits = size == sizes.get(kind) if self.lost else size <= sizes.get(kind, size)
            if separator == _SEPARATOR and fits and end > len(data):
                break
            if separator == _SEPARATOR and fits and _parity(data[at:end]) == 0xFF:
                # A single byte says that the device was plugged in.
                found += [data[at:end]] if kind in sizes and size > 1 else []
                at, self.lost = end, False
            elif not (self.lost or data[at : at + _HEAD.size].strip(b"\0")):
                at += 1  # Padding.
            else:
                self.damaged += not self.lost
                following = _SAMPLES_BEGIN.search(data, at + 1)
                at, self.lost = following.start() if following else len(data) - 1, True
        return found, data[at:]


def _packed(records: Sequence[bytes], rate: int) -> Run:
    """Have actfast unpack records of 12-bit counts.

    It is told only the rate: with no scale it gives counts, and with no span of time it would set
    gigabytes aside.
    """
    told = _HEAD.pack(_SEPARATOR, _PARAMETERS, 0, 8) + struct.pack("<HHI", 1, 10, rate)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("info.txt", f"Sample Rate: {rate}\nStart Date: 1\nLast Sample Time: 2\n")
        archive.writestr("log.bin", b"".join([told, bytes([_parity(told) ^ 0xFF]), *records]))
    return runs.decoded(file.getvalue(), ".gt3x", 0)[0]


def _plain(records: Sequence[bytes], rate: int) -> Run:
    """Read the 16-bit records of newer models, which actfast passes over."""
    times, values = [], []
    for record in records:
        _, _, second, size = _HEAD.unpack_from(record)
        values.append(np.frombuffer(record, "<i2", size // 6 * 3, _HEAD.size).reshape(-1, 3))
        times.append(second * 10**9 + np.arange(size // 6, dtype=np.int64) * (10**9 // rate))
    return Run(np.concatenate(times), np.vstack(values))


def _runs(source: Source, rate: int, per_g: float, samples: int) -> Generator[Run, None, None]:
    log, rest = _Log(rate), b""
    with source.inside("log.bin").opened() as (file, share):
        while True:
            data = file.read(max(5 * samples, 2 * _LONGEST_RECORD))
            records, rest = log.split(rest + data, last=not data)
            for kind, read in ((_PACKED, _packed), (_PLAIN, _plain)):
                if some := [record for record in records if record[1] == kind]:
                    run = read(some, rate)
                    yield Run(run.times, run.values / per_g, share())
            if not data:
                break
    yield runs.losses(log.damaged, "part", cut=bool(rest.strip(b"\0")) and not log.lost)


def sniff(source: Source, head_rows: int) -> Table:
    path, again = source.path, "Export its raw data from ActiLife as CSV."
    if not {"log.bin", "info.txt"} <= set(archives.members(source)):
        raise TussisError(f"{path} is in ActiGraph's oldest format, or is not whole. {again}")
    lines = source.inside("info.txt").start(1 << 16).decode("utf-8-sig", "replace").splitlines()
    info = {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}
    rate = re.fullmatch(r"[0-9]{1,4}", info.get("Sample Rate", ""))
    scale = re.match(r"[1-9][0-9]{0,5}(\.[0-9]+)?", info.get("Acceleration Scale", ""))
    per_g = float(scale[0]) if scale else _SCALES.get(info.get("Serial Number", "")[:3])
    if not (rate and SLOWEST <= int(rate[0]) <= FASTEST and per_g):
        raise TussisError(f"{path} does not state its rate and its scale. {again}")
    zone = re.match(r"(-?)([0-9]+:[0-9]+)", info.get("TimeZone", ""))
    said = [f"Time zone {zone[1] or '+'}{zone[2]}"] if zone else []
    stated = Preamble.read([f"Sample rate {rate[0]} Hz", *said])
    every = partial(_runs, source, int(rate[0]), per_g)
    return runs.table_of(path, "an ActiGraph file", every, stated, head_rows)
