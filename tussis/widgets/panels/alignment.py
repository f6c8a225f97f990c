"""The drawer for aligning motion with sound."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView

from tussis.study.records import Anchor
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
    """Plots the motion's offset over time, with anchors as diamonds and paired events as dots."""

    def __init__(self) -> None:
        super().__init__("Time", "Offset, s")
        self._clocks, self._whole = Clocks(), Span(0, 1)
        self._unit = 1

    def set_clocks(self, clocks: Clocks, whole: Span) -> None:
        self._clocks, self._whole = clocks, whole
        self._unit, name = next(unit for unit in _UNITS if whole.end > 3 * unit[0] or unit[0] == 1)
        self.titles["bottom"] = f"Time in the sound, {name}"
        self.refresh()

    def draw(self) -> None:
        def points(pairs: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
            return [(audio / self._unit, motion - audio) for audio, motion in pairs]

        time_map = self._clocks.time_map
        ends = [(time, time_map.to_motion(time)) for time in self._whole]
        line, matched = points(sorted([*ends, *time_map.anchors])), points(self._clocks.matched)
        self.dots(matched, colours().faint, 4)
        self.line(line, colours().accent)
        self.dots(points(time_map.anchors), colours().text, 9, "d")
        offsets = np.array([offset for _, offset in (*line, *matched)])
        spread = max(float(np.ptp(offsets)) * 0.15, 0.05)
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
        self._deciding = button_row(actions, "apply alignment", "discard alignment")
        self._by_hand = holder(
            column(
                button_row(actions, "sync", "pin"),
                button_row(actions, "motion earlier", "motion later", "snap all"),
            )
        )
        self._on_anchor = button_row(actions, "edit anchor", "remove anchor")
        controls = holder(column(self.text, None, self._deciding, self._by_hand))
        controls.setFixedWidth(310)
        layout = row(controls, column(self.anchors, self._on_anchor), self.plot, margin=6)
        layout.setStretch(2, 1)
        self.fill(layout)

    def set_clocks(self, clocks: Clocks, whole: Span, text: str) -> None:
        self.text.setText(text)
        anchors = clocks.anchors
        self.anchors.show_items(
            anchors, (i for i, a in enumerate(anchors) if a.id == clocks.selected)
        )
        self._deciding.setVisible(bool(clocks.matched))
        self._by_hand.setVisible(not clocks.matched)
        self._on_anchor.setEnabled(clocks.selected is not None)
        self.plot.set_clocks(clocks, whole)
