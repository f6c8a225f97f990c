"""Aligning automatically: the search, and the preview of its result or of its guesses."""

from dataclasses import replace

from tussis.app.models import generation
from tussis.app.scans import sync
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.study.edits import anchors as anchor_edits
from tussis.study.records import Recording
from tussis.study.signal.sync.automatic import Alignment, Course
from tussis.study.spans import Span
from tussis.study.study import Study

_SHOWN_SECONDS = 15


class AutoAlignment:
    """`verdict` says what the last search found, and is empty if there is nothing to say."""

    def __init__(self, bench: Workbench, playback: PlaybackController) -> None:
        self._bench, self._playback = bench, playback
        self._job: Job | None = None
        self._found = Alignment("")
        self._guess = self._pair = 0
        self.verdict = ""

    def forget(self) -> None:
        self._found, self.verdict = Alignment(""), ""
        if self._job:
            self._job.drop()

    def start(self, study: Study, recording: Recording) -> None:
        self._job = self._bench.in_background(
            study,
            "Aligning",
            lambda own, progress: sync.sync_recording(
                own, recording, generation.default_model(own), progress
            ),
            self._done,
        )

    def _done(self, found: Alignment) -> None:
        self._found, self._guess = found, -1
        if found.confident:
            self._preview(found.course, f"Preview: {found.reason}")
        else:
            self.verdict = f"⚠ Not aligned, and nothing was changed. {found.reason}"
            self._bench.set_clocks(replace(self._bench.clocks, guesses=len(found.guesses)))

    def _preview(self, course: Course, verdict: str) -> None:
        bench, self.verdict, self._pair = self._bench, verdict, -1
        anchors = [anchor_edits.new_anchor(*bench.opened(), *pair) for pair in course.anchors]
        shown = replace(bench.clocks, anchors=anchors, selected=None)
        bench.set_clocks(replace(shown, matched=course.pairs, missed=course.missed))
        self._show(course.pairs[0][0])

    def _show(self, time: float) -> None:
        timeline = self._bench.timeline
        timeline.center_on(time, min(timeline.view.seconds, _SHOWN_SECONDS))

    def next_guess(self) -> None:
        if guesses := self._found.guesses:
            self._guess = (self._guess + 1) % len(guesses)
            guess = guesses[self._guess]
            self._preview(
                guess,
                f"⚠ Guess {self._guess + 1} of {len(guesses)}, which may be chance: "
                f"{len(guess.pairs):,} coughs meet a movement. Look at them before you apply it.",
            )

    def next_pair(self) -> None:
        """Show and play the next cough that the preview lays on a movement."""
        if pairs := self._bench.clocks.matched:
            self._pair = (self._pair + 1) % len(pairs)
            self.visit(pairs[self._pair][0])
            self._bench.said.emit(f"Match {self._pair + 1:,} of {len(pairs):,}.")

    def visit(self, time: float) -> None:
        self._show(time)
        self._playback.audition(Span(time, time + 0.5))
