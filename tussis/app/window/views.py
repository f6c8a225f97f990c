"""The views of a window, and how they are laid out."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QStackedWidget, QToolBar, QWidget

from tussis.study.count.sets import ORDERS
from tussis.widgets.fitting import Scroller
from tussis.widgets.gallery import Gallery
from tussis.widgets.panels.alignment import AlignmentPanel
from tussis.widgets.panels.audit import AuditPanel
from tussis.widgets.panels.banner import Banner
from tussis.widgets.panels.detectors import DetectorsPanel
from tussis.widgets.panels.drawer import Drawer
from tussis.widgets.panels.label_keys import LabelKeys
from tussis.widgets.panels.lists import MarksTable, RecordingsList
from tussis.widgets.panels.periods import PeriodsPanel
from tussis.widgets.panels.raters import RatersPanel
from tussis.widgets.panels.status import StatusBar
from tussis.widgets.panels.strips import BrowseStrip, CountStrip
from tussis.widgets.panels.transport import Transport
from tussis.widgets.panels.tune import TunePanel
from tussis.widgets.panels.welcome import Welcome
from tussis.widgets.parts import button_row, column, heading, holder, label, row
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.stack import TrackStack

# Under this width or height, in logical pixels, the layout saves room.
_NARROW, _LOW = 1200, 620
_FEW_RECORDINGS = 5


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
        self.better = label(faint=True, wrap=True)
        self.alignment = AlignmentPanel(timeline)
        self.tune = TunePanel()
        self.audit = AuditPanel()
        self.raters = RatersPanel()
        self.periods = PeriodsPanel(timeline)
        self.stages = label(faint=True, wrap=True)
        # By the names of the actions that open them.
        self._drawers: dict[str, Drawer] = {
            "align": self.alignment,
            "tune": self.tune,
            "audit": self.audit,
            "raters": self.raters,
            "periods": self.periods,
        }
        self.gallery, self.count, self.browse = Gallery(), CountStrip(), BrowseStrip(ORDERS)
        self.standing, self._advice = label(wrap=True), label(faint=True, wrap=True)
        self._back = label("This is that tile in the tracks. Press Esc to go back to the page.")
        self._back.setContentsMargins(8, 4, 8, 4)
        self._back.hide()
        self.alignment.anchors.setAccessibleName("Anchors")
        self.label_keys.setAccessibleName("Labels and their keys")
        self.banner = Banner()
        self.status = StatusBar()
        for box in (self.tune.tolerance, self.tune.wanted, self.audit.minutes):
            box.corrected.connect(self.status.say)
        self.pages = QStackedWidget()
        self.toolbar = QToolBar(movable=False)
        self.toolbar.toggleViewAction().setVisible(False)

    def fit(self, window: QSize) -> None:
        """Arrange the views for a window of this size. Whatever still lacks room scrolls."""
        narrow, low = window.width() < _NARROW, window.height() < _LOW
        styles = Qt.ToolButtonStyle
        self.toolbar.setToolButtonStyle(
            styles.ToolButtonIconOnly if narrow else styles.ToolButtonTextBesideIcon
        )
        # Under the tracks alone, it would leave the lists no width.
        place = self._left if narrow else self._middle
        if place.indexOf(self.transport) < 0:
            place.insertWidget(1, self.transport)
        self.tracks.set_low(low)
        for drawer in self._drawers.values():
            drawer.set_low(low)

    def offer_aligning(self, wanted: bool) -> None:
        """Put the Align button on the toolbar, after Sleep, or take it off. Its key stays."""
        align, buttons = self._actions["align"], self.toolbar.actions()
        if wanted and buttons and align not in buttons:
            self.toolbar.insertAction(buttons[buttons.index(self._actions["periods"]) + 1], align)
        elif not wanted:
            self.toolbar.removeAction(align)

    def show_next_step(self, advice: str, *actions: str) -> None:
        """Say what to do next with the open recording, over the buttons that do it."""
        self._advice.setText(advice)
        for name, button in self._next.items():
            button.setVisible(name in actions)

    def share_lists(self, recordings: int) -> None:
        """Give the list of recordings more of the height, the more of them there are."""
        self._list_column.setStretch(1, 2 if recordings <= _FEW_RECORDINGS else 9)
        self._list_column.setStretch(2, 6)

    @property
    def home(self) -> QWidget:
        """The view that has the keyboard, unless the user has taken it to a control."""
        if not self.pages.currentIndex():
            return self.welcome.buttons[0]
        return self.gallery if self.gallery.isVisible() else self.tracks

    def show_drawer(self, name: str | None) -> None:
        # Hide first, so that there is never a moment with two.
        for each in sorted(self._drawers, key=lambda each: each == name):
            self._drawers[each].setVisible(each == name)
            self._actions[each].setChecked(each == name)
        self.tracks.intents.aligning = name == "align"
        self.tracks.overview.drawing = name == "periods"

    def show_work(self, name: str | None, *, in_gallery: bool = False) -> None:
        """Give the window to "count" or to "browse", or with None back to the usual views."""
        if name:
            self.show_drawer(None)
        for own, strip in (("count", self.count), ("browse", self.browse)):
            strip.setVisible(name == own)
        for part in (self._lists, self._side_panel):
            part.setVisible(not name)
        self._back.hide()
        self._stage.setCurrentIndex(1 if in_gallery else 0)
        (self.gallery if in_gallery else self.tracks.waveform).setFocus()

    @property
    def is_peeking(self) -> bool:
        return not self._back.isHidden()

    def peek(self, wanted: bool) -> None:
        """Show the tracks in place of the gallery, which keeps its page, or go back to it."""
        self._back.setVisible(wanted)
        self._stage.setCurrentIndex(0 if wanted else 1)
        (self.tracks.waveform if wanted else self.gallery).setFocus()

    def _side(self) -> QWidget:
        def space() -> QWidget:
            return holder(column(margin=3))

        buttons = partial(button_row, self._actions)
        self.offer_box = holder(column(self.offer, buttons("learn")))
        self.upgrade_box = holder(column(self.better, buttons("upgrade")))
        self.adapt_box = buttons("adapt")
        self.stepping = holder(column(buttons("accept", "reject"), buttons("previous", "next")))
        steps = ("count", "next dispute", "sign", "next recording", "report")
        self._next = {name: buttons(name) for name in steps}
        for each in self._next.values():
            each.setStyleSheet("QToolButton { font-weight: bold; padding: 6px }")
        next_step = holder(column(self._advice, *self._next.values()))
        parts = (
            *(
                heading("Coughs"),
                self.standing,
                next_step,
                self.review,
                self.stepping,
                self.adapt_box,
            ),
            *(space(), heading("Detectors"), self.detectors, self.upgrade_box, self.offer_box),
            *(space(), heading("Labels"), self.label_keys, None),
        )
        side = Scroller(column(*parts, margin=8))
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setFixedWidth(max(16 * side.fontMetrics().height(), 240))
        return side

    def lay_out(self, actions: Mapping[str, QAction]) -> QWidget:
        self._actions = actions
        lists = column(self.stages, self.recordings, self.marks, margin=6)
        self._list_column = lists
        self.share_lists(1)
        self.stages.hide()
        self.recordings.setMinimumHeight(64)
        self.marks.setMinimumHeight(24)
        tracks = Scroller(column(self.tracks))
        tracks.setMinimumWidth(300)

        self._stage = QStackedWidget()
        for page in (tracks, self.gallery):
            self._stage.addWidget(page)
        self.count.lay_out(actions)
        self._middle = middle = column(holder(column(self._back, self._stage)), self.transport)
        middle.setContentsMargins(0, 6, 0, 0)
        middle.setStretch(0, 1)
        middle.setSpacing(2)
        columns = QSplitter(handleWidth=2)
        self._lists, self._side_panel = holder(lists), self._side()
        for part in (self._lists, holder(middle)):
            columns.addWidget(part)
        columns.setCollapsible(1, False)
        columns.setStretchFactor(1, 1)
        columns.setSizes([280, 846])
        for name, drawer in self._drawers.items():
            drawer.lay_out(actions)
            drawer.add_close_button(actions[name])
        self._left = column(columns, *self._drawers.values())
        self._left.setStretch(0, 1)
        self._left.setSpacing(2)
        desk = row(self._left, self._side_panel)
        desk.setStretch(0, 1)
        desk.setSpacing(0)
        self.show_drawer(None)

        self.welcome = Welcome(actions["open"], actions["open study"], actions["demo"])
        self.pages.addWidget(self.welcome)
        self.pages.addWidget(holder(desk))
        whole = column(self.banner, self.count, self.browse, self.pages)
        whole.setStretch(3, 1)
        whole.setSpacing(0)
        return holder(whole)
