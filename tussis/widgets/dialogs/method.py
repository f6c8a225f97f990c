"""A study's conventions, and fixing them together with a model and its threshold."""

from collections.abc import Callable, Mapping, Sequence
from datetime import time

from PySide6.QtCore import QTime
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QTimeEdit, QWidget

from tussis.study.results.conventions import Conventions
from tussis.study.results.method import Method
from tussis.study.wording import local_time
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.numbers import NumberBox
from tussis.widgets.parts import holder, label, row
from tussis.widgets.reach import named

_FIXING = (
    "Once it is fixed, none of this can change until it is released with a reason. Reports name "
    "it, and flag every recording that was counted another way."
)


def _time_field(value: time, name: str) -> QTimeEdit:
    made = named(QTimeEdit(QTime(value.hour, value.minute)), name)
    made.setDisplayFormat("HH:mm")
    return made


def _choice(unchosen: str, names: Sequence[str], chosen: str) -> QComboBox:
    made = QComboBox()
    made.addItem(unchosen, "")
    for name in dict.fromkeys(filter(None, (*names, chosen))):
        made.addItem(name, name)
    made.setCurrentIndex(made.findData(chosen))
    return made


class MethodDialog(Dialog):
    """Shows the method. While it is fixed, OK releases it; and otherwise OK saves or fixes it."""

    def __init__(
        self,
        parent: QWidget,
        usual: Conventions,
        fixed: Method | None,
        *,
        visits: Sequence[str],
        groups: Sequence[str],
        models: Mapping[str, str],
        save: Callable[[Conventions, str | None], None],
        release: Callable[[str], None],
    ) -> None:
        """`models` has a description by each name. `save` is given the name to fix, if any."""

        def apply() -> None:
            if fixed:
                release(self.reason.text())
            else:
                save(
                    self._conventions(), self.model.currentData() if self.fix.isChecked() else None
                )

        super().__init__(parent, "Method", apply)
        self.fix, self.model, self.reason = QCheckBox("Fix the method"), QComboBox(), QLineEdit()
        for name, description in models.items():
            self.model.addItem(description, name)
        form = self._form(usual, visits, groups)
        form.addRow("Detector", self.model)
        fields = holder(form)
        if not fixed:
            self.fix.toggled.connect(self.model.setEnabled)
            self.model.setEnabled(False)
            self.lay_out(fields, self.fix, label(_FIXING, faint=True, wrap=True))
            return
        self.model.setCurrentIndex(self.model.findData(fixed.detector))
        fields.setEnabled(False)
        releasing = QFormLayout()
        releasing.addRow("Reason to release it", self.reason)
        about = f"Fixed by {fixed.rater} on {local_time(fixed.time)}, in Tussis {fixed.version}."
        self.ok.setText("Release")
        self.lay_out(fields, label(about if fixed.time else "It is fixed.", wrap=True), releasing)

    def _form(
        self, usual: Conventions, visits: Sequence[str], groups: Sequence[str]
    ) -> QFormLayout:
        self.bout_coughs = named(NumberBox(2, 100, usual.bout_coughs), "Coughs in a bout")
        gap = NumberBox(0.1, 60, usual.bout_gap, decimals=1, suffix=" s")
        self.bout_gap = named(gap, "Longest pause in a bout")
        self.night = [
            _time_field(usual.night_from, "Start of the night"),
            _time_field(usual.night_until, "End of the night"),
        ]
        self.valid_hours = NumberBox(0, 24, usual.valid_hours, decimals=1, suffix=" h")
        self.first_day = QCheckBox("Count only the first 24 hours of each visit")
        self.first_day.setChecked(usual.first_day_only)
        self.response = NumberBox(1, 100, usual.response, decimals=1, suffix="%")
        self.baseline = _choice("Each subject's first visit", visits, usual.baseline)
        self.control = _choice("The one called placebo, control or sham", groups, usual.control)
        form = QFormLayout()
        bout = (self.bout_coughs, label("or more coughs, less than"), self.bout_gap, label("apart"))
        form.addRow("A bout is", row(*bout, None))
        form.addRow("Night is", row(self.night[0], label("to"), self.night[1], None))
        form.addRow("A valid day has", row(self.valid_hours, label("or more that count"), None))
        form.addRow("", self.first_day)
        form.addRow("Baseline is", self.baseline)
        form.addRow("The control group is", self.control)
        form.addRow("A response is a fall of", row(self.response, label("or more"), None))
        return form

    def _conventions(self) -> Conventions:
        dusk, dawn = (time(field.time().hour(), field.time().minute()) for field in self.night)
        return Conventions(
            self.bout_gap.value(),
            round(self.bout_coughs.value()),
            dusk,
            dawn,
            self.valid_hours.value(),
            self.first_day.isChecked(),
            self.baseline.currentData(),
            self.response.value(),
            self.control.currentData(),
        )
