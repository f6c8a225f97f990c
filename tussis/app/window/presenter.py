"""Showing the workbench's state in the views."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QMainWindow

from tussis.app.files.homes import title_of
from tussis.app.models import generation
from tussis.app.window.actions import Actions
from tussis.app.window.views import Views
from tussis.app.window.wiring import Controllers
from tussis.app.window.workbench import Workbench
from tussis.study.edits import visits
from tussis.study.records import Recording
from tussis.study.results import standing
from tussis.study.results.method import Method
from tussis.study.results.stage import Stage, stage_of
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.overlay import Overlay

_UNALIGNED = "Not aligned with the sound yet: press A"


def _next_step(study: Study, recording: Recording) -> tuple[str, ...]:
    """Say what is next for a recording, and name the actions that do it."""
    stage = stage_of(study, recording)
    more = ["next recording"] if len(study.recordings()) > 1 else []
    if stage in (Stage.NEW, Stage.BEGUN):
        is_demo = study.setting("demo")
        return "New here? Press Count. It takes two minutes." if is_demo else "Next:", "count"
    if study.standing(recording).disputed:
        return "The raters disagree on some coughs.", "next dispute"
    if stage is Stage.COUNTED or study.sight == "own":
        return "This one is done.", *more
    signing = [] if stage is Stage.SIGNED_OFF else ["sign"]
    return "Next:", *signing, *more, *([] if visits.are_hidden(study) else ["report"])


class Presenter:
    def __init__(
        self, window: QMainWindow, bench: Workbench, views: Views, do: Controllers, actions: Actions
    ) -> None:
        self._window, self._bench, self._views = window, bench, views
        self._do, self._actions = do, actions
        self._standing_of: object = None
        bench.work_changed.connect(self._show_study)
        bench.selection_changed.connect(self._show_overlay)
        bench.signals_changed.connect(self._show_study)
        bench.clocks_changed.connect(self._show_clocks)
        bench.work_changed.connect(self._show_clocks)
        do.lanes.changed.connect(self._show_overlay)
        do.playback.changed.connect(self.show_playback)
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
        # The first screens show only what the first job needs.
        views.toolbar.setVisible(bool(recording))
        views.offer_aligning(bool(recording and recording.has_both))
        is_fixed = bool(study and Method.of(study))
        views.adapt_box.setVisible(bool(bench.work.rejections) and not is_fixed)
        self._actions.enable()
        self._actions["blind"].setChecked(bool(bench.blind))
        every: Sequence[Recording] = visits.listed(study) if study else []
        every = views.recordings.items if every == views.recordings.items else every
        views.recordings.study = study
        views.share_lists(len(every))
        views.recordings.viewport().update()
        views.recordings.show_items(every, (i for i, each in enumerate(every) if each == recording))
        views.label_keys.set_labels(list(bench.work.labels.values()))
        views.tracks.motion.notice = _UNALIGNED if bench.unaligned else ""
        views.transport.sound_controls.setEnabled(bool(recording and recording.sound_path))
        views.offer.setText(offer := self._do.train.offer())
        views.offer_box.setVisible(bool(offer))
        views.better.setText(generation.BETTER)
        views.upgrade_box.setVisible(bool(study and generation.is_behind(study) and not is_fixed))

        title = (
            [visits.shown_name(study, recording), title_of(study.folder), "Tussis"]
            if recording and study
            else ["Tussis"]
        )
        self._window.setWindowTitle(" – ".join(title))
        views.status.count.setText(self._count())
        views.status.set_place(study.folder if study else None)
        self._show_overlay()

    def _show_standing(self) -> None:
        """Say what the count rests on. It is worked out anew only when the work has changed."""
        study, recording = self._bench.study, self._bench.recording
        if not (study and recording):
            return
        work = (study.version, study.sight, study.rater, recording.id)
        key = (work, stage_of(study, recording), study.unheard(recording))
        if key != self._standing_of:
            self._standing_of = key
            self._views.standing.setText(standing.sentence(study, recording))
            self._views.show_next_step(*_next_step(study, recording))

    def _count(self) -> str:
        if not (recording := self._bench.recording):
            return ""
        study = self._bench.opened()[0]
        found = study.counted(recording)
        left_out = ", ".join(f"{number:,} {fate.words}" for fate, number in found.left_out.items())
        parts = (
            "Synthetic data" if recording.synthetic else "",
            "Signed off" if study.sign_off(recording) else "",
            "Blind" if self._bench.blind else "",
            counted(found.number, "cough") + (f" (not counted: {left_out})" if left_out else ""),
            "read-only" if study.read_only else f"saved as {study.rater}",
        )
        return "  ·  ".join(filter(None, parts))

    def _show_overlay(self) -> None:
        bench, views, lanes = self._bench, self._views, self._do.lanes
        overlay = Overlay(
            bench.work, bench.selected, lanes.active, bench.current, bench.clocks, bench.episode
        )
        every = list(lanes.by_model.values())
        views.marks.set_overlay(overlay)
        if dragged := bench.dragged:
            marks = bench.work.marks
            for stored in bench.selected_marks():
                near = Span(min(stored.center, dragged.center), max(stored.center, dragged.center))
                stay = (
                    m for m in marks.touching(near) if near.holds(m.center) and m.id != dragged.id
                )
                marks = marks.spliced(near, [*stay, dragged])
            overlay = replace(overlay, work=replace(bench.work, marks=marks))
        views.tracks.set_overlay(overlay, every)
        views.detectors.set_lanes(every, lanes.active)
        views.review.setText(review := self._review())
        views.review.setVisible(bool(review))
        views.stepping.setVisible(bool(bench.current))
        views.status.set_hint(self._hint())
        if not (self._do.count.step or self._do.browse.is_open):
            self._show_standing()

    def _show_clocks(self) -> None:
        bench, panel = self._bench, self._views.alignment
        if panel.isVisible():
            panel.set_clocks(
                bench.clocks,
                bench.timeline.whole,
                self._do.alignment.text(),
                self._do.alignment.where_to_pin(),
            )

    def _review(self) -> str:
        lane, current = self._do.lanes.active, self._bench.current
        if lane and lane.uses_motion and self._bench.unaligned:
            return f"⚠ Align the motion before reviewing {lane.name}"
        if current:
            guess = f"\nTaken for: {current.guess}" if current.guess else ""
            return f"{self._do.proposals.position()}, score {current.score:.2f}{guess}"
        if lane and len(lane.open):
            return ""
        if self._bench.blind == "proposals":
            return "Proposals are hidden while you are blind"
        if lane and lane.status:
            return "Nothing left so far"
        return "Nothing left at this threshold" if lane else "No proposals yet"

    def _hint(self) -> str:
        bench, lane = self._bench, self._do.lanes.active
        if not bench.recording:
            return ""
        if self._do.count.step or self._do.browse.is_open:
            closer = " · Z or double-click shows a tile in the tracks"
            return f"Ctrl+Z undo · G louder · [ slower{'' if bench.episode else closer}"
        if bench.opened()[0].sign_off(bench.recording):
            return "Signed off, so it takes no edit · Ctrl+PgDown next recording · Ctrl+R report"
        if bench.current:
            keys = "Enter accept · X reject · 2–9 other label · Space play · N skip · Esc stop"
            return f"{self._do.proposals.position()}     {keys}"
        if self._do.raters.dispute:
            return "Disputed     Enter a cough · X no cough · Shift+Space play · Shift+D skip"
        if self._do.audit.clip:
            return "Audit     Space play · M mark a cough · Enter all are marked, next clip"
        if any(mark.suggested for mark in bench.selected_marks()):
            return (
                "Who coughed?     W the patient · Shift+W someone else · Y confirm · Shift+N next"
            )
        if bench.selected:
            keys = "1–9 relabel · S split · J merge · T note · Del delete · Shift+Space play"
            return f"{counted(len(bench.selected), 'mark')} selected     {keys}"
        if lane and bench.work.marks and not len(lane.open):
            return "Shift+C count on · M mark a cough · Ctrl+R report · Ctrl+F find an action"
        review = "Shift+C count · " if lane and len(lane.open) else ""
        return f"{review}Space play · M or Ctrl+click mark a cough · Ctrl+F find an action"

    def show_playback(self) -> None:
        playback = self._do.playback
        self._actions.set_icon("play", "pause" if playback.playing else "play")
        self._actions["play"].setIconText("Pause" if playback.playing else "Play")
        self._views.status.set_silence(playback.silence)

    def _show_job(self) -> None:
        job = self._bench.jobs.shown
        self._views.status.set_job(*((job.title, job.share) if job else ("", 0.0)))
