"""Coughs that the wearer's body took no part in."""

from collections.abc import Sequence

import numpy as np

from tussis.study.records import Mark
from tussis.study.signal.motion import Motion
from tussis.study.signal.movement import SNAP_REACH, salience
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span

# As in `movement.peaks`: a movement is three times the stillest tenth, and less than 1e-6 is none.
_STANDS_OUT, _STILLEST_PERCENT, _STUCK = 3, 10, 1e-6
_STRETCHES, _STRETCH_SECONDS = 300, 4.0


def _rest(motion: Motion) -> float:
    """From all over the recording: beside a long walk alone, a cough would not stand out."""
    step = max(motion.seconds / _STRETCHES, _STRETCH_SECONDS)
    spans = (Span(t, t + _STRETCH_SECONDS) for t in np.arange(0, motion.seconds, step).tolist())
    sizes = np.concatenate([[0.0], *(salience(motion, span)[1] for span in spans)])
    alive = sizes[sizes > _STUCK]
    return float(np.percentile(alive, _STILLEST_PERCENT)) if len(alive) else 0.0


def without_movement(signals: Signals, marks: Sequence[Mark]) -> list[bool]:
    """For each mark, whether the wearer kept still, so that it is probably someone else's.

    The clocks must be aligned. False wherever the motion cannot tell: at a gap, outside the data,
    or where the sensor is stuck.
    """
    motion = signals.motion
    if motion is None or signals.sound is None:
        return [False] * len(marks)
    limit = _STANDS_OUT * _rest(motion)

    def is_still(mark: Mark) -> bool:
        near = Span(*map(signals.time_map.to_motion, mark.span)).widened(SNAP_REACH)
        values = motion.read(
            int(np.floor(near.start * motion.rate)), int(near.end * motion.rate) + 1
        )
        if not np.isfinite(values).all():
            return False
        return bool(_STUCK < salience(motion, near)[1].max(initial=0) < limit)

    return [is_still(mark) for mark in marks]
