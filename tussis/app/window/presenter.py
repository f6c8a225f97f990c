"""Showing the workbench's state in the views."""

from dataclasses import replace

from PySide6.QtWidgets import QMainWindow

from tussis.app.window.actions import Actions
from tussis.app.window.controllers import Controllers
from tussis.app.window.views import Views
from tussis.app.window.workbench import Workbench
from tussis.study.records import FAR, NOT_SURE
from tussis.study.spans import total
from tussis.study.wording import counted
from tussis.widgets.overlay import Overlay
from tussis.widgets.panels.lists import RecordingRow


class Presenter:
    def __init__(
        self, window: QMainWindow, bench: Workbench, views: Views, do: Controllers, actions: Actions
    ) -> None:
        self._window, self._bench, self._views = window, bench, views
        self._do, self._actions = do, actions
        bench.work_changed.connect(self._show_study)
        bench.selection_changed.connect(self._show_overlay)
        bench.signals_changed.connect(self._show_study)
        bench.clocks_changed.connect(self._show_clocks)
        bench.work_changed.connect(self._show_clocks)
        do.detecting.changed.connect(self._show_overlay)
        do.listening.changed.connect(self.show_playback)
        bench.jobs.changed.connect(self._show_job)
        bench.said.connect(views.status.say)
        bench.failed.connect(views.banner.warn)
        self._show_study()

    def _show_study(self) -> None:
        bench, views, study, recording = (
            self._bench,
            self._views,
            self._bench.study,
            self._bench.recording,
        )
        views.pages.setCurrentIndex(1 if recording else 0)
        self._actions.enable()
        rows = [
            RecordingRow(r, study.cough_count(r), total(study.reviewed(r)) / r.seconds)
            for r in (study.recordings() if study else ())
            if study
        ]
        views.recordings.show_items(
            rows, (i for i, row in enumerate(rows) if row.recording == recording)
        )
        views.label_keys.set_labels(list(bench.work.labels.values()))
        views.transport.sound_controls.setEnabled(bool(recording and recording.sound_path))
        views.offer.setText(offer := self._do.retraining.offer())
        views.offer_box.setVisible(bool(offer))

        title = [recording.name, study.folder.name, "Tussis"] if recording and study else ["Tussis"]
        self._window.setWindowTitle(" – ".join(title))
        views.status.count.setText(self._count())
        views.status.set_place(study.folder if study else None)
        self._show_overlay()

    def _count(self) -> str:
        if not (recording := self._bench.recording):
            return ""
        coughs = [mark for mark in self._bench.work.marks if mark.is_cough]
        tagged = {tag: sum(tag in mark.tags for mark in coughs) for tag in (FAR, NOT_SURE)}
        doubts = ", ".join(f"{number} {tag}" for tag, number in tagged.items() if number)
        count = counted(len(coughs), "cough") + (f" ({doubts})" if doubts else "")
        return "  ·  ".join(["Synthetic data"] * recording.synthetic + [count, "saved"])

    def _show_overlay(self) -> None:
        bench, views, detecting = self._bench, self._views, self._do.detecting
        overlay = Overlay(bench.work, bench.selected, detecting.lane, bench.current, bench.clocks)
        lanes = list(detecting.lanes.values())
        views.marks.set_overlay(overlay)
        if dragged := bench.dragged:
            marks = [dragged if mark.id == dragged.id else mark for mark in bench.work.marks]
            overlay = replace(overlay, work=replace(bench.work, marks=marks))
        views.tracks.set_overlay(overlay, lanes)
        views.detectors.set_lanes(lanes, detecting.lane)
        views.review.setText(self._review())
        views.status.set_hint(self._hint())

    def _show_clocks(self) -> None:
        bench = self._bench
        self._views.align.set_clocks(bench.clocks, bench.timeline.whole, self._do.aligning.text())

    def _review(self) -> str:
        lane, current = self._do.detecting.lane, self._bench.current
        if lane and lane.scan and lane.scan.motion_centers is not None and self._bench.unaligned:
            return f"⚠ Align the motion before reviewing {lane.name}"
        if current:
            guess = f"\nTaken for: {current.guess}" if current.guess else ""
            return f"{self._do.reviewing.position()}, score {current.score:.2f}{guess}"
        if lane and len(lane.open):
            return f"Press Enter to start on {lane.name}"
        return "Nothing left at this threshold" if lane else "No proposals yet"

    def _hint(self) -> str:
        bench, lane = self._bench, self._do.detecting.lane
        if not bench.recording:
            return ""
        if bench.current:
            keys = "Enter accept · X reject · 2–9 other label · Space play · N skip · Esc stop"
            return f"{self._do.reviewing.position()}     {keys}"
        if bench.selected:
            keys = "1–9 relabel · S split · J merge · T note · Del delete · Shift+Space play"
            return f"{counted(len(bench.selected), 'mark')} selected     {keys}"
        review = "Enter review proposals · " if lane and len(lane.open) else ""
        return f"{review}Space play · M or Ctrl+click mark a cough · V reviewed · F1 all keys"

    def show_playback(self) -> None:
        listening = self._do.listening
        self._actions.set_icon("play", "pause" if listening.playing else "play")
        self._views.status.set_silence(listening.silence)

    def _show_job(self) -> None:
        job = self._bench.jobs.shown
        self._views.status.set_job(*((job.title, job.share) if job else ("", 0.0)))
