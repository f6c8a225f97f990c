"""Two raters: working blind, their agreement, and adjudicating."""

from PySide6.QtWidgets import QWidget

from tussis.app.files.overviews import known_gaps
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench, set_blindness
from tussis.study.edits.verdicts import adjudicate
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.records import Mark
from tussis.study.results.agreement import Agreement, agreements
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.panels.raters import RatersPanel


class RatersController:
    def __init__(
        self, bench: Workbench, window: QWidget, panel: RatersPanel, playback: PlaybackController
    ) -> None:
        self._bench, self._window, self._panel, self._playback = bench, window, panel, playback
        self._asked: object = None
        self._agreements: list[Agreement] = []
        self._job: Job | None = None
        for signal in (bench.work_changed, bench.selection_changed, panel.shown):
            bench.on(signal, self.update)

    def _disputes(self) -> int:
        study, _ = self._bench.opened()
        return sum(study.standing(each).disputed for each in study.recordings())

    def _text(self, disputes: int) -> str:
        study, _ = self._bench.opened()
        if self._bench.blind:
            return f"You are working blind as {study.rater}. Leave blind mode to compare."
        if mark := self.dispute:
            twins = study.consensus(study.recording_of(mark)).twins.get(mark.id, ())
            names = " and ".join(sorted(each.rater for each in (mark, *twins)))
            return f"Only {names} marked this as a cough. Is it one? ({disputes:,} left)"
        if disputes:
            return f"{counted(disputes, 'cough')} in this study still to adjudicate."
        if self._agreements:
            return "No disagreement is left in this study."
        return (
            "No two raters have reviewed the same time independently. The second can work blind "
            "here, under their own name, or in a copy that you then merge."
        )

    def update(self) -> None:
        bench, study = self._bench, self._bench.study
        if not (self._panel.isVisible() and study and bench.recording):
            return
        disputes = self._disputes()
        self._panel.set_text(self._text(disputes), disputes=bool(disputes))
        wanted = (study.folder, study.version, study.sight)
        if wanted == self._asked or self._job in bench.jobs.running:
            return
        self._asked = wanted
        if bench.blind:
            self._show([])
            return

        def work(own: Study, progress: Progress) -> list[Agreement]:
            return agreements(own, own.recordings(), lambda r: known_gaps(own, r, progress))

        def done(found: list[Agreement]) -> None:
            self._show(found if bench.shows(study) else [])

        self._job = bench.in_background(study, "Comparing", work, done)

    def _show(self, found: list[Agreement]) -> None:
        self._agreements = [] if self._bench.blind else found
        self._panel.set_agreements(self._agreements)
        self.update()

    @property
    def dispute(self) -> Mark | None:
        """The selected mark, if it waits for a verdict."""
        bench = self._bench
        if len(bench.selected) == 1 and bench.selected <= bench.work.disputed:
            return bench.selected_marks()[0]
        return None

    def step(self) -> None:
        """Go to the next disputed cough after the playhead, through all recordings."""
        bench = self._bench
        study, current = bench.opened()
        self._playback.stop()
        every = study.recordings()
        found = [
            (index, mark)
            for index, recording in enumerate(every)
            if study.standing(recording).disputed
            for mark in study.disputes(recording)
        ]
        if not found:
            bench.select()
            raise NotApplicableError("No disagreement is left.")
        here = (every.index(current), bench.timeline.playhead)
        index, mark = next((f for f in found if (f[0], f[1].center) > here), found[0])
        if every[index] != current:
            bench.set_recording(every[index])
        bench.timeline.focus(mark.center, mark.span.seconds)
        bench.select([mark])
        self._playback.audition(mark.span)

    def decide(self, *, is_cough: bool) -> None:
        """Give a verdict on the selected cough if it is on screen, and go to the next."""
        if (mark := self.dispute) and self._bench.timeline.view.holds(mark.center):
            adjudicate(self._bench.opened()[0], mark, is_cough=is_cough)
        self.step()

    def set_blind(self, blind: bool) -> None:
        bench = self._bench
        study, _ = bench.opened()
        if not blind:
            set_blindness(study, "")
            return
        # The action shows as on only once a choice is made.
        bench.work_changed.emit()
        tell(
            self._window,
            "Work blind",
            f"You are {study.rater}; Edit ▸ Your name changes that.\n\n"
            "Blind, you see only your own marks. Hide the detectors' proposals as well?",
            keep_proposals=lambda: bench.guard(set_blindness, study, "marks"),
            hide_proposals=lambda: bench.guard(set_blindness, study, "proposals"),
        )
