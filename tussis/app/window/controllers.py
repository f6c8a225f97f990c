"""A window's controllers, and the wiring from the views' intents to them."""

from PySide6.QtWidgets import QWidget

from tussis.app import preferences
from tussis.app.window.aligning import Aligning
from tussis.app.window.attributing import Attributing
from tussis.app.window.auditing import Auditing
from tussis.app.window.comparing import Comparing
from tussis.app.window.detecting import Detecting
from tussis.app.window.editing import Editing
from tussis.app.window.housekeeping import Housekeeping
from tussis.app.window.listening import Listening
from tussis.app.window.loading import Loading
from tussis.app.window.motion_importing import MotionImporting
from tussis.app.window.opening import Opening
from tussis.app.window.retraining import Retraining
from tussis.app.window.reviewing import Reviewing
from tussis.app.window.safeguarding import Safeguarding
from tussis.app.window.selecting import Selecting
from tussis.app.window.skimming import Skimming
from tussis.app.window.tuning import Tuning
from tussis.app.window.versioning import Versioning
from tussis.app.window.views import Views
from tussis.app.window.workbench import Workbench
from tussis.app.window.writing import Writing
from tussis.study.counts import start_of
from tussis.study.errors import NotApplicableError
from tussis.study.records import Recording
from tussis.widgets.panels.transport import SPEEDS


class Controllers:
    def __init__(self, bench: Workbench, window: QWidget, views: Views) -> None:
        self._bench, self._views = bench, views
        self.motion_importing = MotionImporting(bench, window)
        self.opening = Opening(bench, window, self.motion_importing)
        self.loading = Loading(bench, window, views.tracks)
        self.detecting = Detecting(bench)
        self.listening = Listening(bench)
        self.selecting = Selecting(bench, self.listening)
        self.reviewing = Reviewing(bench, self.detecting, self.listening)
        self.editing = Editing(bench, window, self.listening, self.reviewing)
        self.aligning = Aligning(bench, window, views.tracks.intents)
        self.retraining = Retraining(bench, window, self.detecting, self.listening)
        self.versioning = Versioning(bench, window)
        self.tuning = Tuning(bench, views.tuning, self.detecting, self.reviewing, self.listening)
        self.housekeeping = Housekeeping(bench, window)
        self.writing = Writing(bench, window)
        self.skimming = Skimming(bench, self.detecting, self.listening)
        self.auditing = Auditing(bench, views.audit, self.detecting, self.listening)
        self.comparing = Comparing(bench, window, views.raters, self.listening)
        self.attributing = Attributing(bench, window, self.selecting)
        self.safeguarding = Safeguarding(bench, window)

        tracks, intents, transport = views.tracks, views.tracks.intents, views.transport
        for signal, function in (
            (intents.clicked, self.selecting.click),
            (intents.span_selected, self.selecting.select_span),
            (intents.mark_picked, self.selecting.pick),
            (intents.mark_requested, self.editing.mark_at),
            (intents.mark_dragged, self.editing.drag),
            (intents.mark_opened, self.editing.annotate),
            (intents.proposal_picked, self.reviewing.pick),
            (intents.pinned, self.aligning.pin),
            (intents.motion_dragged, self.aligning.drag),
            (views.align.anchors.picked, self.aligning.select),
            (views.align.anchors.doubleClicked, lambda _: self.aligning.edit()),
            (views.detectors.templates_moved, self.detecting.set_templates),
            (views.detectors.templates_wanted, self.retraining.show_templates),
            (views.recordings.picked, self._pick_recording),
            (views.recordings.doubleClicked, lambda _: self.housekeeping.edit_recording()),
            (views.marks.picked, self.selecting.show),
            (views.marks.doubleClicked, lambda _: self.editing.annotate()),
            (views.label_keys.chosen, self.editing.use_label),
            (views.detectors.threshold_moved, self.detecting.set_threshold),
            (views.detectors.switched, self.detecting.set_shown),
            (views.status.cancel_requested, bench.jobs.cancel_shown),
            (transport.speed.currentIndexChanged, lambda i: self.listening.set_speed(SPEEDS[i])),
            (transport.gain.valueChanged, self.listening.set_gain),
            (transport.gain.valueChanged, tracks.waveform.set_gain),
            (transport.scale.currentIndexChanged, lambda i: tracks.spectrogram.set_mel(i == 0)),
            (transport.contrast.valueChanged, lambda v: tracks.spectrogram.set_contrast(v / 100)),
        ):
            bench.on(signal, function)

    def _pick_recording(self, rows: list[Recording]) -> None:
        if rows and rows[0] != self._bench.recording:
            self._bench.set_recording(rows[0])

    def step_recording(self, direction: int) -> None:
        study, recording = self._bench.opened()
        every = study.recordings()
        self._bench.set_recording(every[(every.index(recording) + direction) % len(every)])

    def open_drawer(self, name: str, opened: bool = True) -> None:
        """One is open at a time."""
        self._views.show_drawer(name if opened else None)
        if not self._views.tracks.intents.aligning:
            self.aligning.cancel()
        self._bench.clocks_changed.emit()

    def accept(self) -> None:
        """Enter says yes to what is being asked: a proposal, a disputed cough, an audit's clip."""
        if self.comparing.dispute:
            self.comparing.decide(is_cough=True)
        elif self.auditing.clip and not self._bench.current:
            self.auditing.confirm()
        else:
            self.reviewing.accept()

    def reject(self) -> None:
        if self.comparing.dispute:
            self.comparing.decide(is_cough=False)
        else:
            self.reviewing.reject()

    def play(self) -> None:
        bench = self._bench
        idle = not (self.listening.playing or bench.current or bench.timeline.selection)
        self.auditing.play() if idle and self.auditing.clip else self.listening.toggle()

    def show_clock(self, wanted: bool) -> None:
        preferences.remember("clock time", wanted)
        began = start_of(self._bench.opened()[1])
        self._bench.timeline.set_clock(began, wanted)
        if wanted and not began:
            raise NotApplicableError("This recording has no start time. File ▸ Details sets one.")

    def escape(self) -> None:
        self._views.tracks.let_go()
        self._bench.preview(None)
        self.selecting.clear()
        self.aligning.cancel()
