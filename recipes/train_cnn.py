"""The recipe of the shipped CNN: `python -m recipes.train_cnn --out FILE`.

A first network learns from the timed coughs and labels the untimed cough clips. A second learns
from both, against real and synthetic nuisances.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from benchmarks import corpus
from benchmarks.validation import validated
from recipes import material
from tussis.detectors.adapting import moments_of
from tussis.detectors.cnn import Cnn
from tussis.detectors.model_file import ModelFile
from tussis.detectors.training.frame_training import packed, train_frames
from tussis.detectors.training.network import FrameNetwork
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.watch import Watch
from tussis.study.signal.sound import SoundArray

_STEPS_AN_EPOCH = 200
# Chosen on the validation recordings, among five ranges.
_AFTERBURST_RISES = [10, 26]


def train(scenes: Scenes, epochs: int, alarm_weight: float) -> ModelFile:
    network = FrameNetwork(material.BANDS)
    watch = Watch(error=lambda loss, _: print(f"loss {loss:.4f}", file=sys.stderr))
    train_frames(
        network,
        scenes,
        watch,
        epochs=epochs,
        steps_an_epoch=_STEPS_AN_EPOCH,
        alarm_weight=alarm_weight,
    )
    return packed(network, material.FEATURES)


def labeller(seed: int) -> Cnn:
    cached = corpus.CACHE / f"labeller-{seed}.tussis-model"
    if not cached.exists():
        torch.manual_seed(seed)
        train(material.timed_scenes(np.random.default_rng(seed)), 8, 0).save(cached)
    return Cnn(ModelFile.load(cached))


def with_moments(file: ModelFile, scenes: Scenes) -> ModelFile:
    """What adapting must keep: the last layer's inputs on the training coughs, and elsewhere."""
    model, rng = Cnn(file), np.random.default_rng(0)
    coughs = [
        (SoundArray(clip.samples, corpus.RATE), start)
        for pool in scenes.coughs
        for clip in pool.clips
        for start, _ in clip.coughs
    ]
    others = [
        (SoundArray(clip.samples, corpus.RATE), rng.random() * len(clip.samples) / corpus.RATE)
        for pool in scenes.others
        for clip in pool.clips[:300]
    ]
    moments = {
        "cough_moments": moments_of(model, coughs),
        "other_moments": moments_of(model, others),
    }
    return replace(file, arrays=file.arrays | moments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--epochs", type=int, default=50, help=f"of {_STEPS_AN_EPOCH} steps")
    options = parser.parse_args()
    # One thread, so that the sums, and with them the weights, do not depend on the machine's size.
    threadpool_limits(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)

    first = labeller(options.seed)
    torch.manual_seed(options.seed + 1)
    scenes, card = material.full_scenes(first, np.random.default_rng(options.seed + 1), 8000)
    file = with_moments(train(scenes, options.epochs, 0.03), scenes)
    card["recipe"] = {"seed": options.seed, "epochs": options.epochs}
    settings = file.settings | {"afterburst_rises": _AFTERBURST_RISES}
    file = validated(replace(file, settings=settings, card=card))
    file.save(options.out)
    print(f"threshold {file.threshold}", file.card["validation"])


if __name__ == "__main__":
    main()
