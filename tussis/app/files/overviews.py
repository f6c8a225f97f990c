"""A recording's pyramids, and what they tell of its gaps."""

from pathlib import Path

from tussis import __version__
from tussis.app.files.recordings import open_signals
from tussis.formats.sound.parts import Joined
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Recording
from tussis.study.signal.gaps import dead_sound, motion_gaps
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span, subtract
from tussis.study.store.cache import cache_path
from tussis.study.study import Study


def pyramid_path(study: Study, key: object) -> Path:
    return cache_path(study.cache, "pyramid", __version__, key)


def sound_pyramid(study: Study, recording: Recording, sound: Sound, progress: Progress) -> Pyramid:
    pyramid = Pyramid(sound.read, sound.frames)
    pyramid.fill(pyramid_path(study, recording.sound_key), progress)
    return pyramid


def gaps(study: Study, recording: Recording, progress: Progress) -> list[Span]:
    """The time without signal: in the sound, or in the motion where there is no sound."""
    signals = open_signals(study, recording, progress, motion=not recording.sound_path)
    if not (sound := signals.sound):
        return motion_gaps(signals.motion) if signals.motion else []
    dead = dead_sound(sound_pyramid(study, recording, sound, progress), sound.rate)
    return dead + (sound.pauses() if isinstance(sound, Joined) else [])


def known_gaps(study: Study, recording: Recording, progress: Progress = unwatched) -> list[Span]:
    """For judging raters' work, which stands even if its file is lost or has been blanked."""
    try:
        found = gaps(study, recording, progress)
    except TussisError:
        return []
    return [] if found == [recording.whole] else found


def reviewed_signal(
    study: Study, recording: Recording, progress: Progress = unwatched
) -> list[Span]:
    """The reviewed time in which something was recorded."""
    reviewed = study.reviewed(recording)
    return reviewed and subtract(reviewed, known_gaps(study, recording, progress))
