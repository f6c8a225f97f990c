"""Indexing an MP3 or M4A file in seconds, from FFmpeg's list of its packets.

Only its two ends and some samples are decoded. Whatever is unusual is left to `survey`.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from tussis.formats.sound.access import ReadError, WatchedFile
from tussis.formats.sound.ffmpeg import Stream
from tussis.formats.sound.indexed import Indexed
from tussis.formats.sound.packets import Coding, Packets, Table
from tussis.formats.sound.stamps import SHORTEST_GAP
from tussis.study.arrays import Times
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of

if TYPE_CHECKING:
    from av import AudioStream
    from av.container import InputContainer

# The packets that are decoded at each end.
_ENDS = 32
_STEP_SECONDS = 600
_ENTRIES_A_STEP = 20_000
# Or else FFmpeg thins out its list of an MP3's packets.
_EVERY_PACKET = {"indexmem": str(2**31 - 1)}

# Rows of a packet's first byte, its size, and the samples that it gave.
_Heard = Table


def _heard(
    container: "InputContainer", stream: "AudioStream", rate: int, most: int
) -> _Heard | None:
    """Decode the next packets. Returns None unless each gives one frame at `rate`, or nothing."""
    rows = []
    for packet in islice(container.demux(stream), most):
        frames = packet.decode()
        if [frame.sample_rate for frame in frames] not in ([], [rate]):
            return None
        if packet.has_sidedata("new_extradata"):
            return None
        if packet.size:
            rows.append((packet.pos, packet.size, sum(frame.samples for frame in frames)))
    return np.array(rows, np.int64).reshape(-1, 3).T


def _walk(
    file: WatchedFile, container: "InputContainer", stream: "AudioStream", progress: Progress
) -> None:
    """Have FFmpeg list an MP3's packets, which it does on its way to a later time."""
    assert stream.time_base is not None
    for seconds in count(_STEP_SECONDS, _STEP_SECONDS):
        before = len(stream.index_entries)
        container.seek(int(seconds / stream.time_base), stream=stream)
        file.check()
        progress(min(file.tell() / file.size, 1))
        if len(stream.index_entries) == before:
            return


def _entries(stream: "AudioStream", progress: Progress) -> Table:
    """Return rows of each listed packet's first byte, size and stamp."""
    table = np.empty((3, total := len(stream.index_entries)), np.int64)
    rows: Iterable[tuple[int, ...]] = map(
        attrgetter("pos", "size", "timestamp"), stream.index_entries
    )
    for first in range(0, total, _ENTRIES_A_STEP):
        progress(first / total)
        part = table[:, first : first + _ENTRIES_A_STEP]
        part[:] = np.fromiter(rows, np.dtype((np.int64, 3)), part.shape[1]).T
    return table


def _are_mp3_frames(sizes: Table, coding: Coding) -> bool:
    """Say whether each size is that of a frame at some bit rate, so that nothing lies between."""
    plain = coding.length * 1000 * np.arange(1, 41) // coding.rate
    return bool(np.isin(sizes, [plain, plain + 1], kind="table").all())


def _trimmed(samples: Table, length: int) -> int | None:
    """Count the samples missing from the start of these packets, or None if any are further on."""
    first = int((samples > 0).argmax())
    is_plain = 0 < samples[first] <= length and (samples[first + 1 :] == length).all()
    return (first + 1) * length - int(samples[first]) if is_plain else None


def _unevenness(stamps: Times, skipped: int, coding: Coding) -> float:
    """Return the most seconds by which a stamp is off, summed up as `with_gaps` does it."""
    first, later = np.split(stamps[skipped // coding.length :], [1])
    leads = later - np.full(len(later), coding.length / coding.rate).cumsum()
    return float(np.abs(leads - first).max())


def _from_list(reader: Stream, coding: Coding, progress: Progress) -> Packets | None:
    with reader.opened(_EVERY_PACKET) as (file, container, stream):
        if not (hasattr(stream, "index_entries") and stream.time_base):
            return None
        head = _heard(container, stream, coding.rate, _ENDS)
        if is_mp3 := reader.container == "mp3":
            _walk(file, container, stream, part_of(progress, 0, 2))
        table = _entries(stream, part_of(progress, 1, 2))
        if head is None or table.shape[1] < 4 * _ENDS:
            return None
        container.seek(int(table[2, -_ENDS]), stream=stream)
        tail = _heard(container, stream, coding.rate, 4 * _ENDS)
        stamps = table[2] * float(stream.time_base)
        # An info frame says where to cut the encoder's padding, even if more packets follow.
        if is_mp3 and stream.start_time and table[2, -_ENDS // 2] > (stream.duration or 0):
            return None
    if tail is None or not np.array_equal(tail[0], table[0, -tail.shape[1] :]):
        return None
    if is_mp3:
        table[1] = np.append(np.diff(table[0]), tail[1, -1])
        if not _are_mp3_frames(table[1, :-1], coding):
            return None
    if table[1].min() <= 0 or (table[0] + table[1]).max() > file.size:
        return None
    # The first packets after a seek lack what came before them.
    skipped, cut = _trimmed(head[2], coding.length), _trimmed(tail[2, :3:-1], coding.length)
    if skipped is None or cut is None or not np.array_equal(head[:2], table[:2, :_ENDS]):
        return None
    if (off := _unevenness(stamps, skipped, coding)) >= SHORTEST_GAP:
        return None
    table[2] = np.arange(table.shape[1]) * coding.length - skipped
    is_even = off * coding.rate < 0.4 and coding.length / coding.rate > SHORTEST_GAP
    return Packets(coding, table, table.shape[1] * coding.length - skipped - cut, False, is_even)


def listed(reader: Stream, coding: Coding, progress: Progress) -> Packets | None:
    """Index a file that is plainly regular. Returns None for any other."""
    try:
        packets = _from_list(reader, coding, progress) if reader.container != "aac" else None
        if packets:
            # A bad stretch of an hour would be taken for a new clock, and not be filled in.
            with Indexed(reader.path, replace(packets, is_even=False), None).kept_open() as strict:
                for start in range(0, packets.frames, _STEP_SECONDS * coding.rate):
                    strict.read(start, start + 1)
    except ReadError:
        raise
    except TussisError:
        return None
    return packets
