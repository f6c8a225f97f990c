"""The beginning of a long compressed sound, to work on while the whole is decoded."""

import contextlib
from pathlib import Path

from tussis.formats import sound
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.signal.sound import Sound
from tussis.study.store import media
from tussis.study.study import Study

# Longer to listen to than a day takes to decode.
SECONDS = 600


def is_long(seconds: float) -> bool:
    return seconds > 3 * SECONDS


def estimate(path: Path, cache: Path, channel: int | None) -> float | None:
    """The length that the file states, if finding the true one would keep a user waiting."""
    seconds = sound.undecoded_seconds(path, cache, channel)
    return seconds if is_long(seconds) else None


def read(study: Study, recording: Recording) -> Sound | None:
    """None if there is no wait. Faults are left to the reading of the whole, which tells them."""
    with contextlib.suppress(TussisError):
        path = media.locate(recording, recording.sound_path or "", study.folder)
        if sound.undecoded_seconds(path, study.cache, recording.channel):
            return sound.beginning(path, SECONDS, recording.channel)
    return None
