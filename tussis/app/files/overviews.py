"""A recording's pyramids, and what they tell of its gaps."""

from pathlib import Path

from tussis import __version__
from tussis.app.files.recordings import open_signals
from tussis.formats.sound.indexed import DAMAGED, Indexed
from tussis.formats.sound.parts import Joined, parts_of
from tussis.study.errors import TussisError, doubts
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Recording
from tussis.study.signal.gaps import dead_sound, motion_gaps
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span, subtract
from tussis.study.store.cache import cache_path
from tussis.study.study import Study


def pyramid_path(study: Study, recording: Recording, key: object) -> Path:
    return cache_path(study.cache, "pyramid", __version__, recording.id, key)


def sound_pyramid(study: Study, recording: Recording, sound: Sound, progress: Progress) -> Pyramid:
    pyramid = Pyramid(sound.read, sound.frames)
    pyramid.fill(pyramid_path(study, recording, recording.sound_key), progress)
    return pyramid


def seeming_whole(sound: Sound | None) -> list[Indexed]:
    """Return a sound's files in which damage would only show when its place is read."""
    parts = parts_of(sound) if sound else []
    return [part for part in parts if isinstance(part, Indexed) and not part.is_damaged]


def damage_found(files: list[Indexed]) -> list[str]:
    return [f"{file.path}: {DAMAGED}" for file in files if file.is_damaged]


def gaps_in(signals: Signals, pyramid: Pyramid | None) -> list[Span]:
    """Find the time without signal: in the sound by its `pyramid`, or else in the motion."""
    if (sound := signals.sound) and pyramid:
        return dead_sound(pyramid, sound.rate) + (
            sound.pauses() if isinstance(sound, Joined) else []
        )
    return motion_gaps(signals.motion) if signals.motion else []


def gaps(study: Study, recording: Recording, progress: Progress) -> list[Span]:
    """Return a recording's time without signal. It is measured once, and kept in the study."""
    if (found := study.gaps(recording)) is None:
        signals = open_signals(study, recording, progress, motion=not recording.sound_path)
        sound = signals.sound
        pyramid = sound_pyramid(study, recording, sound, progress) if sound else None
        study.keep_gaps(recording, found := gaps_in(signals, pyramid))
    return found


def known_gaps(study: Study, recording: Recording, progress: Progress = unwatched) -> list[Span]:
    """Return the gaps for judging raters' work, which stands even if its file is lost or blank."""
    try:
        found = gaps(study, recording, progress)
    except TussisError as error:
        doubts.warning("Any time without signal in “%s” is not left out. %s", recording.name, error)
        return []
    return [] if found == [recording.whole] else found


def reviewed_signal(
    study: Study, recording: Recording, progress: Progress = unwatched
) -> list[Span]:
    """Return the reviewed time in which something was recorded."""
    reviewed = study.reviewed(recording)
    return reviewed and subtract(reviewed, known_gaps(study, recording, progress))
