"""A recording's pyramids, and what they tell of its gaps."""

from pathlib import Path

from tussis.app.recordings import open_signals
from tussis.formats.sound.parts import Joined
from tussis.study import presence
from tussis.study.cache import cache_path
from tussis.study.progress import Progress
from tussis.study.pyramid import Pyramid
from tussis.study.records import Recording
from tussis.study.signals import Sound
from tussis.study.spans import Span
from tussis.study.study import Study


def pyramid_path(study: Study, key: object) -> Path:
    return cache_path(study.cache, "pyramid", key)


def sound_pyramid(study: Study, recording: Recording, sound: Sound, progress: Progress) -> Pyramid:
    pyramid = Pyramid(sound.read, sound.frames)
    pyramid.fill(pyramid_path(study, recording.sound_key), progress)
    return pyramid


def gaps(study: Study, recording: Recording, progress: Progress) -> list[Span]:
    """The time without signal: in the sound, or in the motion where there is no sound."""
    signals = open_signals(study, recording, progress, motion=not recording.sound_path)
    if not (sound := signals.sound):
        return presence.motion_gaps(signals.motion) if signals.motion else []
    dead = presence.dead_sound(sound_pyramid(study, recording, sound, progress), sound.rate)
    return dead + (sound.pauses() if isinstance(sound, Joined) else [])
