"""Fine-tuning every layer of the shipped CNN on a study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import DEFAULT, load_model
from tussis.detectors.options import TrainingOptions
from tussis.detectors.training.frame_training import packed, train_frames, unpacked
from tussis.detectors.training.nuisances import nuisance
from tussis.detectors.training.scenes import Clip, Pool, Scenes
from tussis.detectors.watch import Watch
from tussis.study.datasets.labelled import Labelled
from tussis.study.signal.sound import read_resampled
from tussis.study.spans import Span, subtract

_HALF_CLIP = 2.0
_MOST_CLIPS, _NUISANCES = 1500, 300
_EPOCHS, _STEPS_AN_EPOCH = 15, 20


def _clip(labelled: Labelled, center: float, rate: int) -> Clip:
    """Whatever no rater has spoken for is left unlearnt."""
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


def _scenes(
    recordings: Sequence[Labelled], features: MelFeatures, rng: np.random.Generator
) -> Scenes:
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
    # Synthetic nuisances keep it from forgetting the noises that this study happens to lack.
    synthetic = Pool([Clip(nuisance(rng, ())) for _ in range(_NUISANCES)], 1, 1.3)
    mixable = [synthetic, *([Pool(clean, 2, 1.2)] if clean else [])]
    own = [Pool(coughs, 2, 1.15), *([Pool(others, 1, 1.15)] if others else [])]
    return Scenes(features, own, mixable, mixable, rng, cough_share=0.65)


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    shipped = load_model(DEFAULT).file
    features, network = MelFeatures.stored(shipped), unpacked(shipped)
    torch.manual_seed(options.seed)
    rng = np.random.default_rng(options.seed)
    train_frames(
        network,
        _scenes(training, features, rng),
        watch,
        epochs=options.epochs or _EPOCHS,
        steps_an_epoch=_STEPS_AN_EPOCH,
        rate=1e-4,
        decay=0,
        held_out=_scenes(validation, features, rng) if validation else None,
    )
    return replace(packed(network, features), settings=shipped.settings)
