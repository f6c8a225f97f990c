"""Choosing a reader by the file's content, and decoding what cannot be read by range."""

import contextlib
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tussis.formats.sound import channels, riff
from tussis.formats.sound.access import read_errors
from tussis.formats.sound.edf import EdfSound, is_edf
from tussis.formats.sound.ffmpeg import Stream
from tussis.formats.sound.libsndfile import SoundFile, UnknownFormatError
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

# The readers whose sound is decoded into the cache.
Decoded = Stream | EdfSound


class About(NamedTuple):
    """What a file tells without being decoded. For a compressed file, `seconds` is an estimate."""

    format: str
    rate: int
    channels: int
    seconds: float
    remark: str = ""


def _is_mp3(head: bytes) -> bool:
    return head[:3] == b"ID3" or (head[0] == 0xFF and head[1:2] >= b"\xe0")


def _reader(path: Path, channel: int | None) -> Wav | SoundFile | Decoded:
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
    return Stream(path, channel)


def _about(reader: Wav | SoundFile | Decoded) -> About:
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
    """Estimate how much sound `read` would have to decode before it returns.

    The result is 0 if nothing needs decoding, or if the file states no believable length.
    """
    reader = _reader(path, channel)
    if not isinstance(reader, Stream) or _copy_of(path, cache, channel).exists():
        return 0
    channels.check(path, reader.rate, reader.channels, channel)
    return reader.seconds if reader.seconds <= LONGEST_DAYS * 86_400 else 0


def beginning(path: Path, seconds: float, channel: int | None) -> Sound:
    """Decode the first `seconds` of a compressed file into memory, just as `read` gives them."""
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
    """Open a sound file as one channel. A lossy file is first decoded into `cache`, once.

    `channel` counts from 1, and None mixes all channels.
    """
    found = _about(reader := _reader(path, channel))
    channels.check(path, found.rate, found.channels, channel)
    if not isinstance(reader, Decoded):
        _check_length(path, found.seconds)
        return reader
    copy = _copy_of(path, cache, channel)
    seal = copy.with_suffix(".npz")
    sealed = load_arrays(seal) if copy.exists() else None
    if not sealed or str(sealed.get("fingerprint")) != fingerprint(copy):
        _decode(path, reader, copy, progress)
        is_short = copy.stat().st_size / 4 / found.rate < 0.9 * found.seconds - 1
        sealed = {"damaged": np.array(reader.is_damaged or (is_short and reader.has_index))}
        save_arrays(seal, fingerprint=fingerprint(copy), **sealed)
    frames = copy.stat().st_size // 4
    layout = riff.Layout(found.rate, 1, "FLOAT", 4, 0, frames, frames)
    hold(copy, decoded := Wav(copy, layout, is_damaged=bool(sealed["damaged"])))
    return decoded


def _sample(reader: Wav | SoundFile | Decoded) -> Samples:
    if isinstance(reader, Decoded):
        return next(reader.blocks())[0]
    starts = np.linspace(0, reader.frames, 16, endpoint=False).astype(int).tolist()
    with kept_open(reader) as opened:
        return np.concatenate([opened.read(at, min(at + 4096, reader.frames)) for at in starts])


def mixing_doubts(path: Path) -> list[str]:
    """Return a warning if the channels cancel when mixed, as those of a balanced lead do."""
    if _about(mixed := _reader(path, None)).channels == 1:
        return []
    mix, first = _sample(mixed), _sample(_reader(path, 1))
    if not len(mix) or mix.std() >= 0.1 * first.std():
        return []
    return ["Its channels cancel when mixed. Choose one, with File ▸ Details or --channel."]


def doubts(read: Sound) -> list[str]:
    """Return what a user should know about how the file was read."""
    if not isinstance(read, Wav):
        return []
    if read.is_damaged:
        return ["Parts of it are damaged, so some sound is missing and what follows may be early."]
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
