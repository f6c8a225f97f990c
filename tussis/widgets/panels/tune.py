"""The drawer that shows what a threshold costs and gains, over the reviewed time."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout

from tussis.study.scans.sweep import Sweep, examined_share
from tussis.study.scoring import THRESHOLDS, TOLERANCE
from tussis.study.wording import percent
from tussis.widgets.numbers import PanelNumberBox
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.parts import button, button_row, column, heading, holder, label, row
from tussis.widgets.plots import Plot
from tussis.widgets.theme import colours


class CurvePlot(Plot):
    """Plots a curve with a point for each threshold, and a dot on the current threshold."""

    threshold_picked = Signal(float)

    def __init__(self, across: str, up: str, *, fit: bool) -> None:
        super().__init__(across, up)
        self._fit = fit
        self.points: dict[float, tuple[float, float]] = {}
        self._threshold = 0.0
        self._dot: Any = None
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click the curve to set the threshold")
        self.clicked.connect(self._pick)

    def set_curve(self, shares: Mapping[float, tuple[float | None, float | None]]) -> None:
        known = ((t, x, y) for t, (x, y) in shares.items() if x is not None and y is not None)
        self.points = {threshold: (100 * x, 100 * y) for threshold, x, y in known}
        self.refresh()

    def set_threshold(self, threshold: float) -> None:
        self._threshold = round(threshold, 2)
        if self._dot:
            point = self.points.get(self._threshold)
            self._dot.setData([point[0]] if point else [], [point[1]] if point else [])

    def draw(self) -> None:
        points = list(self.points.values())
        self.line(points, colours().accent)
        self._dot = self.dots([], colours().text, 10)
        # Show the steep start of a ROC curve, where it reaches its best sensitivity.
        best = max((y for _, y in points), default=0)
        reached = min((x for x, y in points if y == best), default=100)
        widest = min(max(3 * reached, 1), 100) if self._fit else 100
        self.canvas.setRange(xRange=(0, widest), yRange=(0, 100), padding=0.05)
        self.set_threshold(self._threshold)

    def _pick(self, across: float, up: float) -> None:
        if self.points:
            # Where several thresholds share a point, the highest is picked.
            thresholds, points = zip(*sorted(self.points.items(), reverse=True), strict=True)
            self.threshold_picked.emit(thresholds[self.nearest(points, across, up)])


class TunePanel(Drawer):
    # The sensitivity asked for, from 0 to 1.
    sensitivity_wanted = Signal(float)
    low_height = 136

    def __init__(self) -> None:
        super().__init__()
        self._sweep: tuple[Sweep | None, bool] = (None, False)
        self.detector, self.scope = QComboBox(), QComboBox()
        self.scope.addItems(["This recording", "Whole study"])
        self.overlap = QCheckBox("Any overlap")
        self.overlap.setToolTip(
            "The papers' looser rule for sensitivity: a cough is found if any window at it passes"
        )
        self.tolerance = PanelNumberBox(0, 2, TOLERANCE, decimals=2, step=0.05, suffix=" s")
        self.tolerance.setPrefix("± ")
        self.tolerance.setToolTip(
            "How far from a mark a proposal's center may be, and still hit it"
        )
        self.wanted = PanelNumberBox(1, 100, 95, suffix="%")
        self.detector.setAccessibleName("Detector")
        self.scope.setAccessibleName("Scored over")
        self.tolerance.setAccessibleName("Tolerance of a match")
        self.wanted.setAccessibleName("Wanted sensitivity")
        self.reach = button("Set", lambda: self.sensitivity_wanted.emit(self.wanted.value() / 100))
        for part in (self.detector, self.scope, self.overlap, self.reach):
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.wanted.entered.connect(self.reach.click)
        names = (
            "Sensitivity",
            "Specificity",
            "Precision",
            "False alarms per hour",
            "Sound examined",
        )
        self.figures = {name: heading() for name in names}
        self._names = {name: label(name, faint=True) for name in names}
        self._names["Specificity"].setToolTip(
            "The share of cough-free time that is under the threshold"
        )
        self.caution = label(wrap=True)
        self.roc = CurvePlot("100 - specificity, %", "Sensitivity, %", fit=True)
        self.precision_recall = CurvePlot("Sensitivity, %", "Precision, %", fit=False)

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        for line, name in enumerate(self.figures):
            grid.addWidget(self._names[name], line, 0)
            grid.addWidget(self.figures[name], line, 1, Qt.AlignmentFlag.AlignRight)
        controls = column(
            row(self.detector, self.scope),
            row(label("Match"), self.tolerance, self.overlap),
            row(label("Sensitivity of"), self.wanted, self.reach),
            button_row(actions, "next miss", "next false alarm"),
            None,
        )
        controls.setSpacing(3)
        figures = holder(column(grid, None))
        # Wide enough for any figure, so that the plots hold still while a slider moves.
        widest = "False alarms per hour 100% of 999"
        figures.setMinimumWidth(self.fontMetrics().horizontalAdvance(widest))
        top = row(controls, figures, self.roc, self.precision_recall)
        top.setSpacing(10)
        for stretching in (2, 3):
            top.setStretch(stretching, 1)
        whole = column(top, self.caution, margin=6)
        whole.setStretch(0, 1)
        whole.setSpacing(2)
        self.fill(whole)

    def set_figures(self, sweep: Sweep | None, threshold: float, caution: str) -> None:
        overlap = self.overlap.isChecked()
        if (sweep, overlap) != self._sweep:
            self._sweep = (sweep, overlap)
            self._set_curves(sweep, overlap)
        for plot in (self.roc, self.precision_recall):
            plot.set_threshold(threshold)
        self.caution.setText(caution)
        values = _figures(sweep, threshold, overlap) if sweep else {}
        for name, figure in self.figures.items():
            figure.setText(values.get(name, "–"))
        for part in (self.figures["Sound examined"], self._names["Sound examined"]):
            part.setVisible("Sound examined" in values)

    def _set_curves(self, sweep: Sweep | None, overlap: bool) -> None:
        roc, precision_recall = {}, {}
        for threshold in THRESHOLDS.tolist():
            if sweep:
                found = sweep.sensitivity(threshold, overlap=overlap)
                specificity = sweep.overlap.specificity(threshold)
                roc[threshold] = (None if specificity is None else 1 - specificity, found)
                precision_recall[threshold] = (found, sweep.tally(threshold).precision)
        self.roc.set_curve(roc)
        self.precision_recall.set_curve(precision_recall)


def _figures(sweep: Sweep, threshold: float, overlap: bool) -> dict[str, str]:
    tally, specificity = sweep.tally(threshold), sweep.overlap.specificity(threshold)
    sensitivity, alarms = sweep.sensitivity(threshold, overlap=overlap), tally.false_alarms_per_hour
    figures = {
        "Sensitivity": f"{percent(sensitivity)} of {sweep.coughs:,}",
        "Specificity": percent(specificity, 1),
        "Precision": percent(tally.precision),
        "False alarms per hour": "n/a" if alarms is None else f"{alarms:,.{int(alarms < 10)}f}",
    }
    examined = examined_share(sweep.comparisons)
    return figures if examined is None else figures | {"Sound examined": percent(examined)}
