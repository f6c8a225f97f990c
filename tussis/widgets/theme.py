"""Light and dark colours."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from tussis.study.arrays import Times

# Nine even steps of the colour map "magma" (N. Smith and S. van der Walt, CC0).
_MAGMA = (0x000004, 0x1C1044, 0x4F127B, 0x812581, 0xB5367A, 0xE55064, 0xFB8761, 0xFEC287, 0xFCFDBF)


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    button: str
    text: str
    faint: str
    line: str
    signal: str
    accent: str
    reviewed: str
    alarm: str
    axes: tuple[str, str, str]


_LIGHT = Colours(
    window="#f2f4f7",
    base="#ffffff",
    button="#fafbfc",
    text="#1c2430",
    faint="#5f6b7a",
    line="#d5dae1",
    signal="#3d4b5e",
    accent="#1668cf",
    reviewed="#2b8a3e",
    alarm="#c92a2a",
    axes=("#b5306b", "#0b7f68", "#5b4bc4"),
)
_DARK = Colours(
    window="#22262d",
    base="#16191e",
    button="#30363f",
    text="#e4e8ee",
    faint="#9aa5b4",
    line="#394049",
    signal="#b3c1d4",
    accent="#5aa9ff",
    reviewed="#51cf66",
    alarm="#ff8787",
    axes=("#f783ac", "#38d9a9", "#b197fc"),
)


# A frame asks a hundred times. `apply_theme` makes it forget.
@cache
def colours() -> Colours:
    return _DARK if QGuiApplication.palette().window().color().lightness() < 128 else _LIGHT


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def apply_theme(choice: str) -> None:
    """Colour the application. `choice` is "light", "dark", or "system" to follow the desktop."""
    system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = _DARK if choice == "dark" or (choice == "system" and system_dark) else _LIGHT
    role, palette = QPalette.ColorRole, QPalette(QColor(chosen.button), QColor(chosen.window))
    for colour, roles in (
        (chosen.base, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (chosen.window, (role.AlternateBase,)),
        (chosen.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (chosen.faint, (role.PlaceholderText,)),
        (chosen.line, (role.Mid,)),
        (chosen.accent, (role.Highlight, role.Accent, role.Link)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(chosen.text, 0.35))
    colours.cache_clear()
    QApplication.setPalette(palette)
    # Fusion outlines a check box darker than the window, which hides an empty one in the dark.
    palette.setColor(role.Base, QColor("#566070" if chosen is _DARK else chosen.base))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]


def magma(shares: Times) -> list[int]:
    """Return the spectrograms' colour for each share from 0 to 1, as Qt's colour tables hold it."""
    table, steps = np.full(len(shares), 0xFF000000), np.linspace(0, 1, len(_MAGMA))
    for shift in (0, 8, 16):
        table |= np.interp(shares, steps, [c >> shift & 0xFF for c in _MAGMA]).astype(int) << shift
    return list(table.tolist())
