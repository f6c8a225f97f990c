"""Hard negatives: the sounds without coughs that a model comes nearest to taking for one."""

from collections.abc import Sequence

import numpy as np
import soxr

from benchmarks import corpus
from tussis.detectors.model import Model
from tussis.detectors.training.channel import log_uniform
from tussis.detectors.training.clips import Clip, Pool
from tussis.detectors.training.rooms import in_room
from tussis.study.arrays import Samples
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray

_TEMPTING, _BEFORE, _AFTER = 0.15, 0.9, 1.3
_MOST_A_CLIP = 3


def mined(
    model: Model, pools: Sequence[Pool], rooms: Sequence[Samples], rng: np.random.Generator
) -> list[Clip]:
    """Play every clip at a random speed, half of them in a room, and cut out what tempts `model`.

    The cuts are dry, since the scenes put them into rooms anew.
    """
    rate, found = corpus.RATE, []
    for pool in pools:
        for clip in pool.clips:
            speed = log_uniform(rng, 1 / pool.speed, pool.speed)
            dry = soxr.resample(clip.samples, rate * speed, rate, "LQ")
            heard = (
                in_room(dry, rooms[int(rng.integers(len(rooms)))]) if rng.random() < 0.5 else dry
            )
            tempting = model.scan(Signals(SoundArray(heard, rate))).above(_TEMPTING)
            for proposal in sorted(tempting, key=lambda each: -each.score)[:_MOST_A_CLIP]:
                first, last = (int((proposal.start + by) * rate) for by in (-_BEFORE, _AFTER))
                found.append(Clip(dry[max(first, 0) : last].copy()))
    return found
