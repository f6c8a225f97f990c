"""Indexing any MP3 or AAC file, however damaged, by decoding it once from start to end."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tussis.formats.sound.access import WatchedFile, watched
from tussis.formats.sound.ffmpeg import Stream
from tussis.formats.sound.packets import Coding, Packets
from tussis.formats.sound.stamps import with_gaps
from tussis.study.progress import Progress

_PACKETS_A_STEP = 256
# After damage in bare AAC, FFmpeg's word on where a packet lies is out by up to so many bytes.
_ASTRAY = 1 << 15
_SILENT = np.iinfo(np.int64).max


class _Frame(NamedTuple):
    time: float | None
    samples: int
    sample_rate: int
    packet: int


class _UnfitError(Exception):
    """The file cannot be read by range."""


def _found(file: WatchedFile, content: bytes, stated: int, earliest: int) -> int | None:
    """Return where a packet's `content` lies: at the `stated` byte, or else near it."""
    file.seek(stated)
    if file.read(len(content)) == content:
        return stated
    first = file.seek(max(stated - _ASTRAY, earliest))
    offset = file.read(2 * _ASTRAY).find(content)
    return None if offset < 0 else first + offset


def _frames(reader: Stream, rows: "array[int]", progress: Progress) -> Iterator[_Frame]:
    """Yield the decoded frames, and add each packet's row of the table to `rows`."""
    with reader.opened() as (file, container, stream), watched(reader.path) as again:
        earliest, was_lost = 0, False
        for packet, frames in reader.decoded(container, stream):
            if not packet.size:
                continue
            number = len(rows) // 3
            if packet.pos is None or packet.has_sidedata("new_extradata"):
                raise _UnfitError
            if number % _PACKETS_A_STEP == 0:
                file.check()
                progress(min(file.tell() / file.size, 1))
            place = _found(again, bytes(packet), packet.pos, earliest)
            # One packet may have been pieced together from both sides of some damage.
            if place is None and frames and was_lost:
                raise _UnfitError
            was_lost, earliest = place is None, earliest if place is None else place
            reader.is_damaged |= was_lost
            rows.extend((earliest, 1 if was_lost else packet.size, _SILENT))
            for frame in frames:
                yield _Frame(frame.time, frame.samples, frame.sample_rate, number)


def surveyed(reader: Stream, coding: Coding, progress: Progress) -> Packets | None:
    """Place every packet just where `Stream.blocks` puts its sound.

    Returns None for a file that cannot be read by range, such as one whose rate changes.
    """
    rows, done, is_cut = array("q"), 0, False
    try:
        for missing, frame in with_gaps(_frames(reader, rows, progress), coding.rate):
            # Only the first and the last frame can be told to have lost their start or their end.
            if is_cut or frame.sample_rate != coding.rate or frame.samples > coding.length:
                return None
            reader.is_damaged |= missing > 0
            place = done + missing if done else frame.samples - coding.length
            rows[3 * frame.packet + 2] = min(place, rows[3 * frame.packet + 2])
            is_cut = done > 0 and frame.samples < coding.length
            done += missing + frame.samples
    except _UnfitError:
        return None
    table = np.frombuffer(rows, np.int64).reshape(-1, 3).T.copy()
    # A packet that gave no sound takes no time.
    table[2] = np.minimum.accumulate(np.minimum(table[2, ::-1], done))[::-1]
    return Packets(coding, table, done, True, is_damaged=reader.lost_some(done))
