"""Making the letter keys work on keyboards whose layout has no Latin letters."""

import sys
import unicodedata

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

# The rows of a US keyboard, by the PC scan code of the first key in each.
_ROWS = {2: "1234567890-=", 16: "QWERTYUIOP[]", 30: "ASDFGHJKL;'", 44: "ZXCVBNM,./"}
_BY_SCAN_CODE = {first + n: key for first, keys in _ROWS.items() for n, key in enumerate(keys)}
# macOS has no scan codes, but its virtual key codes stand for places. A space is a key left out.
_BY_MAC_CODE = dict(enumerate("ASDFHGZXCV BQWERYT123465=97-80]OU[IP LJ'K; ,/NM."))
# X11 and Wayland number the keys from 8.
_XKB_OFFSET = 8
_XKB_ALT_GR = 0x80
# Arabic layouts have these on shifted letter keys, where no Latin layout has them.
_SHIFTED_SIGNS = "[]{}`~'/"


def _us_key(event: QKeyEvent) -> str:
    """Return what a US keyboard has at the place of the pressed key, or "" if it is not known."""
    if sys.platform == "darwin":
        return _BY_MAC_CODE.get(event.nativeVirtualKey(), "").strip()
    if sys.platform == "win32":
        return _BY_SCAN_CODE.get(event.nativeScanCode(), "")
    # With AltGr, Latin layouts have foreign signs too, such as the German µ on M.
    if event.nativeModifiers() & _XKB_ALT_GR:
        return ""
    return _BY_SCAN_CODE.get(event.nativeScanCode() - _XKB_OFFSET, "")


def _typed(event: QKeyEvent) -> str:
    # Keys that have a name and no character are numbered above all of Unicode.
    return chr(event.key()) if 0 < event.key() <= sys.maxunicode else event.text()[:1]


def _shifted_letter(event: QKeyEvent) -> str:
    """Return the Latin letter whose key was pressed with Shift, if it typed an ASCII character.

    Qt would drop the Shift where it changes the character: in Hebrew, Shift+V would act as V.
    """
    typed, us_key = _typed(event), _us_key(event)
    if not (typed and event.modifiers() & Qt.KeyboardModifier.ShiftModifier):
        return ""
    if "A" <= typed <= "Z":
        return typed
    return us_key if typed in _SHIFTED_SIGNS and us_key.isalpha() else ""


def _foreign_key(event: QKeyEvent) -> str:
    """Return the US key at the pressed place, if it typed what no Latin layout has there."""
    typed, us_key = _typed(event), _us_key(event)
    if typed.isascii():
        # Hebrew. Other ASCII signs also lie on letter keys in Latin layouts, such as Dvorak.
        foreign = (typed, us_key) == ("'", "W")
    elif unicodedata.category(typed).startswith(("L", "M", "Nd")):
        foreign = not unicodedata.name(typed, "").startswith(("LATIN", "MASCULINE", "FEMININE"))
    else:
        foreign = us_key.isalpha()
    return us_key if foreign else ""


class LatinKeys(QObject):
    """Makes the shortcuts of `window` go by a key's place, on layouts without Latin letters.

    Qt matches shortcuts by the character typed, so "ь" is not M to it, though they share a key.
    A key that no action and no control has taken is therefore sent again, as the US key.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._sending = False
        window.installEventFilter(self)

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or self._sending:
            return False
        if event.type() == QEvent.Type.ShortcutOverride and _shifted_letter(event):
            event.accept()
            return True
        if event.type() != QEvent.Type.KeyPress:
            return False
        if not (key := _shifted_letter(event) or _foreign_key(event)):
            return False
        latin = QKeyEvent(event.type(), ord(key), event.modifiers(), "", event.isAutoRepeat())
        self._sending = True
        try:
            QCoreApplication.sendEvent(window, latin)
        finally:
            self._sending = False
        event.accept()
        return True
