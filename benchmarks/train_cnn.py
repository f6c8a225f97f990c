"""The recipe of the shipped CNN: `python -m benchmarks.train_cnn --out FILE`.

A first network learns from the timed coughs and labels the untimed cough clips. A second learns
from both, against real and synthetic nuisances. Only the `train` part of the corpus is learnt
from, and only the `validation` part sets the threshold.
"""

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from benchmarks import corpus
from benchmarks.nuisances import nuisance
from tussis.detectors import cnn
from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.training.loop import fit
from tussis.detectors.training.network import FrameNetwork
from tussis.detectors.training.onnx_export import to_onnx
from tussis.detectors.training.scenes import Clip, Pool, Scenes
from tussis.study.extent import loudness
from tussis.study.motion import Signals
from tussis.study.scoring import THRESHOLDS, Tally, best_threshold
from tussis.study.signals import SoundArray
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


def is_untimed(row: corpus.Row) -> bool:
    return row.label == "cough" and row.source != "coughseg"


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


def model_labelled(labeller: cnn.Cnn) -> list[Clip]:
    """The untimed clips in which `labeller` is sure of a cough. Its doubts are left unlearnt."""
    labelled = []
    for clip in clips(is_untimed):
        sound = SoundArray(clip.samples, corpus.RATE)
        sure: list[Span] = []
        unsure: list[Span] = []
        for proposal in labeller.scan(Signals(sound)).above(0.1):
            span = Span(proposal.start, proposal.end)
            _, decibels = loudness(sound, Span(span.start - 0.15, span.start + 0.15))
            rise = decibels[len(decibels) // 2 :].max() - decibels.min()
            follows = bool(sure) and span.start - sure[-1].end < 0.05
            if follows and rise < _SAME_COUGH_DB:
                sure[-1] = Span(sure[-1].start, span.end)
            elif proposal.score < 0.5 or (follows and rise < _NEW_COUGH_DB):
                unsure.append(span)
            else:
                sure.append(span)
        if sure:
            labelled.append(Clip(clip.samples, np.array(sure), np.reshape(unsure, (-1, 2))))
    return labelled


def train(scenes: Scenes, steps: int, alarm_weight: float) -> ModelFile:
    network, began = FrameNetwork(BANDS), time.monotonic()
    losses = []

    def on_step(done: int, loss: float) -> None:
        losses.append(loss)
        if done % 200 == 0:
            minutes, mean = (time.monotonic() - began) / 60, np.mean(losses[-200:])
            print(f"step {done} of {steps}, {minutes:.1f} min: loss {mean:.4f}", file=sys.stderr)

    fit(network, scenes, steps=steps, alarm_weight=alarm_weight, on_step=on_step)
    return cnn.describe("cnn", FEATURES, to_onnx(network, BANDS), context=network.context)


def validate(file: ModelFile) -> tuple[float, dict[str, Any]]:
    """The threshold, and the validation tallies at it.

    F1 is pooled over all validation sound, so a bark costs as much as a miss.
    """
    model = cnn.Cnn(file)
    rows = [row for row in corpus.rows("validation") if not is_untimed(row)]
    scans = [model.scan(Signals(SoundArray(row.samples(), corpus.RATE))) for row in rows]

    def tallies(threshold: float) -> dict[str, Tally]:
        by_source: dict[str, Tally] = {}
        for row, scan in zip(rows, scans, strict=True):
            centers = [proposal.center for proposal in scan.above(threshold)]
            tally = Tally.of(centers, list(row.coughs()), len(scan.curve) * scan.step)
            by_source[row.source] = by_source.get(row.source, Tally()) + tally
        return by_source

    f1 = [sum(tallies(threshold).values(), Tally()).f1 or 0 for threshold in THRESHOLDS]
    threshold = best_threshold(np.array(f1))
    return threshold, {source: asdict(tally) for source, tally in tallies(threshold).items()}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--steps", type=int, default=7000)
    parser.add_argument("--labeller-steps", type=int, default=1600)
    parser.add_argument("--nuisances", type=int, default=8000)
    options = parser.parse_args(arguments)
    # One thread, so that the sums, and with them the weights, do not depend on the machine's size.
    threadpool_limits(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)

    timed = clips(lambda row: len(row.coughs()) > 0)
    real = real_negatives()
    backgrounds = [real[source] for source in ("coughseg", "esc10", "speech", "music")]

    cached = corpus.CACHE / f"labeller-{options.seed}-{options.labeller_steps}.tussis-model"
    if not cached.exists():
        torch.manual_seed(options.seed)
        rng = np.random.default_rng(options.seed)
        easy = Scenes(FEATURES, [Pool(timed, 1, 1.2)], [*real.values()], backgrounds, rng)
        train(replace(easy, cough_share=0.65), options.labeller_steps, 0).save(cached)
    untimed = model_labelled(cnn.Cnn(ModelFile.load(cached)))
    print(f"{len(untimed)} model-labelled clips", file=sys.stderr)

    torch.manual_seed(options.seed + 1)
    rng = np.random.default_rng(options.seed + 1)
    sources = [clip.samples for source in ("esc10", "speech") for clip in real[source].clips]
    synthetic = [Clip(nuisance(rng, sources)) for _ in range(options.nuisances)]
    backwards = [Clip(clip.samples[::-1].copy()) for clip in timed + untimed]
    coughs = [Pool(timed, 3, 1.18), Pool(untimed, 2, 1.15)]
    others = [*real.values(), Pool(synthetic, 4.5, 1.3), Pool(backwards, 0.3, 1.3)]
    others.append(Pool(between_coughs(timed), 2, 1.3))
    file = train(Scenes(FEATURES, coughs, others, backgrounds, rng), options.steps, 0.03)

    threshold, validation = validate(file)
    card = {
        "recipe": {key: value for key, value in vars(options).items() if key != "out"},
        "training_set": {
            "timed_recordings": len(timed),
            "timed_coughs": sum(len(clip.coughs) for clip in timed),
            "model_labelled_clips": len(untimed),
            "model_labelled_coughs": sum(len(clip.coughs) for clip in untimed),
            "real_negative_clips": {source: len(pool.clips) for source, pool in real.items()},
            "synthetic_negative_clips": len(synthetic),
        },
        "validation": validation,
        "credits": CREDITS,
    }
    replace(file, threshold=threshold, card=card).save(options.out)
    print(f"threshold {threshold}", validation)


if __name__ == "__main__":
    main()
