"""The sound and the motion of one recording, with the map between their clocks."""

from dataclasses import dataclass, field

from tussis.study.signal.motion import Motion
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound, duration
from tussis.study.signal.time_map import TimeMap


@dataclass(frozen=True)
class Signals:
    """A recording's sound, motion or both. Recording time is the sound's, if there is one.

    `overview` is the sound's pyramid, where a window is drawing it.
    """

    sound: Sound | None = None
    motion: Motion | None = None
    time_map: TimeMap = field(default_factory=TimeMap)
    overview: Pyramid | None = field(default=None, compare=False)

    @property
    def seconds(self) -> float:
        if self.sound:
            return duration(self.sound)
        return self.motion.seconds if self.motion else 0.0
