"""What the shipped models learn from: the `train` part of the corpus, and synthetic sounds."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from benchmarks import corpus
from tussis.detectors.features import MelFeatures
from tussis.detectors.model import Model
from tussis.detectors.training.nuisances import nuisance
from tussis.detectors.training.scenes import Clip, Pool, Scenes
from tussis.study.signal.extent import loudness
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span, subtract

BANDS = 64
FEATURES = MelFeatures.design(rate=corpus.RATE, hop=320, window=512, bands=BANDS)
# In the published labels, a burst that rises less than the first out of the sound before it is
# mostly part of that cough, and one that rises more than the second is nearly always a new one.
_SAME_COUGH_DB, _NEW_COUGH_DB = 20, 28
CREDITS = [
    "CoughSegmentation labels: R. V. Sharan, 2023. CC BY 4.0",
    "COUGHVID sound: L. Orlandic, T. Teijeiro, D. Atienza, 2021. CC BY 4.0",
    "covid19-cough/dataset: its contributors. CC0",
    "DCASE 2016 task 2: G. Lafay, E. Benetos, M. Lagrange. CC BY 3.0",
    "ESC-10: K. J. Piczak, and the Freesound authors it credits. CC BY 3.0",
    "LibriSpeech: V. Panayotov, G. Chen, D. Povey, S. Khudanpur. CC BY 4.0",
    "Speech Commands 0.02: P. Warden. CC BY 4.0",
    "Music from librosa/data: Kevin MacLeod, Karissa Hobbs and others. CC BY 3.0, public domain",
]


def clips(wanted: Callable[[corpus.Row], bool]) -> list[Clip]:
    return [Clip(row.samples(), row.coughs()) for row in corpus.rows("train") if wanted(row)]


def real_negatives() -> dict[str, Pool]:
    def pool(source: str, weight: float, speed: float) -> Pool:
        return Pool(clips(lambda r: r.source == source and r.label != "cough"), weight, speed)

    return {
        "coughseg": pool("coughseg", 2.5, 1.5),
        "esc10": pool("esc10", 2, 1.8),
        "office": pool("office", 1.5, 1.6),
        "speech": pool("speech", 1.5, 1.5),
        "commands": pool("commands", 1, 1.8),
        "music": pool("music", 0.3, 1.5),
    }


def between_coughs(timed: Sequence[Clip]) -> list[Clip]:
    """The breaths and rustles around the coughs. Alone, they are as loud to the network as any."""
    pauses = []
    for clip in timed:
        whole = Span(0, len(clip.samples) / corpus.RATE)
        for start, end in subtract([whole], (Span(s - 0.05, e + 0.15) for s, e in clip.coughs)):
            if end - start > 0.6:
                pauses.append(Clip(clip.samples[int(start * corpus.RATE) : int(end * corpus.RATE)]))
    return pauses


def _rise(sound: SoundArray, start: float) -> float:
    _, decibels = loudness(sound, Span(start - 0.15, start + 0.15))
    return float(decibels[len(decibels) // 2 :].max() - decibels.min())


def model_labelled(labeller: Model, *, join: bool) -> list[Clip]:
    """The untimed clips in which `labeller` is sure of a cough. Its doubts are left unlearnt.

    With `join`, a burst that hardly rises out of the cough before it is made part of that cough.
    """
    labelled = []
    for clip in clips(lambda row: row.is_untimed):
        sound = SoundArray(clip.samples, corpus.RATE)
        sure: list[Span] = []
        unsure: list[Span] = []
        for proposal in labeller.scan(Signals(sound)).above(0.1):
            span = Span(proposal.start, proposal.end)
            follows = join and bool(sure) and span.start - sure[-1].end < 0.05
            rise = _rise(sound, span.start) if follows else np.inf
            if rise < _SAME_COUGH_DB:
                sure[-1] = Span(sure[-1].start, span.end)
            else:
                (unsure if proposal.score < 0.5 or rise < _NEW_COUGH_DB else sure).append(span)
        if sure:
            labelled.append(Clip(clip.samples, np.array(sure), np.reshape(unsure, (-1, 2))))
    return labelled


def _backgrounds(real: dict[str, Pool]) -> list[Pool]:
    return [real[source] for source in ("coughseg", "esc10", "speech", "music")]


def timed_scenes(rng: np.random.Generator) -> Scenes:
    """The timed coughs against real sounds only. What learns from these misses little."""
    timed, real = clips(lambda row: len(row.coughs()) > 0), real_negatives()
    coughs = [Pool(timed, 1, 1.2)]
    return Scenes(FEATURES, coughs, [*real.values()], _backgrounds(real), rng, cough_share=0.65)


def full_scenes(
    labeller: Model, rng: np.random.Generator, nuisances: int, *, join: bool = False
) -> tuple[Scenes, dict[str, Any]]:
    """With the model-labelled clips and synthetic nuisances too; and their account, for a card."""
    timed, real = clips(lambda row: len(row.coughs()) > 0), real_negatives()
    untimed = model_labelled(labeller, join=join)
    sources = [clip.samples for source in ("esc10", "speech") for clip in real[source].clips]
    synthetic = [Clip(nuisance(rng, sources)) for _ in range(nuisances)]
    backwards = [Clip(clip.samples[::-1].copy()) for clip in timed + untimed]
    coughs = [Pool(timed, 3, 1.18), Pool(untimed, 2, 1.15)]
    others = [*real.values(), Pool(synthetic, 4.5, 1.3), Pool(backwards, 0.3, 1.3)]
    others.append(Pool(between_coughs(timed), 2, 1.3))
    training_set = {
        "timed_recordings": len(timed),
        "timed_coughs": sum(len(clip.coughs) for clip in timed),
        "model_labelled_clips": len(untimed),
        "model_labelled_coughs": sum(len(clip.coughs) for clip in untimed),
        "real_negative_clips": {source: len(pool.clips) for source, pool in real.items()},
        "synthetic_negative_clips": len(synthetic),
    }
    card = {"training_set": training_set, "credits": CREDITS}
    return Scenes(FEATURES, coughs, others, _backgrounds(real), rng), card
