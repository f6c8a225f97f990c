"""The main window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, QSize, QTimer
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton, QWidget

from tussis.app import preferences
from tussis.app.window import menus
from tussis.app.window.actions import Actions
from tussis.app.window.controllers.session import SessionController
from tussis.app.window.presenter import Presenter
from tussis.app.window.views import Views
from tussis.app.window.wiring import Controllers
from tussis.app.window.workbench import Workbench
from tussis.study.study import is_study
from tussis.widgets.dialogs.dialog import TableDialog
from tussis.widgets.dialogs.find_action import FindActionDialog
from tussis.widgets.keyboard import LatinKeys
from tussis.widgets.reach import TabKeys, name_by_labels, open_to_tab
from tussis.widgets.theme import apply_theme

_SMALLEST = QSize(940, 440)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._warned_of: object = None
        self.bench = bench = Workbench(self)
        self.views = views = Views(bench.timeline)
        self.do = Controllers(bench, self, views)
        table = menus.menus(
            self,
            views,
            bench.timeline,
            self.do,
            set_theme=self.set_theme,
            show_keys=self._show_keys,
            find_action=self._find_action,
        )
        self.acts = Actions(self, bench, table, self.do.instead_of)
        LatinKeys(self)
        self._tab_keys = TabKeys(self, lambda: views.home)
        self.setCentralWidget(views.lay_out(self.acts))
        self.setStatusBar(views.status)
        for strip in (views.count, views.browse):
            strip.chosen.connect(lambda name: self.acts[name].trigger())
        self._presenter = Presenter(self, bench, views, self.do, self.acts)

        self.session = SessionController(bench, self, views.welcome, self._reopen)
        self.acts.menus["&File"].insertMenu(self.acts["demo"], self.session.menu)

        self.addToolBar(views.toolbar)
        self.acts.fill(views.toolbar, menus.TOOLBAR)
        # As wide as "Pause", so that the buttons beside it hold still.
        if play := views.toolbar.widgetForAction(self.acts["play"]):
            play.setMinimumWidth(self.fontMetrics().horizontalAdvance("Pause") + 52)
        if more := views.toolbar.findChild(QToolButton, "qt_toolbar_ext_button"):
            more.setAccessibleName("More buttons")
        self.context_menu = QMenu(self)
        self.acts.fill(self.context_menu, menus.CONTEXT_MENU)
        views.tracks.intents.menu_requested.connect(self._pop_up)

        self.acts["clock"].setChecked(wanted := preferences.recall("clock time", True))
        bench.timeline.set_clock(None, wanted)
        self._apply_theme()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self.setAcceptDrops(True)
        name_by_labels(self)
        open_to_tab(self)
        views.home.setFocus()
        # With a least size of its own, the window never grows because of what is shown in it.
        self.setMinimumSize(_SMALLEST)
        self.resize(self.screen().availableSize() * 0.9)

    def open_paths(self, paths: list[Path], *, add: bool = False) -> None:
        self.do.rater.first(lambda: self.do.open_files.open_paths(paths, add=add))

    def _reopen(self, folder: Path) -> None:
        if is_study(folder):
            self.open_paths([folder])
        else:
            self.bench.failed.emit(f"{folder} is not there any more. Open it from where it is now.")

    def set_theme(self, choice: str) -> None:
        preferences.remember("theme", choice)
        self._apply_theme()

    def _apply_theme(self) -> None:
        apply_theme(preferences.recall("theme", "system"))
        # A widget with a style sheet keeps the colours that it had when that was set.
        for widget in (each for each in self.findChildren(QWidget) if each.styleSheet()):
            widget.setStyleSheet(widget.styleSheet())
        self._has_icons = False
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.views.fit(event.size())

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._has_icons:
            self._has_icons = True
            QTimer.singleShot(1, self, self._paint_icons)

    def _paint_icons(self) -> None:
        self.acts.paint_icons()
        self._presenter.show_playback()

    def _pop_up(self, place: QPoint) -> None:
        self._end_drag()
        self.context_menu.popup(place)

    def _end_drag(self) -> None:
        """Drop a drag whose end the tracks will not see, since a dialog or menu takes the mouse."""
        if self.views.tracks.let_go():
            self.bench.preview(None)
            if not self.bench.clocks.matched:
                self.bench.set_clocks(None)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowBlocked:
            self._end_drag()
        return super().event(event)

    def _show_keys(self) -> None:
        rows = [*(("Mouse", *row) for row in menus.MOUSE), *self.acts.key_sheet()]
        TableDialog(self, "Keys and mouse", ("", "Press", "To"), rows).open()

    def _find_action(self) -> None:
        FindActionDialog(self, self.acts.listed(), lambda name: self.acts[name].trigger()).open()

    def focusNextPrevChild(self, forwards: bool) -> bool:
        return self._tab_keys.move(partial(super().focusNextPrevChild, forwards))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Open the dropped files. On the list of recordings, they join the open study."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        listing = self.views.recordings
        on_list = listing.rect().contains(listing.mapFrom(self, event.position().toPoint()))
        event.acceptProposedAction()
        self.open_paths(paths, add=on_list and listing.isVisible())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.bench.study:
            self.bench.guard(self.bench.study.refresh)
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.do.output.busy:
            self.bench.said.emit(
                "An export or a report is still being written. Wait, or cancel it."
            )
            event.ignore()
            return
        if (trial := self.do.train.at_stake) and trial is not self._warned_of:
            self._warned_of = trial
            trial.raise_()
            self.bench.said.emit("A training is still open. Close once more to drop it.")
            event.ignore()
            return
        self.session.save_layout()
        self.bench.set_study(None)
        self.bench.jobs.shut_down()
        self.do.playback.shut_down()
        self.views.tracks.spectrogram.shut_down()
        super().closeEvent(event)
