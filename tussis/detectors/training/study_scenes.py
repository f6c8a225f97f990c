"""Training scenes made from a study's own recordings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.detectors.training.clips import Clip, Pool
from tussis.detectors.training.ill_coughs import ill_bout
from tussis.detectors.training.nuisances import nuisance
from tussis.detectors.training.rooms import random_room
from tussis.detectors.training.scenes import Scenes
from tussis.study.datasets.labelled import Labelled
from tussis.study.signal.sound import read_resampled
from tussis.study.spans import Span, subtract

_HALF_CLIP = 2.0
_MOST_CLIPS, _MOST_SYNTHETIC = 1500, 300
_SHORTEST_TO_ALTER = 0.15


def _clip(labelled: Labelled, center: float, rate: int) -> Clip:
    """Cut the seconds around `center`. Whatever no rater has spoken for is left unlearnt."""
    assert labelled.signals.sound is not None
    span = Span(center, center).widened(_HALF_CLIP).within(Span(0.0, labelled.signals.seconds))
    samples = read_resampled(
        labelled.signals.sound, round(span.start * rate), round(span.end * rate), rate
    )
    near = (m for m in labelled.marks if m.end > span.start and m.start < span.end)
    coughs = [m.span for m in near if m.is_cough and not m.is_unsure]
    unsure = subtract([span], [*labelled.cough_free(0), *(cough.widened(0.08) for cough in coughs)])
    return Clip(
        samples - samples.mean(), *(np.reshape(s, (-1, 2)) - span.start for s in (coughs, unsure))
    )


def _whole_coughs(clips: Sequence[Clip], rate: int) -> list[Clip]:
    """Keep of each clip only the coughs that lie wholly in it, and are long enough to alter."""
    kept = []
    for clip in clips:
        starts, ends = clip.coughs.T
        fit = (
            (starts >= 0)
            & (ends * rate <= len(clip.samples))
            & (ends - starts >= _SHORTEST_TO_ALTER)
        )
        kept += [Clip(clip.samples, clip.coughs[fit])] if fit.any() else []
    return kept


def study_scenes(
    recordings: Sequence[Labelled], features: MelFeatures, rng: np.random.Generator, **options: Any
) -> Scenes:
    """Lay the marked coughs and the other sound into synthetic rooms, and over one another."""

    def clips(places: list[tuple[Labelled, float]]) -> list[Clip]:
        chosen = rng.permutation(len(places))[:_MOST_CLIPS].tolist()
        return [
            _clip(each, time, features.rate) for each, time in (places[index] for index in chosen)
        ]

    marks = [(each, mark) for each in recordings for mark in each.marks if not mark.is_unsure]
    coughs = clips([(each, mark.center) for each, mark in marks if mark.is_cough])
    pointed = [(each, event.center) for each in recordings for event in each.rejections]
    pointed += [(each, mark.center) for each, mark in marks if not mark.is_cough]
    plain = [
        (each, float(time))
        for each in recordings
        for span in each.cough_free(0)
        for time in np.arange(min(span.start + _HALF_CLIP, span.middle), span.end, 2 * _HALF_CLIP)
    ]
    others = clips(pointed) * 3 + clips(plain)
    # Only a clip that is wholly free of coughs can be mixed under another.
    clean = [clip for clip in others if not len(clip.coughs) and not len(clip.unsure)]
    count, whole = min(len(coughs) + 10, _MOST_SYNTHETIC), _whole_coughs(coughs, features.rate)
    ill = [ill_bout(rng, whole, features.rate) for _ in range(count if whole else 0)]
    # Synthetic nuisances keep a model from forgetting the noises that this study happens to lack.
    synthetic = [Clip(nuisance(rng, ())) for _ in range(count)]
    rooms = [random_room(rng, features.rate) for _ in range(count)]
    own = [Pool(coughs, 2, 1.15), Pool(others, 1, 1.15), Pool(ill, 0.3, 1.15)]
    mixable = [Pool(synthetic, 1, 1.3), Pool(clean, 2, 1.2)]
    own, mixable = ([pool for pool in pools if pool.clips] for pools in (own, mixable))
    return Scenes(features, own, mixable, mixable, rooms, rng, cough_share=0.65, **options)
