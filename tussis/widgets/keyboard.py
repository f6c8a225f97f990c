"""Making the letter keys work on keyboards whose layout has no Latin letters."""

import sys
import unicodedata

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

# The rows of a US keyboard, by the PC scan code of the first key in each.
_ROWS = {2: "1234567890-=", 16: "QWERTYUIOP[]", 30: "ASDFGHJKL;'", 44: "ZXCVBNM,./"}
_BY_SCAN_CODE = {first + n: key for first, keys in _ROWS.items() for n, key in enumerate(keys)}
# macOS has no scan codes, but its virtual key codes stand for places. A space is a key left out.
_BY_MAC_CODE = dict(enumerate("ASDFHGZXCV BQWERYT123465=97-80]OU[IP LJ'K; ,/NM."))
# X11 and Wayland number the keys from 8.
_XKB_OFFSET = 8


def _us_key(event: QKeyEvent, platform: str) -> str:
    """Return what a US keyboard has at the place of the pressed key, or "" if it is not known."""
    if platform == "darwin":
        return _BY_MAC_CODE.get(event.nativeVirtualKey(), "").strip()
    offset = 0 if platform == "win32" else _XKB_OFFSET
    return _BY_SCAN_CODE.get(event.nativeScanCode() - offset, "")


def _is_foreign(typed: str, us_key: str) -> bool:
    """Tell whether only a layout without Latin letters has `typed` in the place of `us_key`."""
    if typed.isascii():
        # Hebrew. Other ASCII signs also lie on letter keys in Latin layouts, such as Dvorak.
        return (typed, us_key) == ("'", "W")
    if unicodedata.category(typed).startswith(("L", "M", "Nd")):
        return not unicodedata.name(typed, "").startswith(("LATIN", "MASCULINE", "FEMININE"))
    return us_key.isalpha()


def as_latin(event: QKeyEvent, platform: str = sys.platform) -> QKeyEvent | None:
    """Return the press of the US key that is in the same place, if a non-Latin key was pressed.

    Qt matches shortcuts by the character typed, so "ь" is not M to it, though they share a key.
    """
    # Keys that have a name and no character are numbered above all of Unicode.
    typed = chr(event.key()) if 0 < event.key() <= sys.maxunicode else event.text()[:1]
    us_key = _us_key(event, platform)
    # With AltGr, Latin layouts have other signs too, such as the German µ on M.
    alt_gr = event.modifiers() & Qt.KeyboardModifier.GroupSwitchModifier
    if alt_gr or not (typed and us_key and _is_foreign(typed, us_key)):
        return None
    return QKeyEvent(event.type(), ord(us_key), event.modifiers(), "", event.isAutoRepeat())
