"""Choosing a reader by the file's content, and decoding what cannot be read by range."""

import contextlib
import shutil
import uuid
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tussis.formats.sound import channels, riff
from tussis.formats.sound.access import read_errors
from tussis.formats.sound.edf import EdfSound, is_edf
from tussis.formats.sound.ffmpeg import Stream
from tussis.formats.sound.indexed import DAMAGED, Indexed
from tussis.formats.sound.libsndfile import SoundFile, UnknownFormatError
from tussis.formats.sound.listing import listed
from tussis.formats.sound.packets import Shelf
from tussis.formats.sound.survey import surveyed
from tussis.formats.sound.wav import Wav
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.sound import Sound, SoundArray, kept_open
from tussis.study.store.cache import cache_path, hold, load_arrays, save_arrays
from tussis.study.store.files import written_whole
from tussis.study.store.media import fingerprint

SUFFIXES = (
    *(".wav", ".rf64", ".bwf", ".w64", ".flac", ".aif", ".aiff", ".caf"),
    *(".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".wma", ".amr", ".weba", ".mka"),
    *(".webm", ".mp4", ".m4v", ".mov", ".mkv", ".avi", ".3gp"),
)
LONGEST_DAYS = 31
# Increase it when the same file could give another decoded copy.
_VERSION = 2
# A decoded copy must never fill the disk that the marks are saved on.
_SPARE_BYTES = 200 << 20
# The decoded copy of a shorter file is small, and quicker to read than its packets.
_SHORTEST_INDEXED = 50.0

# The readers that can only go from start to end.
Decoded = Stream | EdfSound
_Reader = Wav | SoundFile | Indexed | Decoded


class About(NamedTuple):
    """What a file tells without being decoded. For a compressed file, `seconds` is an estimate."""

    format: str
    rate: int
    channels: int
    seconds: float
    remark: str = ""


def _is_mp3(head: bytes) -> bool:
    return head[:3] == b"ID3" or (head[0] == 0xFF and head[1:2] >= b"\xe0")


def _reader(path: Path, channel: int | None, cache: Path | None = None) -> _Reader:
    """Choose the reader. A compressed file is read by range if its index is in `cache`."""
    with read_errors(path):
        with path.open("rb") as file:
            if not (head := file.read(8)):
                raise TussisError(f"{path} is empty.")
        if is_edf(head):
            return EdfSound(path, channel)
        if layout := riff.layout_of(path):
            return Wav(path, layout, channel)
    # In lossy files libsndfile stops at its guess of the length, and closes up what is lost.
    if not _is_mp3(head):
        with contextlib.suppress(UnknownFormatError):
            if (found := SoundFile(path, channel)).seeks_truly():
                return found
    if cache and (packets := (shelf := Shelf(path, cache)).load()):
        return Indexed(path, packets, shelf, channel)
    return Stream(path, channel)


def _about(reader: _Reader) -> About:
    if isinstance(reader, Indexed):
        return About(reader.format, reader.rate, reader.channels, reader.frames / reader.rate)
    if isinstance(reader, Decoded):
        return About(reader.format, reader.rate, reader.channels, reader.seconds)
    if isinstance(reader, SoundFile):
        seconds = reader.frames / reader.rate
        return About(f"{reader.format} {reader.subtype}", reader.rate, reader.channels, seconds)
    rate, count, subtype, _, _, frames, stated = reader.layout
    seconds, claimed = (n / max(rate, 1) for n in (frames, stated))
    remark = f"Its header says {claimed:.1f} s, but it holds {seconds:.1f} s, which are read."
    return About(f"WAV {subtype}", rate, count, seconds, remark if frames != stated else "")


def about(path: Path) -> About:
    return _about(_reader(path, None))


def _check_length(path: Path, seconds: float) -> None:
    if seconds > LONGEST_DAYS * 86_400:
        raise TussisError(f"{path} is over {LONGEST_DAYS} days long. Split it.")


def _copy_of(path: Path, cache: Path, channel: int | None) -> Path:
    return cache_path(cache, "sound", _VERSION, fingerprint(path), channel, suffix=".f32")


def undecoded_seconds(path: Path, cache: Path, channel: int | None) -> float:
    """Estimate how much sound `read` would have to decode or index before it returns.

    The result is 0 if nothing needs decoding, or if the file states no believable length.
    """
    reader = _reader(path, channel, cache)
    if not isinstance(reader, Stream) or _copy_of(path, cache, channel).exists():
        return 0
    channels.check(path, reader.rate, reader.channels, channel)
    return reader.seconds if reader.seconds <= LONGEST_DAYS * 86_400 else 0


def beginning(path: Path, seconds: float, channel: int | None) -> Sound:
    """Decode the first `seconds` of a compressed file into memory."""
    reader = Stream(path, channel)
    samples, done = np.empty(round(seconds * reader.rate), np.float32), 0
    for block, _ in reader.blocks():
        wanted = block[: len(samples) - done]
        samples[done : done + len(wanted)] = wanted
        if (done := done + len(wanted)) == len(samples):
            break
    return SoundArray(samples[:done], reader.rate)


def read(
    path: Path, cache: Path, progress: Progress = unwatched, *, channel: int | None = None
) -> Sound:
    """Open a sound file as one channel.

    MP3 and AAC are first indexed, and other lossy files decoded, once and into `cache`. `channel`
    counts from 1, and None mixes all channels.
    """
    found = _about(reader := _reader(path, channel, cache))
    channels.check(path, found.rate, found.channels, channel)
    if isinstance(reader, Stream) and not _copy_of(path, cache, channel).exists():
        reader = _indexed(reader, cache, channel, progress) or reader
    if isinstance(reader, Decoded):
        return _copied(path, reader, _copy_of(path, cache, channel), progress)
    _check_length(path, reader.frames / reader.rate)
    return reader


def has_made_up_noise(sound: Sound) -> bool:
    """Say whether a sound's samples may depend on where a read begins, as those of AAC do."""
    return isinstance(sound, Indexed) and sound.format == "AAC"


@contextlib.contextmanager
def in_one_run(sound: Sound, cache: Path, progress: Progress) -> Iterator[Sound]:
    """Give the very samples that decoding a file from its start gives.

    One that `has_made_up_noise` is decoded into `cache`, for as long as the block lasts.
    """
    if not has_made_up_noise(sound):
        yield sound
        return
    assert isinstance(sound, Indexed)
    copy = cache_path(cache, "sound", uuid.uuid4(), suffix=".f32")
    try:
        yield _copied(sound.path, Stream(sound.path, sound.channel), copy, progress)
    finally:
        for path in (copy, copy.with_suffix(".npz")):
            with contextlib.suppress(OSError):
                path.unlink()


def _indexed(
    reader: Stream, cache: Path, channel: int | None, progress: Progress
) -> Indexed | None:
    if not reader.coding or reader.seconds < _SHORTEST_INDEXED:
        return None
    shelf = Shelf(reader.path, cache)
    packets = None if shelf.is_distrusted else listed(reader, reader.coding, progress)
    if not (packets := packets or surveyed(reader, reader.coding, progress)):
        return None
    # Another job may have been quicker, and Windows could not replace the table that it has mapped.
    if not shelf.load():
        shelf.save(packets)
    return Indexed(reader.path, shelf.load() or packets, shelf, channel)


def _copied(path: Path, reader: Decoded, copy: Path, progress: Progress) -> Wav:
    """Open the decoded `copy` of a file, which is made if it is missing or damaged."""
    seal = copy.with_suffix(".npz")
    sealed = load_arrays(seal) if copy.exists() else None
    if not sealed or str(sealed.get("fingerprint")) != fingerprint(copy):
        _decode(path, reader, copy, progress)
        sealed = {"damaged": np.array(reader.lost_some(copy.stat().st_size // 4))}
        save_arrays(seal, fingerprint=fingerprint(copy), **sealed)
    frames = copy.stat().st_size // 4
    layout = riff.Layout(reader.rate, 1, "FLOAT", 4, 0, frames, frames)
    hold(copy, decoded := Wav(copy, layout, is_damaged=bool(sealed["damaged"])))
    return decoded


def _sample(reader: _Reader) -> Samples:
    if isinstance(reader, Decoded):
        return next(reader.blocks())[0]
    starts = np.linspace(0, reader.frames, 16, endpoint=False).astype(int).tolist()
    with kept_open(reader) as opened:
        return np.concatenate([opened.read(at, min(at + 4096, reader.frames)) for at in starts])


@lru_cache(maxsize=1024)
def _cancels(path: Path, cache: Path | None, size: int, changed: int) -> bool:
    """Say whether the channels cancel. The answer is kept until `size` or `changed` differs."""
    if _about(mixed := _reader(path, None, cache)).channels == 1:
        return False
    mix, first = _sample(mixed), _sample(_reader(path, 1, cache))
    return bool(len(mix) and mix.std() < 0.1 * first.std())


def mixing_doubts(path: Path, cache: Path | None = None) -> list[str]:
    """Return a warning if the channels cancel when mixed, as those of a balanced lead do."""
    with read_errors(path):
        state = path.stat()
    if not _cancels(path.absolute(), cache, state.st_size, state.st_mtime_ns):
        return []
    return ["Its channels cancel when mixed. Choose one, with File ▸ Details or --channel."]


def doubts(read: Sound) -> list[str]:
    """Return what a user should know about how the file was read."""
    if isinstance(read, Wav | Indexed) and read.is_damaged:
        return [DAMAGED]
    if not isinstance(read, Wav):
        return []
    return [_about(read).remark] if read.layout.frames != read.layout.stated else []


def _decode(path: Path, reader: Decoded, copy: Path, progress: Progress) -> None:
    with written_whole(copy) as scratch, scratch.open("wb") as file:
        for block, share in reader.blocks():
            progress(share)
            _check_length(path, file.tell() / 4 / reader.rate)
            if shutil.disk_usage(copy.parent).free < _SPARE_BYTES:
                raise TussisError(
                    f"The disk of {copy.parent} is too full to decode {path.name}, which takes "
                    f"{4 * 3600 * reader.rate / 1e9:.1f} GB an hour. Free some space."
                )
            file.write(block.astype("<f4", copy=False).tobytes())
