"""The drawer for aligning motion with sound."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView

from tussis.study.records import Anchor
from tussis.study.signal.sync.certainty import SURE_WITHIN
from tussis.study.spans import Span
from tussis.widgets.overlay import Clocks
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.panels.table import Table
from tussis.widgets.parts import button_row, column, holder, label, row
from tussis.widgets.plots import Plot
from tussis.widgets.theme import colours
from tussis.widgets.timeline import Timeline

_UNITS = ((3600, "h"), (60, "min"), (1, "s"))


class OffsetPlot(Plot):
    """Plots the motion's offset over time, with anchors as diamonds and paired events as dots.

    Dashed lines show how far off it may be, and a triangle where one more anchor helps most.
    """

    def __init__(self) -> None:
        super().__init__("Time", "Offset, s")
        self._clocks, self._whole = Clocks(), Span(0, 1)
        self._unit = 1
        self._wanted: float | None = None

    def set_clocks(self, clocks: Clocks, whole: Span, wanted: float | None) -> None:
        self._clocks, self._whole, self._wanted = clocks, whole, wanted
        self._unit, name = next(unit for unit in _UNITS if whole.end > 3 * unit[0] or unit[0] == 1)
        self.titles["bottom"] = f"Time in the sound, {name}"
        self.refresh()

    def draw(self) -> None:
        def points(pairs: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
            return [(audio / self._unit, motion - audio) for audio, motion in pairs]

        time_map = self._clocks.time_map
        even = [(time, time_map.to_motion(time)) for time in np.linspace(*self._whole, 50).tolist()]
        line, matched = points(sorted([*even, *time_map.anchors])), points(self._clocks.matched)
        if sure := self._clocks.certainty(self._whole):
            for side in (-1, 1):
                edge = time_map.to_motion(sure.times) + side * sure.doubts
                self.line(
                    points(np.column_stack([sure.times, edge]).tolist()),
                    colours().faint,
                    dashed=True,
                )
        if self._wanted is not None:
            self.dots(
                points([(self._wanted, time_map.to_motion(self._wanted))]),
                colours().alarm,
                13,
                "t",
            )
        self.dots(matched, colours().faint, 4)
        self.line(line, colours().accent)
        self.dots(points(time_map.anchors), colours().text, 9, "d")
        offsets = np.array([offset for _, offset in (*line, *matched)])
        spread = max(float(np.ptp(offsets)) * 0.15, 2 * SURE_WITHIN)
        self.canvas.setRange(
            xRange=(0, self._whole.end / self._unit),
            yRange=(offsets.min() - spread, offsets.max() + spread),
        )


class AlignmentPanel(Drawer):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.anchors: Table[Anchor] = Table(
            ("Anchor at", "Offset"),
            lambda a: (timeline.written(a.audio), f"{a.motion - a.audio:+.3f} s"),
            stretch=1,
        )
        self.anchors.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.anchors.setFixedWidth(170)
        self.plot = OffsetPlot()

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        self._deciding = button_row(actions, "apply alignment", "next match", "discard alignment")
        self._guessing, self._unsure = (
            button_row(actions, name) for name in ("next guess", "pin unsure")
        )
        self._by_hand = holder(
            column(
                button_row(actions, "sync", "pin"),
                button_row(actions, "motion earlier", "motion later", "snap all"),
            )
        )
        self._on_anchor = button_row(actions, "edit anchor", "remove anchor")
        controls = holder(column(self.text, None, self._deciding, self._by_hand))
        controls.setFixedWidth(310)
        layout = row(
            controls,
            column(self.anchors, self._on_anchor),
            column(self.plot, row(self._guessing, self._unsure)),
            margin=6,
        )
        layout.setStretch(2, 1)
        self.fill(layout)

    def set_clocks(self, clocks: Clocks, whole: Span, text: str, wanted: float | None) -> None:
        self.text.setText(text)
        anchors = clocks.anchors
        self.anchors.show_items(
            anchors, (i for i, a in enumerate(anchors) if a.id == clocks.selected)
        )
        self._deciding.setVisible(bool(clocks.matched))
        self._by_hand.setVisible(not clocks.matched)
        self._on_anchor.setEnabled(clocks.selected is not None)
        self._guessing.setVisible(bool(clocks.guesses))
        self._unsure.setVisible(wanted is not None and not clocks.matched)
        self.plot.set_clocks(clocks, whole, wanted)
