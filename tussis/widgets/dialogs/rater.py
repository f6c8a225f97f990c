"""Asking who is at the computer."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label

_WHY = "Every mark is saved under its rater's name, so that two raters can be compared."


class RaterDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        names: Sequence[str],
        apply: Callable[[str, bool], None],
        *,
        name: str,
        is_alone: bool,
    ) -> None:
        """`names` have been used on this login. `apply` is given a name, and the box's state."""
        super().__init__(
            parent, "Your name", lambda: apply(self.name.currentText(), self.alone.isChecked())
        )
        self.name = QComboBox(editable=True)
        self.name.addItems(names)
        self.name.setCurrentText(name)
        # It would finish "Ann" as "Anna".
        self.name.setCompleter(None)  # type: ignore[arg-type]
        self.alone = QCheckBox("Only I use Tussis on this login, so do not ask again")
        self.alone.setChecked(is_alone)
        form = QFormLayout()
        form.addRow("Your name or initials", self.name)
        self.lay_out(form, self.alone, label(_WHY, faint=True, wrap=True))
        self.name.setFocus()
