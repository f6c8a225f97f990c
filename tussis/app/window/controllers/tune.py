"""Judging the detector under review against the reviewed time, as its sliders move."""

import statistics

from PySide6.QtCore import QObject, QSignalBlocker

from tussis.app.scans import study_scans
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.controllers.proposals import ProposalsController
from tussis.app.window.jobs import Job, report
from tussis.app.window.workbench import Workbench
from tussis.study.datasets.holdout import ENOUGH_COUGHS
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress, part_of
from tussis.study.records import Mark
from tussis.study.scans.sweep import Sweep
from tussis.study.scoring import TOLERANCE
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import clock, counted, percent
from tussis.widgets.overlay import Lane
from tussis.widgets.panels.tune import TunePanel


class TuneController(QObject):
    def __init__(
        self,
        bench: Workbench,
        panel: TunePanel,
        lanes: LanesController,
        proposals: ProposalsController,
        playback: PlaybackController,
    ) -> None:
        super().__init__(bench)
        self._bench, self._panel = bench, panel
        self._lanes, self._proposals, self._playback = lanes, proposals, playback
        self._sweep: tuple[object, Sweep] | None = None
        self._asked: object = None
        self._job: Job | None = None
        for signal, function in (
            (lanes.changed, self.update),
            (panel.scope.currentIndexChanged, lambda _: self.update()),
            (panel.overlap.toggled, lambda _: self.update()),
            (panel.tolerance.valueChanged, lambda v: bench.opened()[0].set_setting("tolerance", v)),
            (panel.detector.activated, lambda _: lanes.activate(panel.detector.currentData())),
            (panel.sensitivity_wanted, self._reach),
            (panel.roc.threshold_picked, self._set_threshold),
            (panel.precision_recall.threshold_picked, self._set_threshold),
        ):
            bench.on(signal, function)

    def _subject(self, lane: Lane) -> object:
        """Return a key for the model and the recordings that the figures are about.

        Figures with the same key stay on screen until newer ones arrive.
        """
        study, recording = self._bench.opened()
        return lane.model, study.folder, None if self._panel.scope.currentIndex() else recording.id

    def update(self) -> None:
        panel, lane, study = self._panel, self._lanes.active, self._bench.study
        if not (panel.isVisible() and study):
            return
        with QSignalBlocker(panel.detector), QSignalBlocker(panel.tolerance):
            # Setting the same value again would wipe out what is being typed.
            if (tolerance := study.setting("tolerance", TOLERANCE)) != panel.tolerance.value():
                panel.tolerance.setValue(tolerance)
            panel.detector.clear()
            for each in self._lanes.by_model.values():
                if each.shown and each.scan:
                    panel.detector.addItem(each.name, each.model)
            panel.detector.setCurrentIndex(panel.detector.findData(lane and lane.model))
        if not lane:
            panel.set_figures(None, 0, "No detector has scanned this recording yet.")
            return
        self._compute(lane)
        sweep = self._sweep[1] if self._sweep and self._sweep[0] == self._subject(lane) else None
        panel.set_figures(sweep, lane.threshold, self._caution(sweep, lane) if sweep else "")

    def _compute(self, lane: Lane) -> None:
        (study, recording), subject = self._bench.opened(), self._subject(lane)
        model, tolerance = self._lanes.models[lane.model], self._panel.tolerance.value()
        wanted = (subject, study.version, lane.bank and lane.bank.used, tolerance)
        # While the lane is being scanned, its result is about to be in the cache.
        if wanted == self._asked or self._job in self._bench.jobs.running or lane.status:
            return
        scope = study.recordings() if self._panel.scope.currentIndex() else [recording]

        def work(own: Study, progress: Progress) -> Sweep:
            judged = [each for each in scope if study_scans.can_judge(own, each, model)]
            comparisons = [
                study_scans.compare(
                    own, each, model, tolerance, part_of(progress, index, len(judged) + 1)
                )
                for index, each in enumerate(judged)
            ]
            return Sweep.of(comparisons, part_of(progress, len(judged), len(judged) + 1))

        def done(sweep: Sweep) -> None:
            self._sweep = (subject, sweep)
            self.update()

        def stopped(error: Exception) -> None:
            self._sweep = None
            self.update()
            report(error)

        self._asked, self._job = (
            wanted,
            self._bench.in_background(study, "Scoring", work, done, stopped),
        )

    def _caution(self, sweep: Sweep, lane: Lane) -> str:
        if not sweep.comparisons:
            return "Nothing here is reviewed yet. Mark every cough in a stretch, then press V."
        recordings = [comparison.recording for comparison in sweep.comparisons]
        synthetic = " synthetic" if any(recording.synthetic for recording in recordings) else ""
        words = [f"Over {clock(sweep.tallies[0].seconds, 0)} of{synthetic} reviewed time."]
        if sweep.coughs < ENOUGH_COUGHS:
            words.append(f"⚠ Only {counted(sweep.coughs, 'cough')}: too few to rely on.")
        pieces = [span.seconds for each in sweep.comparisons for span in each.reviewed]
        if len(pieces) > len(recordings) + 5 and statistics.median(pieces) < 20:
            words.append("⚠ That time is in short, loud pieces: false alarms are overstated.")
        model = self._lanes.models[lane.model]
        if any(study_scans.trained_on(model, recording) for recording in recordings):
            words.append(f"⚠ {lane.name} was trained on marks here, so these figures flatter it.")
        return "   ".join(words)

    def _current(self) -> tuple[Lane, Sweep]:
        lane = self._lanes.active
        if not (
            lane
            and self._sweep
            and self._sweep[0] == self._subject(lane)
            and self._sweep[1].comparisons
        ):
            raise NotApplicableError(
                "There are no figures yet: they need a scan and reviewed time."
            )
        return lane, self._sweep[1]

    def _set_threshold(self, threshold: float) -> None:
        self._lanes.set_threshold(self._current()[0].model, threshold)

    def _reach(self, sensitivity: float) -> None:
        (lane, sweep), overlap = self._current(), self._panel.overlap.isChecked()
        threshold = sweep.threshold_for(sensitivity, overlap=overlap)
        if threshold is None:
            most = percent(sweep.sensitivity(0, overlap=overlap))
            raise NotApplicableError(
                f"No threshold gives {lane.name} that sensitivity. The most is {most}."
            )
        self._set_threshold(threshold)

    def step(self, *, misses: bool) -> None:
        """Go to the next miss or false alarm after the playhead, in any recording in scope."""
        (lane, sweep), bench = self._current(), self._bench
        found = [
            (comparison.recording, event)
            for comparison in sweep.comparisons
            for event in (comparison.misses if misses else comparison.false_alarms)(lane.threshold)
        ]
        noun = "miss" if misses else "false alarm"
        if not found:
            raise NotApplicableError(f"There is no {noun} at this threshold.")
        self._playback.stop()
        here = (bench.opened()[1].name.casefold(), bench.timeline.playhead)
        index = next(
            (i for i, (r, e) in enumerate(found) if (r.name.casefold(), e.center) > here), 0
        )
        recording, event = found[index]
        if recording.id != bench.opened()[1].id:
            bench.set_recording(recording)
        if isinstance(event, Mark) or not self._proposals.return_to(event.center):
            bench.timeline.focus(event.center, event.end - event.start)
            bench.select([event] if isinstance(event, Mark) else [])
            self._playback.audition(Span(event.start, event.end))
        bench.said.emit(f"{noun.capitalize()} {index + 1:,} of {len(found):,}")
