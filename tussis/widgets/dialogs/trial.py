"""A training as it runs, and then its result against the current model."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialogButtonBox, QProgressBar, QTabWidget, QWidget

from tussis.study.records import COUGH
from tussis.study.scans.model_comparison import NOTHING, Disagreement, Entrant, ModelComparison
from tussis.study.scoring import Tally
from tussis.study.wording import clock, percent
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.keyboard import LatinKeys
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import column, heading, holder, label, row
from tussis.widgets.plots import Plot
from tussis.widgets.theme import colours

_CONTROL_KEYS = (Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Right)


class LearningCurve(Plot):
    def __init__(self) -> None:
        super().__init__("Round (solid: training, dashed: held out)", "Error")
        self.points: list[tuple[float, float | None]] = []

    def add(self, training: float, held_out: float | None) -> None:
        self.points.append((training, held_out))
        self.refresh()

    def draw(self) -> None:
        for side, colour in enumerate((colours().accent, colours().text)):
            points = [
                (n, e) for n, point in enumerate(self.points, 1) if (e := point[side]) is not None
            ]
            self.line(points, colour, dashed=bool(side))
            self.dots(points, colour, 5)


class _Curves(Plot):
    def __init__(self, entrants: Sequence[Entrant]) -> None:
        legend = " (solid: new, dashed: current)" if len(entrants) > 1 else ""
        super().__init__(f"Sensitivity, %{legend}", "Precision, %")
        self._entrants = entrants

    def draw(self) -> None:
        def points(tallies: Sequence[Tally]) -> list[tuple[float, float]]:
            pairs = ((tally.sensitivity, tally.precision) for tally in tallies)
            return [(100 * x, 100 * y) for x, y in pairs if x is not None and y is not None]

        for index, entrant in enumerate(self._entrants):
            colour = (colours().accent, colours().text)[index]
            self.line(points(list(entrant.curve.values())), colour, dashed=bool(index))
            self.dots(points([entrant.tally]), colour, 10, "os"[index])
        self.canvas.setRange(xRange=(0, 100), yRange=(0, 100), padding=0.05)


def _text_table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Table[Sequence[str]]:
    table: Table[Sequence[str]] = Table(titles, lambda cells: cells, stretch=0)
    table.setAccessibleName(titles[0] or "Figures")
    table.show_items(rows)
    return table


def _figures(entrants: Sequence[Entrant]) -> QWidget:
    figures: dict[str, Callable[[Entrant], str]] = {
        "Sensitivity": lambda e: percent(e.tally.sensitivity),
        "Precision": lambda e: percent(e.tally.precision),
        "F1": lambda e: f"{e.tally.f1 or 0:.2f}",
        "False alarms per hour": lambda e: f"{e.tally.false_alarms_per_hour or 0:,.0f}",
        "Threshold": lambda e: f"{e.threshold:.2f}",
    }
    rows = [(name, *map(figure, entrants)) for name, figure in figures.items()]
    layout = row(_text_table(("", *(e.name for e in entrants)), rows), _Curves(entrants), margin=6)
    for index in (0, 1):
        layout.setStretch(index, 1)
    return holder(layout)


def _confusions(entrants: Sequence[Entrant]) -> QWidget:
    marked = sorted({truth for e in entrants for truth, _ in e.confusion} - {COUGH, NOTHING})
    parts = []
    for entrant in entrants:
        taken = [
            COUGH,
            *sorted({guess for _, guess in entrant.confusion} - {COUGH, NOTHING}),
            NOTHING,
        ]
        rows = [
            (
                truth,
                *(
                    "" if truth == guess == NOTHING else f"{entrant.confusion[truth, guess]:,}"
                    for guess in taken
                ),
            )
            for truth in (COUGH, *marked, NOTHING)
        ]
        parts.append(
            column(heading(entrant.name), _text_table(("Marked ↓  Taken for →", *taken), rows))
        )
    return holder(row(*parts, margin=6))


def _advice(comparison: ModelComparison) -> str:
    """Say in a sentence whether the new model beat the current one, by F1."""
    if len(scores := [round(each.tally.f1 or 0, 2) for each in comparison.entrants]) < 2:
        return ""
    if scores[0] > scores[1]:
        return "The new model did better than the current one. "
    return "The new model did no better than the current one. "


class TrialDialog(Dialog):
    """Shows a training's progress and result, while marking goes on in the main window.

    Closing it cancels the training, or discards the new model.
    """

    place_picked = Signal(object)

    def __init__(self, parent: QWidget, name: str) -> None:
        self._adopt: Callable[[], None] = lambda: None
        self._window = parent
        super().__init__(parent, f"Training {name}", lambda: self._adopt())
        self.summary = label("Training. You can go on working in the main window.", wrap=True)
        self.bar, self.curve, self.tabs = QProgressBar(), LearningCurve(), QTabWidget()
        self.tabs.addTab(self.curve, "Learning curve")
        self._cancel = self.buttons.button(QDialogButtonBox.StandardButton.Cancel)
        self.ok.setText("Adopt")
        self.ok.setEnabled(False)
        self.lay_out(self.summary, self.bar, self.tabs)
        # It opens small, in a corner and without the focus, so that marking is not interrupted.
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        # A click in here, as on a disagreement, must not stop the review keys from working.
        self.addActions(parent.actions())
        LatinKeys(self)
        self.resize(440, 300)
        self._keep_to_the_corner()

    def _keep_to_the_corner(self) -> None:
        self.move(
            self._window.geometry().bottomRight() - QPoint(self.width() + 16, self.height() + 64)
        )

    def event(self, event: QEvent) -> bool:
        """Leave Space and the arrows to a button or a tab that was reached with the Tab key."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.key() in _CONTROL_KEYS
            and self.testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
            and not isinstance(self.focusWidget(), Table)
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keep Enter from adopting the result unread: it arrives while keys are being pressed."""

    def _pick(self, places: list[Disagreement]) -> None:
        if places:
            self.place_picked.emit(places[0])

    def show_failure(self, reason: str) -> None:
        self.bar.hide()
        self.summary.setText(f"⚠ {reason}")
        self._cancel.setText("Close")

    def show_comparison(self, comparison: ModelComparison, adopt: Callable[[], None]) -> None:
        self._adopt = adopt
        self.bar.hide()
        self._cancel.setText("Discard")
        self.ok.setEnabled(not comparison.finds_nothing)
        cautions = comparison.cautions
        if comparison.finds_nothing:
            cautions = [
                "The new model finds none of these coughs, so it cannot be adopted. "
                "Mark more coughs, check the alignment, or try another detector."
            ]
        self.summary.setText(
            "\n".join(
                [
                    f"{_advice(comparison)}Judged on {comparison.basis}.",
                    *(f"⚠ {c}" for c in cautions),
                ]
            )
        )
        self.tabs.insertTab(0, _figures(comparison.entrants), "Figures")
        self.tabs.insertTab(1, _confusions(comparison.entrants), "Confusion")
        if len(comparison.entrants) > 1:
            self.places: Table[Disagreement] = Table(
                ("Recording", "Time", "Marked as", "Proposed by"), _place, stretch=0
            )
            self.places.setAccessibleName("Disagreements")
            self.places.show_items(comparison.disagreements)
            self.places.picked.connect(self._pick)
            self.tabs.insertTab(
                2, self.places, f"Disagreements ({len(comparison.disagreements):,})"
            )
        self.tabs.setCurrentIndex(0)
        self.resize(860, 440)
        self._keep_to_the_corner()


def _place(place: Disagreement) -> tuple[str, str, str, str]:
    who, right = (
        "new" if place.new_proposes else "current",
        "rightly" if place.is_cough else "wrongly",
    )
    return (
        place.recording,
        clock(place.time),
        "cough" if place.is_cough else "no cough",
        f"{who} only, {right}",
    )
