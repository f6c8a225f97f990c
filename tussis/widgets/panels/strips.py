"""The strips above the tracks or the gallery, while counting and while browsing tiles."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QPushButton, QSizePolicy, QWidget

from tussis.widgets.parts import Part, button, button_row, column, heading, label, row

STEPS = ("count episodes", "count doubtful", "count check")
_MOST_CHOICES = 4


class Strip(QWidget):
    """A row of its own, over a row that says what to do and has a button for each key."""

    # The name of the action whose key the button stands for.
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.instruction = label(wrap=True)
        self.instruction.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.instruction.setFixedHeight(2 * self.fontMetrics().height() + 4)
        self._names: list[str] = []
        self.choices = [self._button("", index) for index in range(_MOST_CHOICES)]
        self.hide()

    def _button(self, text: str, index: int | None) -> QPushButton:
        made = button(
            text, lambda: self.chosen.emit("clear" if index is None else self._names[index])
        )
        made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return made

    def fill(self, *top: Part) -> None:
        self.leave = self._button("Leave (Esc)", None)
        below = row(self.instruction, *self.choices)
        below.setStretch(0, 1)
        layout = column(row(*top, self.leave), below, margin=8)
        layout.setSpacing(4)
        layout.setContentsMargins(8, 6, 8, 0)
        self.setLayout(layout)

    def set_prompt(self, instruction: str, choices: Mapping[str, str]) -> None:
        """`choices` has the text of each button, by the name of its action."""
        self.instruction.setText(instruction)
        self._names, texts = list(choices), list(choices.values())
        for index, each in enumerate(self.choices):
            each.setVisible(index < len(texts))
            each.setText(texts[index] if index < len(texts) else "")


class CountStrip(Strip):
    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        self._steps = [actions[name] for name in STEPS]
        self.finds, self.time, self.coughs = label(faint=True), label(), heading(scale=1.2)
        for part in (self.finds, self.time, self.coughs):
            part.setContentsMargins(8, 0, 8, 0)
        steps = button_row(actions, *STEPS)
        steps.setStyleSheet(
            "QToolButton:checked { background: palette(highlight);"
            " color: palette(highlighted-text);"
            " border: 2px solid palette(text); border-radius: 3px; padding: 1px 4px }"
        )
        steps.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.finds.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.finds.setMinimumWidth(1)
        self.fill(steps, self.finds, self.time, self.coughs)

    def set_steps(self, titles: Sequence[str], current: int) -> None:
        for index, (action, title) in enumerate(zip(self._steps, titles, strict=True)):
            action.setIconText(title)
            action.setChecked(index == current)


class BrowseStrip(Strip):
    def __init__(self, orders: Sequence[str]) -> None:
        super().__init__()
        self.set, self.order, self.page = QComboBox(), QComboBox(), label()
        self.order.addItems(orders)
        for box, name in ((self.set, "Which sounds"), (self.order, "Their order")):
            box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            box.setAccessibleName(name)
        self.set.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.set.setMaximumWidth(280)
        self.fill(label("Show (N)"), self.set, label("sorted by (S)"), self.order, None, self.page)
