"""The drawer that compares two raters."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QFormLayout

from tussis.study.results.agreement import Agreement
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.parts import button_row, column, heading, holder, label, row
from tussis.widgets.plots import Plot
from tussis.widgets.theme import colours

_FIGURES = 8


class BlandAltmanPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Mean hourly count", "Difference")
        self.agreement: Agreement | None = None

    def draw(self) -> None:
        if not (found := self.agreement):
            return
        points = [((one + other) / 2, float(one - other)) for one, other in found.hourly]
        right = 1.05 * max(mean for mean, _ in points) + 1
        for index, level in enumerate(found.limits or ()):
            self.line([(0, level), (right, level)], colours().faint, dashed=index != 1)
        self.dots(points, colours().accent, 7)
        self.canvas.autoRange(padding=0.08)


class RatersPanel(Drawer):
    def __init__(self) -> None:
        super().__init__()
        self.text, self.pair = label(wrap=True), QComboBox()
        self.pair.setAccessibleName("Which two raters")
        self.pair.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.figures = [(label(faint=True), heading()) for _ in range(_FIGURES)]
        self.plot = BlandAltmanPlot()
        self._agreements: Sequence[Agreement] = ()
        self.pair.currentIndexChanged.connect(self._show_pair)

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        self._deciding = button_row(actions, "uphold", "overrule", "next dispute")
        controls = holder(
            column(
                self.text,
                None,
                self.pair,
                self._deciding,
                button_row(actions, "blind", "merge copy"),
            )
        )
        controls.setFixedWidth(340)
        form = QFormLayout(verticalSpacing=2)
        for name, value in self.figures:
            name.setMaximumWidth(260)
            form.addRow(name, value)
        self._results = holder(row(form, self.plot))
        layout = row(controls, self._results, None, margin=6)
        layout.setStretch(1, 100)
        layout.setSpacing(14)
        self.fill(layout)

    def set_text(self, text: str, *, disputes: bool) -> None:
        self.text.setText(text)
        self._deciding.setVisible(disputes)

    def set_agreements(self, agreements: Sequence[Agreement]) -> None:
        self._agreements, chosen = agreements, self.pair.currentText()
        with QSignalBlocker(self.pair):
            self.pair.clear()
            self.pair.addItems([" and ".join(each.raters) for each in agreements])
            self.pair.setCurrentText(chosen)
        self.pair.setVisible(len(agreements) > 1)
        self._results.setVisible(bool(agreements))
        self._show_pair()

    def _show_pair(self) -> None:
        self.plot.agreement = (
            self._agreements[self.pair.currentIndex()] if self._agreements else None
        )
        if self.plot.agreement:
            for labels, texts in zip(self.figures, self.plot.agreement.figures, strict=True):
                for made, text in zip(labels, texts, strict=True):
                    made.setText(text)
        self.plot.refresh()
