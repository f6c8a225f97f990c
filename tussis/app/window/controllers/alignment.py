"""Aligning the motion with the sound, by hand and automatically."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from tussis.app.window.controllers.auto_alignment import AutoAlignment
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.formats.text import number
from tussis.study.edits import anchors as anchor_edits
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.records import Anchor, Recording
from tussis.study.signal.signals import Signals
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.dialogs.dialog import TextsDialog
from tussis.widgets.tracks.intents import Intents, Side

_BY_HAND = "Drag the motion track, or pin an event that shows in both."
_SURE = 0.9


class AlignmentController:
    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        intents: Intents,
        lanes: LanesController,
        playback: PlaybackController,
    ) -> None:
        self._bench, self._window, self._intents = bench, window, intents
        self._lanes, self.auto = lanes, AutoAlignment(bench, playback)
        bench.recording_changed.connect(self._forget)

    def _forget(self) -> None:
        self._intents.pinning = False
        self.auto.forget()

    def _show(self, **changes: object) -> None:
        if not self._bench.clocks.matched:
            self.auto.verdict = ""
        self._bench.set_clocks(replace(self._bench.clocks, **changes))  # type: ignore[arg-type]

    def _state(self) -> str:
        """Say what the offset and the drift are, and where they are unsure."""
        clocks, timeline = self._bench.clocks, self._bench.timeline
        if not (sure := clocks.certainty(timeline.whole)):
            return f"Not aligned yet. {_BY_HAND}"
        first, time_map = clocks.anchors[0], clocks.time_map
        drift = f", drift {round(time_map.drift_ppm):+} ppm" if time_map.has_drift else ""
        state = f"Offset {first.motion - first.audio:+.2f} s{drift}."
        if not sure.unsure:
            return state if clocks.matched else f"{state} {_BY_HAND}"
        start, end = (timeline.written(t, 0) for t in max(sure.unsure, key=lambda s: s.seconds))
        more = ", and elsewhere" if len(sure.unsure) > 1 else ""
        return f"{state} Unsure from {start} to {end}{more}."

    def text(self) -> str:
        """Return what the drawer says."""
        clocks, recording = self._bench.clocks, self._bench.recording
        if not (recording and recording.has_both):
            return "Aligning needs both sound and motion. Drop the other file here to add it."
        if self._intents.pinning:
            if not clocks.pinned:
                return "Click an event in the sound or in the motion. Esc cancels."
            other = "motion" if clocks.pinned[0] == "sound" else "sound"
            return f"Now click the same event in the {other}."
        if clocks.matched:
            return self.auto.verdict + ("" if clocks.guesses else f" {self._state()}")
        if clocks.selected:
            return "Dragging and nudging now move only the selected anchor. Esc selects none."
        if far := anchor_edits.strays(self._bench.work.marks, clocks.time_map):
            count = counted(len(far), "motion center")
            return f"⚠ Far from their marks now: {count}. Snap all renews them."
        return self.auto.verdict or self._state()

    def where_to_pin(self) -> float | None:
        """Return the cough, or else the time, at which one more anchor would help most."""
        bench = self._bench
        sure, marks = bench.clocks.certainty(bench.timeline.whole), bench.work.marks
        coughs = marks.starts[marks.are_coughs]
        if (lane := self._lanes.active) and not lane.uses_motion:
            coughs = np.append(coughs, lane.rows[lane.open, 0][lane.rows[lane.open, 3] > _SURE])
        return sure.best_anchor(coughs) if sure else None

    def go_to_unsure(self) -> None:
        self._pair()
        if (time := self.where_to_pin()) is None:
            raise NotApplicableError(
                "No stretch is unsure." if self._bench.work.anchors else _BY_HAND
            )
        self.auto.visit(time)
        self.start_pin()

    def _pair(self) -> tuple[Study, Recording]:
        study, recording = self._bench.without_preview()
        if not recording.has_both:
            raise NotApplicableError("Aligning needs both sound and motion.")
        return study, recording

    def cancel(self) -> None:
        """End what is half done: a pin, a preview, an anchor's selection."""
        self._forget()
        self._bench.set_clocks(None)

    def sync(self) -> None:
        self.cancel()
        self.auto.start(*self._pair())

    def apply(self) -> None:
        if (clocks := self._bench.clocks).matched:
            self.cancel()
            anchor_edits.apply_pairs(*self._bench.opened(), clocks.time_map.anchors)

    def take_as_in_step(self) -> None:
        study, recording = self._pair()
        anchor_edits.set_anchors(
            study, recording, [anchor_edits.new_anchor(study, recording, 0, 0)], "Take as in step"
        )

    def _shifted(self, seconds: float, at: float) -> list[Anchor]:
        return anchor_edits.shifted(*self._pair(), seconds, at=at, only=self._bench.clocks.selected)

    def nudge(self, seconds: float) -> None:
        anchors = self._shifted(seconds, self._bench.timeline.view.middle)
        self._show()
        anchor_edits.set_anchors(*self._pair(), anchors, "Nudge motion")

    def drag(self, start: float, end: float, done: bool) -> None:
        anchors = self._shifted(end - start, end)
        try:
            anchor_edits.time_map_of(anchors)
        except TussisError:
            # Dragged past its neighbour, an anchor stays where it last was allowed to be.
            anchors = list(self._bench.clocks.anchors)
        if not done:
            self._show(anchors=anchors)
            return
        self._show(anchors=self._bench.work.anchors)
        anchor_edits.set_anchors(*self._pair(), anchors, "Drag motion")

    def start_pin(self) -> None:
        self._pair()
        self._intents.pinning = True
        self._show(pinned=None, selected=None)

    def pin(self, side: Side, time: float) -> None:
        clocks = self._bench.clocks
        if not clocks.pinned or clocks.pinned[0] == side:
            self._show(pinned=(side, time))
            return
        times = dict([clocks.pinned, (side, time)])
        self.cancel()
        anchor_edits.pin(*self._pair(), times["sound"], clocks.time_map.to_motion(times["motion"]))

    def select(self, anchors: list[Anchor]) -> None:
        self._show(selected=anchors[0].id if anchors else None)
        if anchors:
            self._bench.timeline.center_on(anchors[0].audio)

    def _selected(self) -> tuple[Anchor, list[Anchor]]:
        """Return the selected anchor, and the others."""
        self._pair()
        anchors, key = self._bench.work.anchors, self._bench.clocks.selected
        if not (chosen := next((anchor for anchor in anchors if anchor.id == key), None)):
            raise NotApplicableError("Select an anchor first.")
        return chosen, [anchor for anchor in anchors if anchor is not chosen]

    def remove(self) -> None:
        anchor_edits.set_anchors(*self._pair(), self._selected()[1], "Remove anchor")

    def edit(self) -> None:
        (chosen, _), (study, _) = self._selected(), self._pair()
        texts = {"In the sound": f"{chosen.audio:.3f}", "In the motion": f"{chosen.motion:.3f}"}

        def apply(*typed: str) -> None:
            times = zip((chosen.audio, chosen.motion), texts.values(), typed, strict=True)
            try:
                audio, motion = (
                    old if text == shown else number(text) for old, shown, text in times
                )
            except ValueError:
                raise TussisError("Give both times as numbers of seconds.") from None
            anchor_edits.retime(study, chosen, audio, motion)

        hint = "The same moment in both, in seconds from the first sample of each file."
        TextsDialog(self._window, "Anchor", texts, apply, hint=hint).open()

    def _with_motion(self) -> Signals:
        if not (self._bench.signals and self._bench.signals.motion):
            raise NotApplicableError("This recording has no motion.")
        return self._bench.signals

    def snap(self, *, every: bool = False) -> None:
        """Snap the selected marks to their movements, or `every` cough that has none near."""
        bench, signals = self._bench, self._with_motion()
        marks = bench.selected_marks()
        if every:
            marks = [m for m in bench.work.marks if m.is_cough and m.motion_center is None]
            marks += anchor_edits.strays(bench.work.marks, bench.clocks.time_map)
        if not marks:
            raise NotApplicableError(
                "No cough is without a motion center." if every else "Select a mark first."
            )
        done = anchor_edits.snap(*bench.aligned(), signals, marks)
        left = f" {len(marks) - done:,} had no movement nearby." if done < len(marks) else ""
        bench.said.emit(f"Snapped {counted(done, 'motion center')}.{left}")
