"""The frame of every dialog, and the plainest ones."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import cast

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from tussis.study.errors import TussisError
from tussis.widgets import reach
from tussis.widgets.fitting import Scroller, move_onto_screen, room_for
from tussis.widgets.numbers import NumberBox
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import Part, column, label

_NARROWEST = 440


class Dialog(QDialog):
    """A dialog whose OK button calls `apply`. Without `apply`, it has only a Close button.

    If `apply` raises `TussisError`, the dialog stays open with what was typed, and shows why.
    """

    def __init__(self, parent: QWidget, title: str, apply: Callable[[], None] | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(_NARROWEST)
        self._apply = apply
        self.problem = label(wrap=True)
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel if apply else kinds.Close)
        self.ok = self.buttons.button(kinds.Ok)
        for each in self.buttons.buttons():
            each.setIcon(QIcon())
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def lay_out(self, *parts: Part) -> None:
        """Put `parts` in a column above the buttons. On a small screen they scroll."""
        self.body = column(*parts)
        self._frame = column(self.body, self.problem, self.buttons, margin=14)
        self._frame.setStretch(0, 1)
        self.setLayout(self._frame)
        self.problem.hide()

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.Show:
            reach.name_by_labels(self)
            reach.name_lone_view(self)
        if event.type() in (QEvent.Type.Show, QEvent.Type.LayoutRequest) and self.layout():
            self._shrink_to_screen()
        elif event.type() == QEvent.Type.Resize and self.isVisible() and not event.spontaneous():
            move_onto_screen(self)
        return handled

    def _shrink_to_screen(self) -> None:
        """Be no larger than the screen, so that the buttons can always be reached."""
        room, least = room_for(self), self._frame.totalMinimumSize()
        size = self.size().expandedTo(least)
        if size.boundedTo(room) == size:
            return
        wrapped = self._frame.totalMinimumHeightForWidth(min(size.width(), room.width()))
        least = least.expandedTo(self.minimumSize()).expandedTo(QSize(0, wrapped))
        if least.boundedTo(room) != least and self.body.parent() is self._frame:
            self._frame.removeItem(self.body)
            self.body.setParent(None)
            self._frame.insertWidget(0, scroller := Scroller(self.body), 1)
            scroller.show()
            self._frame.setSizeConstraint(QLayout.SizeConstraint.SetDefaultConstraint)
            self.setMinimumSize(_NARROWEST, 200)
            self.setMaximumSize(room)
            size += QSize(scroller.verticalScrollBar().sizeHint().width(), 0)
        self.resize(size.boundedTo(room))
        move_onto_screen(self)

    def attempt(self, action: Callable[[], None]) -> bool:
        """Run `action`, and return whether it worked. A `TussisError` is shown in the dialog."""
        self.problem.hide()
        try:
            action()
        except TussisError as error:
            self.problem.setText(f"⚠  {error}")
            self.problem.show()
            return False
        return True

    def _check_numbers(self) -> None:
        """Refuse once if a typed number was corrected, so that it is seen before it is used."""
        corrections = []
        for box in self.findChildren(NumberBox):
            box.interpretText()
            if box.correction and box.isVisible():
                corrections.append(box.correction)
            box.correction = ""
        if corrections:
            raise TussisError(" ".join([*corrections, "Check it before you go on."]))

    def accept(self) -> None:
        if not self._apply or (self.attempt(self._check_numbers) and self.attempt(self._apply)):
            super().accept()


class TextsDialog(Dialog):
    """Asks for a few named texts. The field that `long` names takes several lines."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        texts: Mapping[str, str],
        apply: Callable[..., None],
        *,
        hint: str,
        long: str = "",
    ) -> None:
        super().__init__(parent, title, lambda: apply(*self._texts()))
        self.form = form = QFormLayout()
        self.fields = {
            name: QPlainTextEdit(text, tabChangesFocus=True) if name == long else QLineEdit(text)
            for name, text in texts.items()
        }
        for name, field in self.fields.items():
            form.addRow(name, field)
        self.lay_out(form, label(hint, faint=True, wrap=True))

    def _texts(self) -> list[str]:
        fields = self.fields.values()
        return [f.text() if isinstance(f, QLineEdit) else f.toPlainText() for f in fields]


class TableDialog(Dialog):
    """Shows some rows of text, with a `remark` under them."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        titles: Sequence[str],
        rows: Sequence[Sequence[str]],
        apply: Callable[[], None] | None = None,
        remark: str = "",
    ) -> None:
        super().__init__(parent, title, apply)
        self.table: Table[Sequence[str]] = Table(titles, lambda row: row, stretch=len(titles) - 1)
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setResizeContentsPrecision(200)
        self.table.show_items(rows)
        self.table.setAccessibleName(title)
        self.lay_out(self.table, *([label(remark, wrap=True)] if remark else []))
        self.resize(720, 600)


def tell(parent: QWidget, title: str, text: str, **choices: Callable[[], object]) -> QMessageBox:
    """Show a message. Each keyword adds a button of that name, which calls its value."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for name, chosen in choices.items():
        made = box.addButton(name.replace("_", " ").capitalize(), QMessageBox.ButtonRole.AcceptRole)
        made.clicked.connect(lambda _=False, chosen=chosen: chosen())
    if choices:
        first, cancel = box.buttons()[0], box.addButton(QMessageBox.StandardButton.Cancel)
        # A message with one choice is a warning, so Enter cancels it.
        box.setDefaultButton(cast(QPushButton, first) if len(choices) > 1 else cancel)
    box.open()
    return box


def choose_paths(
    parent: QWidget,
    title: str,
    mode: QFileDialog.FileMode,
    chosen: Callable[[list[Path]], object],
    *,
    start: str = "",
    kinds: str = "",
) -> None:
    dialog = QFileDialog(parent, title, start, kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    if mode == QFileDialog.FileMode.AnyFile:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.accepted.connect(lambda: chosen([Path(name) for name in dialog.selectedFiles()]))
    dialog.open()
