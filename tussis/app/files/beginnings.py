"""The beginning of a long compressed sound, to work on while the whole is indexed or decoded."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from tussis.formats import sound
from tussis.formats.pairing import Files
from tussis.study.errors import TussisError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.signal.sound import Sound
from tussis.study.store import media
from tussis.study.study import Study

# Longer to listen to than a day takes to decode.
SECONDS = 600


def is_long(seconds: float) -> bool:
    return seconds > 3 * SECONDS


def estimate(path: Path, cache: Path, channel: int | None) -> float | None:
    """Return the length that a file states, if decoding it would keep the user waiting."""
    seconds = sound.undecoded_seconds(path, cache, channel)
    return seconds if is_long(seconds) else None


def any_is_slow(wanted: Iterable[Files], cache: Path, progress: Progress) -> bool:
    """Say whether these files hold so much compressed sound that adding all would take a while."""
    seconds = 0.0
    for path in (path for files in wanted for path in (files.sound, *files.later) if path):
        progress(0)
        with contextlib.suppress(TussisError):
            seconds += sound.undecoded_seconds(path, cache, None)
        if is_long(seconds):
            return True
    return False


def read(study: Study, recording: Recording) -> Sound | None:
    """Decode the beginning of a recording's sound. Returns None if the whole needs no wait.

    It also returns None on an error, which the reading of the whole sound then reports.
    """
    with contextlib.suppress(TussisError):
        path = media.locate(recording, recording.sound_path or "", study.folder)
        if sound.undecoded_seconds(path, study.cache, recording.channel):
            return sound.beginning(path, SECONDS, recording.channel)
    return None
