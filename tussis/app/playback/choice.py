"""Which output a patient's sound may go to.

No system says reliably whether an output is worn or is heard by the whole room. So the sound moves
to another output only if the user chooses it, or its name says that it is worn.
"""

import re
from collections.abc import Sequence

from tussis.app import preferences
from tussis.app.playback.devices import Device, NoOutputError

_CHOSEN, _LAST = "sound output", "last sound output"
_WORN = re.compile(
    r"head ?(phone|set)|ear ?(phone|bud|pod)|airpod|kopfhörer|casque|auricular", re.I
)
# "Speakers/Headphones" is one output for both.
_MAYBE_ALOUD = re.compile(r"speaker|/", re.I)
_HOW = "with Edit ▸ Sound output"


def chosen() -> str:
    """Return the name of the output that the user chose, or "" for the computer's default."""
    return str(preferences.recall(_CHOSEN, ""))


def choose(device: Device, *, as_default: bool) -> None:
    """Play on `device` from now on. With `as_default`, only while it is the computer's default."""
    preferences.remember(_CHOSEN, "" if as_default else device.name)
    note_use(device)


def note_use(device: Device) -> None:
    if preferences.recall(_LAST) != device.name:
        preferences.remember(_LAST, device.name)


def allowed(devices: Sequence[Device]) -> Device:
    """Return the one of `devices` to play on, or raise NoOutputError with what the user can do."""
    if not devices:
        raise NoOutputError(
            "There is no sound because no output device was found. Connect speakers or headphones."
        )
    if name := chosen():
        if device := next((each for each in devices if each.name == name), None):
            return device
        raise NoOutputError(
            f"There is no sound because “{name}” is not connected. "
            f"Connect it, or choose another {_HOW}."
        )
    if not (device := next((each for each in devices if each.is_default), None)):
        raise NoOutputError(f"There is no sound because no output is chosen. Choose one {_HOW}.")
    last = preferences.recall(_LAST, device.name)
    if last == device.name or (_WORN.search(device.name) and not _MAYBE_ALOUD.search(device.name)):
        return device
    raise NoOutputError(
        f"Nothing is played, because the computer's sound now goes to “{device.name}” instead of "
        f"“{last}”, and others might hear it. Change that back, or allow it {_HOW}."
    )
