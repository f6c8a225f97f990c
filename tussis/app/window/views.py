"""The views of a window, and how they are laid out."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from tussis.widgets.panels.banner import Banner
from tussis.widgets.panels.detectors import DetectorsPanel
from tussis.widgets.panels.label_keys import LabelKeys
from tussis.widgets.panels.lists import MarksTable, RecordingsList
from tussis.widgets.panels.status import StatusBar
from tussis.widgets.panels.transport import Transport
from tussis.widgets.panels.welcome import Welcome
from tussis.widgets.parts import action_button, column, heading, holder, label, row
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.stack import TrackStack


class Views:
    def __init__(self, timeline: Timeline) -> None:
        self.tracks = TrackStack(timeline)
        self.transport = Transport(timeline)
        self.recordings = RecordingsList()
        self.marks = MarksTable()
        self.detectors = DetectorsPanel()
        self.label_keys = LabelKeys()
        self.review = label(wrap=True)
        self.banner = Banner()
        self.status = StatusBar()
        self.pages = QStackedWidget()

    def lay_out(self, actions: Mapping[str, QAction]) -> QWidget:
        def buttons(*names: str) -> QWidget:
            return holder(row(*(action_button(actions[name], wide=True) for name in names)))

        def space() -> QWidget:
            return holder(column(margin=3))

        lists = column(self.recordings, self.marks, margin=6)
        lists.setStretch(0, 1)
        lists.setStretch(1, 3)
        side = column(
            *(heading("Detectors"), self.detectors, space()),
            *(heading("Review"), self.review),
            *(buttons("accept", "reject"), buttons("previous", "next"), buttons("accept in view")),
            *(space(), heading("Labels"), self.label_keys, None),
            margin=8,
        )
        middle = column(self.tracks, self.transport)
        middle.setContentsMargins(0, 6, 0, 0)
        middle.setStretch(0, 1)
        middle.setSpacing(2)
        desk = QSplitter(handleWidth=2)
        for layout in (lists, middle, side):
            desk.addWidget(holder(layout))
        desk.setCollapsible(1, False)
        desk.setStretchFactor(1, 1)
        desk.setSizes([262, 880, 224])

        self.welcome = Welcome(actions["open"], actions["open study"], actions["demo"])
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(desk)
        whole = column(self.banner, self.pages)
        whole.setStretch(1, 1)
        whole.setSpacing(0)
        return holder(whole)
