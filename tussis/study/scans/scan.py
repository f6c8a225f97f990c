"""One model's proposals for one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples, Times
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span, held, runs, subtract, total

# A curve ends up to half a window before its signal does.
_EDGE = 0.5


@dataclass(frozen=True)
class Proposal:
    """A detector's guess. `model` is an id. Only a model of motion gives a `motion_center`."""

    start: float
    end: float
    center: float
    score: float
    model: str
    motion_center: float | None = None
    # The name of the label that the detector takes it for, if that is not the cough.
    guess: str = ""


@dataclass(frozen=True, eq=False)
class Scan:
    """All proposals, the weak ones too, and the score curve with a point every `step` seconds.

    `rows` holds (start, end, center, score), in time order and never overlapping. The curve is NaN
    in gaps. `examined` is the share of the sound that was heard, if not all was. `poor` holds the
    (start, end) of sound in which coughs would be missed, if the model can tell.
    """

    model: str
    rows: Times
    curve: Samples
    step: float
    examined: float | None = None
    guesses: NDArray[np.str_] | None = None
    # A scan of motion keeps its curve on the motion clock, which `clock` maps to.
    clock: TimeMap = field(default_factory=TimeMap)
    motion_centers: Times | None = None
    poor: Times | None = None
    # The recording's length, for a scan of loose files, which is kept without its curve.
    seconds: float | None = None

    @cached_property
    def poor_spans(self) -> list[Span]:
        return [] if self.poor is None else [Span(*pair) for pair in self.poor.tolist()]

    @cached_property
    def poor_seconds(self) -> float:
        return total(self.poor_spans)

    @cached_property
    def columns(self) -> tuple[Times, Times, Times, Times]:
        starts, ends, centers, scores = self.rows.T.copy()
        return starts, ends, centers, scores

    def proposal(self, index: int) -> Proposal:
        start, end, center, score = self.rows[index].tolist()
        own = None if self.motion_centers is None else float(self.motion_centers[index])
        guess = "" if self.guesses is None else str(self.guesses[index])
        return Proposal(start, end, center, score, self.model, own, guess)

    def above(self, threshold: float) -> list[Proposal]:
        return [self.proposal(int(i)) for i in (self.rows[:, 3] >= threshold).nonzero()[0]]

    def on_audio_clock(self, time_map: TimeMap, whole: Span) -> "Scan":
        """Move a scan of motion to the recording's clock, and drop what lies outside `whole`."""
        times = time_map.to_audio(self.rows[:, :3])
        inside = (times[:, 2] >= whole.start) & (times[:, 2] <= whole.end)
        rows = np.column_stack([np.clip(times, *whole), self.rows[:, 3]])[inside]
        guesses = None if self.guesses is None else self.guesses[inside]
        return replace(
            self, rows=rows, guesses=guesses, clock=time_map, motion_centers=self.rows[inside, 2]
        )

    def without(self, spans: Sequence[Span]) -> "Scan":
        """Leave out the proposals whose centers are in `spans`."""
        if not spans:
            return self
        kept = ~held(self.columns[2], spans)
        guesses = None if self.guesses is None else self.guesses[kept]
        moments = None if self.motion_centers is None else self.motion_centers[kept]
        return replace(self, rows=self.rows[kept], guesses=guesses, motion_centers=moments)

    def gaps(self, whole: Span) -> list[Span]:
        """Return the time in which the detector had no signal."""
        covered = self.clock.to_audio(runs(np.isfinite(self.curve)).astype(float) * self.step)
        return subtract([whole], (Span(*pair).widened(_EDGE) for pair in covered.tolist()))

    def curve_in(self, span: Span) -> Samples:
        first, last = (max(int(np.ceil(self.clock.to_motion(t) / self.step)), 0) for t in span)
        return self.curve[first:last]
