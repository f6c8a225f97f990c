"""A window's controllers, and the wiring from the views' intents to them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QApplication, QWidget

from tussis.app import preferences
from tussis.app.window.actions import Action
from tussis.app.window.controllers.alignment import AlignmentController
from tussis.app.window.controllers.audit import AuditController
from tussis.app.window.controllers.backups import BackupsController
from tussis.app.window.controllers.browse import BrowseController
from tussis.app.window.controllers.cache import CacheController
from tussis.app.window.controllers.coughers import CoughersController
from tussis.app.window.controllers.count.flow import CountController
from tussis.app.window.controllers.details import DetailsController
from tussis.app.window.controllers.export import ExportController
from tussis.app.window.controllers.gallery import GalleryController
from tussis.app.window.controllers.history import HistoryController
from tussis.app.window.controllers.import_marks import ImportMarksController
from tussis.app.window.controllers.import_motion import ImportMotionController
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.marks import MarksController
from tussis.app.window.controllers.merge import MergeController
from tussis.app.window.controllers.method import MethodController
from tussis.app.window.controllers.models import ModelsController
from tussis.app.window.controllers.open_files import OpenFilesController
from tussis.app.window.controllers.other_windows import OtherWindowsController
from tussis.app.window.controllers.output import Output
from tussis.app.window.controllers.periods import PeriodsController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.controllers.proposals import ProposalsController
from tussis.app.window.controllers.rater import RaterController
from tussis.app.window.controllers.raters import RatersController
from tussis.app.window.controllers.report import ReportController
from tussis.app.window.controllers.selection import SelectionController
from tussis.app.window.controllers.sign_off import SignOffController
from tussis.app.window.controllers.signals import SignalsController
from tussis.app.window.controllers.sittings import SittingsController
from tussis.app.window.controllers.skim import SkimController
from tussis.app.window.controllers.stages import StagesController
from tussis.app.window.controllers.train import TrainController
from tussis.app.window.controllers.tune import TuneController
from tussis.app.window.controllers.visits import VisitsController
from tussis.app.window.views import Views
from tussis.app.window.workbench import Workbench
from tussis.study.edits import visits
from tussis.study.errors import NotApplicableError
from tussis.study.records import Recording
from tussis.study.wall_clock import WallClock
from tussis.widgets.panels.transport import SPEEDS


def _close_menus() -> None:
    """A menu was opened for the recording before, and must not act on the next."""
    while (menu := QApplication.activePopupWidget()) and menu.close():
        pass


class Controllers:
    def __init__(self, bench: Workbench, window: QWidget, views: Views) -> None:
        self._bench, self._views = bench, views
        self.import_motion = ImportMotionController(bench, window)
        self.import_marks = ImportMarksController(bench, window)
        self.open_files = OpenFilesController(bench, window, self.import_motion)
        self.signals = SignalsController(bench, window, views.tracks)
        self.lanes = LanesController(bench)
        self.playback = PlaybackController(bench)
        self.sittings = SittingsController(bench, self.playback)
        self.selection = SelectionController(bench, self.playback)
        self.proposals = ProposalsController(bench, window, self.lanes, self.playback)
        self.marks = MarksController(bench, window, self.playback, self.proposals)
        self.alignment = AlignmentController(
            bench, window, views.tracks.intents, self.lanes, self.playback
        )
        self.train = TrainController(bench, window, self.lanes, self.playback)
        self.models = ModelsController(bench, window)
        self.tune = TuneController(bench, views.tune, self.lanes, self.proposals, self.playback)
        self.details = DetailsController(bench, window)
        self.output = Output(bench, window)
        self.export = ExportController(bench, window, self.output)
        self.report = ReportController(bench, window, self.output)
        self.history = HistoryController(bench, window, self.export.export)
        self.rater = RaterController(bench, window)
        self.periods = PeriodsController(bench, window, views.periods, views.tracks.overview)
        self.visits = VisitsController(bench, window)
        self.method = MethodController(bench, window, self.lanes)
        self.sign_off = SignOffController(bench, window)
        self.stages = StagesController(bench, views.stages)
        self.skim = SkimController(bench, self.lanes, self.playback)
        self.audit = AuditController(bench, views.audit, self.lanes, self.playback)
        self.raters = RatersController(bench, window, views.raters, self.playback)
        self.coughers = CoughersController(bench, window, self.selection)
        self.merge = MergeController(bench, window)
        self.backups = BackupsController(bench, window)
        self.other_windows = OtherWindowsController(bench)
        self.cache = CacheController(bench, window)
        self.gallery = GalleryController(bench, views.gallery, self.playback, self.sittings)
        self.browse = BrowseController(bench, views, self.lanes, self.gallery, self.marks)
        self.count = CountController(
            bench,
            window,
            views,
            lanes=self.lanes,
            playback=self.playback,
            sittings=self.sittings,
            gallery=self.gallery,
            marks=self.marks,
        )
        self._looked_at = 0
        bench.on(self.gallery.opened, self._look_closer)
        bench.recording_changed.connect(_close_menus)

        tracks, intents, transport = views.tracks, views.tracks.intents, views.transport
        for signal, function in (
            (intents.clicked, self.selection.click),
            (intents.span_selected, self.selection.select_span),
            (intents.mark_picked, self.selection.pick),
            (intents.mark_requested, self.marks.mark_at),
            (intents.mark_dragged, self.marks.drag),
            (intents.mark_opened, self.marks.annotate),
            (intents.proposal_picked, self.proposals.pick),
            (intents.pinned, self.alignment.pin),
            (intents.motion_dragged, self.alignment.drag),
            (views.alignment.anchors.picked, self.alignment.select),
            (views.alignment.anchors.doubleClicked, lambda _: self.alignment.edit()),
            (views.detectors.templates_moved, self.lanes.set_templates),
            (views.detectors.templates_wanted, self.train.show_templates),
            (views.recordings.picked, self._pick_recording),
            (views.recordings.doubleClicked, lambda _: self.details.edit_recording()),
            (views.marks.picked, self.selection.show),
            (views.marks.doubleClicked, lambda _: self.marks.annotate()),
            (views.label_keys.chosen, self.marks.use_label),
            (views.detectors.threshold_moved, self.lanes.set_threshold),
            (views.detectors.switched, self.lanes.set_shown),
            (views.status.cancel_requested, bench.jobs.cancel_shown),
            (transport.speed.currentIndexChanged, lambda i: self.playback.set_speed(SPEEDS[i])),
            (transport.gain.valueChanged, self.playback.set_gain),
            (transport.gain.valueChanged, tracks.waveform.set_gain),
            (transport.scale.currentIndexChanged, lambda i: tracks.spectrogram.set_mel(i == 0)),
            (transport.contrast.valueChanged, lambda v: tracks.spectrogram.set_contrast(v / 100)),
        ):
            bench.on(signal, function)

    def instead_of(self, action: Action) -> Callable[[], object] | None:
        """Return what an action does now in place of its usual job, while counting or browsing."""
        views = self._views
        if not (self.count.step or self.browse.is_open):
            return None
        if views.is_peeking:
            return self._look_back if action.name in ("clear", "accept") else None
        keys = self.browse.keys if self.browse.is_open else self.count.keys
        if action.name not in keys and action.tracks and views.gallery.isVisible():
            return partial(
                self._bench.said.emit, "That needs the tracks. Press Esc to leave first."
            )
        return keys.get(action.name)

    def _look_closer(self, index: int) -> None:
        self.playback.stop()
        self._views.peek(True)
        self._looked_at, span = index, self.gallery.items[index].span
        self._bench.timeline.focus(span.middle, span.seconds)
        self.playback.audition(span)

    def _look_back(self) -> None:
        self.playback.stop()
        self._bench.select()
        self._views.peek(False)
        if self.count.step and self._looked_at < len(self.gallery.items):
            self.gallery.pick_marked(self._looked_at)

    def start_count(self, step: int | None = None) -> None:
        self.browse.leave()
        self.method.take_up()
        self.count.start(step)

    def adapt(self) -> None:
        self.method.check_free()
        self.train.adapt()

    def sign(self) -> None:
        self.count.leave()
        self.playback.stop()
        self.sittings.save()
        self.sign_off.sign_or_reopen()

    def start_browsing(self) -> None:
        self.count.leave()
        self.browse.leave() if self.browse.is_open else self.browse.open()

    def write_report(self) -> None:
        self.playback.stop()
        self.sittings.save()
        self.report.report()

    def _pick_recording(self, rows: list[Recording]) -> None:
        if rows and rows[0] != self._bench.recording:
            self._bench.set_recording(rows[0])

    def step_recording(self, direction: int) -> None:
        study, recording = self._bench.opened()
        every = visits.listed(study)
        self._bench.set_recording(every[(every.index(recording) + direction) % len(every)])

    def open_drawer(self, name: str, opened: bool = True) -> None:
        """Open or close a drawer. Only one is open at a time."""
        if opened:
            self.count.leave()
            self.browse.leave()
        self._views.show_drawer(name if opened else None)
        if not self._views.tracks.intents.aligning:
            self.alignment.cancel()
        self._bench.clocks_changed.emit()

    def accept(self) -> None:
        """Say yes to what is being asked: a proposal, a disputed cough, or an audit's clip."""
        if self.raters.dispute:
            self.raters.decide(is_cough=True)
        elif self.audit.clip and not self._bench.current:
            self.audit.confirm()
        else:
            self.proposals.accept()

    def reject(self) -> None:
        if self.raters.dispute:
            self.raters.decide(is_cough=False)
        else:
            self.proposals.reject()

    def play(self) -> None:
        bench = self._bench
        idle = not (self.playback.playing or bench.current or bench.timeline.selection)
        self.audit.play() if idle and self.audit.clip else self.playback.toggle()

    def show_clock(self, wanted: bool) -> None:
        preferences.remember("clock time", wanted)
        began = WallClock.of(self._bench.opened()[1])
        self._bench.timeline.set_clock(began, wanted)
        if wanted and not began:
            raise NotApplicableError("This recording has no start time. File ▸ Details sets one.")

    def escape(self) -> None:
        self._views.tracks.let_go()
        self._bench.preview(None)
        self.selection.clear()
        self.alignment.cancel()
