"""Going through the proposals by keyboard."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PySide6.QtWidgets import QWidget

from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.study.edits import proposals as proposal_edits
from tussis.study.errors import NotApplicableError
from tussis.study.records import HEARD, Recording
from tussis.study.scans.scan import Proposal
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.overlay import Lane

# As many proposals as can be told apart on screen.
_SCREENFUL = 20


def _open_in(lane: Lane | None, span: Span) -> list[Proposal]:
    if not (lane and lane.scan):
        return []
    touching = map(lane.scan.proposal, lane.open_in(span).tolist())
    return [proposal for proposal in touching if span.holds(proposal.center)]


class ProposalsController:
    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        lanes: LanesController,
        playback: PlaybackController,
    ) -> None:
        self._bench, self._lanes, self._playback = bench, lanes, playback
        self._window, self._is_moving_on = window, False
        lanes.changed.connect(self._drop_stale)

    def _lane(self) -> Lane:
        if not (lane := self._lanes.active):
            raise NotApplicableError("There are no proposals yet: no detector has finished a scan.")
        return lane

    def _drop_stale(self) -> None:
        """Leave the current proposal if it has been settled, or is under the threshold now."""
        lane, current = self._lanes.active, self._bench.current
        if self._is_moving_on or not current:
            return
        if not (lane and lane.model == current.model and current.center in lane.open_centers):
            self._bench.select()

    @contextmanager
    def _moving_on(self, proposal: Proposal) -> Iterator[None]:
        """Go to the next proposal after the block, straight from this one.

        With none current in between, the side panel would be laid out anew, twice.
        """
        self._is_moving_on = True
        try:
            yield
            self.step(since=proposal.center)
        finally:
            self._is_moving_on = False
            self._drop_stale()

    def position(self) -> str:
        lane, current = self._lanes.active, self._bench.current
        if not (lane and current):
            return ""
        assert lane.scan is not None
        number = lane.above.searchsorted(lane.scan.columns[2].searchsorted(current.center)) + 1
        return f"Proposal {number:,} of {len(lane.above):,}"

    def pick(self, model: str, index: int) -> None:
        self._lanes.activate(model)
        lane = self._lane()
        assert lane.scan is not None
        self._bench.select(current=lane.scan.proposal(index))

    def _go_to(self, lane: Lane, index: int) -> None:
        assert lane.scan is not None
        proposal = lane.scan.proposal(index)
        self._playback.stop()
        self._bench.timeline.focus(proposal.center, proposal.end - proposal.start)
        self._bench.select(current=proposal)
        self._playback.audition(Span(proposal.start, proposal.end))

    def step(self, direction: int = 1, *, since: float | None = None) -> None:
        """Go to the next open proposal, or the one before. Past the end, start over."""
        lane, current = self._lane(), self._bench.current
        if not len(lane.open) and lane.status:
            raise NotApplicableError("No proposals are left in the part that is scanned so far.")
        if not len(lane.open):
            raise NotApplicableError("No proposals are left to review at this threshold.")
        if since is None:
            since = current.center if current else self._bench.timeline.playhead - direction * 1e-6
        centers = lane.open_centers
        after, before = (
            np.searchsorted(centers, since, "right"),
            np.searchsorted(centers, since) - 1,
        )
        self._go_to(lane, int(lane.open[(after if direction > 0 else before) % len(centers)]))

    def return_to(self, center: float) -> bool:
        """Go to the proposal at `center` if it is open, as after an undo, and say whether it is."""
        lane = self._lanes.active
        if not lane or not len(found := lane.open[lane.open_centers == center]):
            return False
        self._go_to(lane, int(found[0]))
        return True

    def _in_sight(self) -> Proposal | None:
        """Return the current proposal if it is on screen. If not, show it and return None."""
        current = self._bench.current
        if not current:
            self.step()
        elif not self._bench.timeline.view.holds(current.center):
            self.return_to(current.center)
        else:
            return current
        return None

    def _deciding(self, proposal: Proposal) -> tuple[Study, Recording]:
        """Return the study and recording to decide in. Refuses a movement until it is aligned.

        Otherwise it would be judged by, and marked on, some other moment's sound.
        """
        uses_motion = self._lanes.by_model[proposal.model].uses_motion
        return self._bench.aligned() if uses_motion else self._bench.opened()

    def undecided_in(self, span: Span) -> list[Proposal]:
        """Return the open proposals in `span` of all lanes, but those waiting for an alignment."""
        lanes, unaligned = self._lanes.by_model.values(), self._bench.unaligned
        usable = (lane for lane in lanes if not (unaligned and lane.uses_motion))
        return [proposal for lane in usable for proposal in _open_in(lane, span)]

    @property
    def unfinished(self) -> bool:
        return self._lanes.unfinished

    def reopen(self) -> None:
        timeline = self._bench.timeline
        if not (
            count := proposal_edits.reopen(
                *self._bench.opened(), timeline.selection or timeline.view
            )
        ):
            raise NotApplicableError("You have rejected nothing here.")
        self._bench.said.emit(f"Took back {counted(count, 'rejection')}, to be reviewed again.")

    def accept(self, label: str | None = None) -> None:
        """Accept the current proposal, under `label` or else as what the detector takes it for."""
        if proposal := self._in_sight():
            with self._moving_on(proposal):
                signals = self._bench.signals
                proposal_edits.accept(*self._deciding(proposal), [proposal], label, signals)

    def reject(self) -> None:
        if proposal := self._in_sight():
            with self._moving_on(proposal):
                proposal_edits.reject(*self._deciding(proposal), [proposal])

    def accept_in_view(self) -> None:
        if not (proposals := _open_in(self._lanes.active, self._bench.timeline.view)):
            raise NotApplicableError("There are no open proposals in view.")
        bench, (study, recording) = self._bench, self._deciding(proposals[0])
        signals, in_bulk = bench.signals, len(proposals) > 1
        unheard = sum(study.attention(recording, each.center) != HEARD for each in proposals)

        def go_on() -> None:
            proposal_edits.accept(study, recording, proposals, signals=signals, in_bulk=in_bulk)
            bench.said.emit(
                f"Accepted {counted(len(proposals), 'proposal')}. One undo takes them back."
            )

        if unheard <= _SCREENFUL:
            go_on()
            return
        question = (
            f"You have not heard {unheard:,} of these proposals, and some may be no coughs. The "
            "report will say that they were accepted in bulk. Count plays them to you instead."
        )
        tell(self._window, "Accept all in view", question, accept_them=lambda: bench.guard(go_on))
