"""Hearing an audit's clips, one by one."""

import secrets

from tussis.app.files import overviews
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import NotApplicableError
from tussis.study.results import audit
from tussis.study.scans.undecided import undecided, unsettled
from tussis.study.spans import Span, subtract
from tussis.study.wording import counted, length
from tussis.widgets.panels.audit import AuditPanel

_NEARLY = 0.5
_ABOUT = (
    "Going through the proposals never shows what the detector missed. An audit plays a random "
    "sample of the time that is not reviewed, more of it where the detector hesitated, and "
    "estimates the missed coughs for the report."
)


class AuditController:
    def __init__(
        self,
        bench: Workbench,
        panel: AuditPanel,
        lanes: LanesController,
        playback: PlaybackController,
    ) -> None:
        self._bench, self._panel = bench, panel
        self._lanes, self._playback = lanes, playback
        bench.on(bench.work_changed, self.update)
        bench.on(panel.shown, self.update)

    def _progress(self) -> tuple[int, list[Span]]:
        """Return how many clips have been heard, and all of them."""
        study, recording = self._bench.opened()
        for found in audit.own(study, recording):
            return audit.heard(study, recording, found), [Span(*clip[:2]) for clip in found.clips]
        return 0, []

    @property
    def clip(self) -> Span | None:
        """The clip that is being audited, while the drawer is open."""
        if not (self._panel.isVisible() and self._bench.recording):
            return None
        done, clips = self._progress()
        return clips[done] if done < len(clips) else None

    def update(self) -> None:
        if not (self._panel.isVisible() and self._bench.recording):
            return
        (done, clips), text = self._progress(), _ABOUT
        if done < len(clips):
            text = (
                f"Clip {done + 1} of {len(clips)}. Mark every cough in view that has no mark, "
                "then press Enter. Space plays the clip again."
            )
        elif clips:
            text = "The audit is complete, and the report will include it."
        # Only at the end: a running estimate would tempt one to stop when it looks good.
        found = audit.best_result(*self._bench.opened()) if done == len(clips) else None
        found = None if self._bench.blind else found
        self._panel.set_audit(text, done, len(clips), found.sentence if found else "")

    def begin(self) -> None:
        bench, lane = self._bench, self._lanes.active
        study, recording = bench.opened()
        if bench.blind:
            raise NotApplicableError("An audit is of all raters' work. Leave blind mode first.")
        if not (lane and lane.scan) or lane.status:
            raise NotApplicableError("An audit needs a detector's finished scan.")
        agreed = study.consensus(recording)
        if left := len(undecided(lane.scan, agreed, lane.threshold, bench.work.reviewed)):
            self._panel.text.setText(
                f"⚠ First decide on the {counted(left, 'open proposal')}: press Enter."
            )
            return
        scan, count = lane.scan, round(60 * self._panel.minutes.value() / audit.CLIP_SECONDS)

        def done(gaps: list[Span]) -> None:
            rows = unsettled(scan, study.consensus(recording))
            signal, seed = subtract([recording.whole], gaps), secrets.randbits(31)
            audit.begin(study, recording, scan, rows, signal, count=count, seed=seed)
            self.play()
            bench.said.emit(f"{length(sum(clip.seconds for clip in self._progress()[1]))} to hear.")

        bench.tie_to_recording(
            bench.in_background(
                study,
                "Drawing the sample",
                lambda own, progress: overviews.gaps(own, recording, progress),
                done,
            )
        )

    def play(self) -> None:
        if not (clip := self.clip):
            raise NotApplicableError("No clip is waiting. Begin an audit.")
        self._bench.decoded()
        self._playback.stop()
        self._bench.timeline.select(None)
        self._bench.select()
        self._bench.timeline.show(clip)
        self._bench.timeline.move_playhead(clip.start)
        if self._playback.can_play:
            self._playback.play([clip])

    def confirm(self) -> None:
        """Mark the clip as reviewed, and play the next. One that is off screen is played first."""
        if (clip := self.clip) and clip.holds(self._bench.timeline.view.middle):
            if self._playback.playing and clip.start <= self._playback.now < clip.end - _NEARLY:
                raise NotApplicableError("Hear the clip to its end first.")
            set_reviewed(*self._bench.opened(), clip)
            if not self.clip:
                self._playback.stop()
                return
        self.play()
