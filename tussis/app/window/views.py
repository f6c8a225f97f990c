"""The views of a window, and how they are laid out."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QScrollArea, QSplitter, QStackedWidget, QToolBar, QWidget

from tussis.widgets.panels.alignment import AlignmentPanel
from tussis.widgets.panels.audit import AuditPanel
from tussis.widgets.panels.banner import Banner
from tussis.widgets.panels.detectors import DetectorsPanel
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.panels.label_keys import LabelKeys
from tussis.widgets.panels.lists import MarksTable, RecordingsList
from tussis.widgets.panels.raters import RatersPanel
from tussis.widgets.panels.status import StatusBar
from tussis.widgets.panels.transport import Transport
from tussis.widgets.panels.tune import TunePanel
from tussis.widgets.panels.welcome import Welcome
from tussis.widgets.parts import button_row, column, heading, holder, label, row
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.stack import TrackStack


class Views:
    def __init__(self, timeline: Timeline) -> None:
        self.tracks = TrackStack(timeline)
        self.transport = Transport(timeline)
        self.recordings = RecordingsList()
        self.marks = MarksTable(timeline)
        self.detectors = DetectorsPanel()
        self.label_keys = LabelKeys()
        self.review = label(wrap=True)
        self.offer = label(faint=True, wrap=True)
        self.alignment = AlignmentPanel(timeline)
        self.tune = TunePanel()
        self.audit = AuditPanel()
        self.raters = RatersPanel()
        # By the names of the actions that open them.
        self._drawers: dict[str, Drawer] = {
            "align": self.alignment,
            "tune": self.tune,
            "audit": self.audit,
            "raters": self.raters,
        }
        self.banner = Banner()
        self.status = StatusBar()
        for box in (self.tune.tolerance, self.tune.wanted, self.audit.minutes):
            box.corrected.connect(self.status.say)
        self.pages = QStackedWidget()
        self.toolbar = QToolBar(movable=False)
        self.toolbar.toggleViewAction().setVisible(False)
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def show_drawer(self, name: str | None) -> None:
        for each, drawer in self._drawers.items():
            drawer.setVisible(each == name)
            self._actions[each].setChecked(each == name)
        self.tracks.intents.aligning = name == "align"

    def _side(self) -> QWidget:
        def space() -> QWidget:
            return holder(column(margin=3))

        buttons = partial(button_row, self._actions)
        self.offer_box = holder(column(self.offer, buttons("learn")))
        self.adapt_box = buttons("adapt")
        side = QScrollArea(widgetResizable=True)
        side.setFrameShape(QScrollArea.Shape.NoFrame)
        side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setFixedWidth(max(16 * side.fontMetrics().height(), 240))
        parts = (
            *(heading("Review"), self.review),
            *(
                buttons("accept", "reject"),
                buttons("previous", "next"),
                buttons("accept in view"),
                self.adapt_box,
            ),
            *(space(), heading("Detectors"), self.detectors, self.offer_box),
            *(space(), heading("Labels"), self.label_keys, None),
        )
        side.setWidget(holder(column(*parts, margin=8)))
        return side

    def lay_out(self, actions: Mapping[str, QAction]) -> QWidget:
        self._actions = actions
        lists = column(self.recordings, self.marks, margin=6)
        lists.setStretch(0, 1)
        lists.setStretch(1, 3)
        middle = column(self.tracks, self.transport)
        middle.setContentsMargins(0, 6, 0, 0)
        middle.setStretch(0, 1)
        middle.setSpacing(2)
        columns = QSplitter(handleWidth=2)
        for layout in (lists, middle):
            columns.addWidget(holder(layout))
        columns.setCollapsible(1, False)
        columns.setStretchFactor(1, 1)
        columns.setSizes([256, 870])
        for name, drawer in self._drawers.items():
            drawer.lay_out(actions)
            drawer.add_close_button(actions[name])
            drawer.setFixedHeight(drawer.wanted_height)
        desk = row(column(columns, *self._drawers.values()), self._side())
        desk.setStretch(0, 1)
        desk.setSpacing(0)
        self.show_drawer(None)

        self.welcome = Welcome(actions["open"], actions["open study"], actions["demo"])
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(holder(desk))
        whole = column(self.banner, self.pages)
        whole.setStretch(1, 1)
        whole.setSpacing(0)
        return holder(whole)
