"""Playing sound: on which device, and which moment of it is being heard."""

from tussis.app.playback.devices import NoOutputError
from tussis.app.playback.run import Playback

__all__ = ["NoOutputError", "Playback"]
