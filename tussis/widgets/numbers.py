"""Boxes in which a number is typed."""

import re

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QValidator
from PySide6.QtWidgets import QApplication, QDoubleSpinBox, QWidget

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")


class NumberBox(QDoubleSpinBox):
    """A spin box that takes a decimal point or a decimal comma, whatever the locale.

    Qt's own boxes drop each character that does not suit them, and so read "0,5" as 5. This one
    keeps all that is typed, and corrects it when the entry ends. `correction` then says how.
    """

    def __init__(
        self,
        lowest: float,
        highest: float,
        value: float = 0,
        *,
        decimals: int = 0,
        step: float = 1,
        suffix: str = "",
    ) -> None:
        super().__init__()
        self.correction = ""
        self.setDecimals(decimals)
        self.setRange(lowest, highest)
        self.setSingleStep(step)
        self.setSuffix(suffix)
        self.setValue(value)
        self.lineEdit().textEdited.connect(self._forget_correction)

    def _forget_correction(self) -> None:
        self.correction = ""

    def _bare(self, text: str) -> str:
        text = text.removeprefix(self.prefix()).removesuffix(self.suffix())
        # The unit may have been typed as well.
        return text.strip().removesuffix(self.suffix().strip()).strip()

    def _number(self, text: str) -> float | None:
        if text and text == self.specialValueText():
            return self.minimum()
        text = self._bare(text).replace(",", ".").replace(self.locale().decimalPoint(), ".")
        return float(text) if _NUMBER.fullmatch(text) else None

    def _may_be_thousands(self, text: str) -> bool:
        """Tell whether `text` is like "16,384" in English, and this box allows 16384."""
        separator = re.escape(self.locale().groupSeparator())
        found = re.fullmatch(rf"([1-9]\d{{0,2}}){separator}(\d{{3}})", self._bare(text))
        return bool(found and int(found[1] + found[2]) <= self.maximum())

    def _is_plain(self, text: str) -> bool:
        """Tell whether `text` has one reading, and the box allows that value."""
        return self._number(text) == self.valueFromText(text) and not self._may_be_thousands(text)

    def valueFromText(self, text: str) -> float:
        """Return the allowed value nearest to `text`, or the present one if it is no number."""
        if (number := self._number(text)) is None:
            return self.value()
        return round(min(max(number, self.minimum()), self.maximum()), self.decimals())

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        states = QValidator.State
        return states.Acceptable if self._is_plain(text) else states.Intermediate, text, position

    def fixup(self, text: str) -> str:
        if self._is_plain(text):
            return text
        fixed = self.textFromValue(self.valueFromText(text)) + self.suffix()
        why = "could mean two numbers" if self._may_be_thousands(text) else "cannot be used"
        self.correction = f"“{self._bare(text)}” {why}, so the box now says {fixed}."
        return self.prefix() + fixed


class PanelNumberBox(NumberBox):
    """A number box for the main window, where single keys are commands.

    Only a click in its text gives it the keyboard, and then it takes every key. Enter, Esc, Tab or
    a click anywhere else gives the keyboard back.
    """

    # Enter was pressed on a number that needed no correction.
    entered = Signal()
    # What was typed could not be used. The text says what the box holds instead.
    corrected = Signal(str)

    def __init__(
        self,
        lowest: float,
        highest: float,
        value: float,
        *,
        decimals: int = 0,
        step: float = 1,
        suffix: str = "",
    ) -> None:
        super().__init__(lowest, highest, value, decimals=decimals, step=step, suffix=suffix)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._clicks = _ClickWatcher(self)
        self.lineEdit().installEventFilter(self._clicks)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.interpretText()
            as_typed = not self.correction
            self.clearFocus()
            if as_typed:
                self.entered.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self.setValue(self.value())
            self.clearFocus()
        else:
            super().keyPressEvent(event)
        event.accept()

    def stepBy(self, steps: int) -> None:
        super().stepBy(steps)
        if not self.hasFocus():
            # Selected text would look as if typing went here.
            self.lineEdit().deselect()

    def focusInEvent(self, event: QFocusEvent) -> None:
        # Most buttons here take no focus, so Qt would leave it in the box when they are clicked.
        if application := QApplication.instance():
            application.installEventFilter(self._clicks)
        super().focusInEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if application := QApplication.instance():
            application.removeEventFilter(self._clicks)
        super().focusOutEvent(event)
        if correction := self.correction:
            self.correction = ""
            self.corrected.emit(correction)


class _ClickWatcher(QObject):
    """Gives a box the focus at a click in its text, and takes it away at any other click."""

    def __init__(self, box: PanelNumberBox) -> None:
        super().__init__(box)
        self._box = box

    def eventFilter(self, target: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress and isinstance(target, QWidget):
            if target is self._box.lineEdit():
                self._box.setFocus(Qt.FocusReason.MouseFocusReason)
            else:
                self._box.clearFocus()
        return False
