"""The recipe of the shipped ROCKET: `python -m recipes.train_rocket --out FILE`.

MiniRocket learns from the onsets in scenes like the CNN's. It validates better with less
reverberation, and with afterbursts joined in the model-labelled clips.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.validation import validated
from recipes import material
from recipes.train_cnn import labeller
from tussis.detectors.model_file import ModelFile
from tussis.detectors.rocket.inputs import AFTER, BEFORE, mel_views
from tussis.detectors.rocket.learning import fit
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.candidates import onsets_in
from tussis.detectors.windowed.examples import NOTHING
from tussis.study.arrays import Samples

_MOST_NEGATIVES_A_SCENE = 3


def examples(scenes: Scenes, count: int) -> tuple[list[Samples], NDArray[np.int_]]:
    views, classes = [], []
    for _ in range(count // 100):
        windows = []
        for bels, targets, weights in zip(*scenes.batch(100), strict=True):
            negatives = 0
            for frame in scenes.rng.permutation(onsets_in(bels)[:, 0]):
                if (
                    not BEFORE <= frame <= len(bels) - AFTER
                    or not weights[frame - 3 : frame + 4, 1].all()
                ):
                    continue
                is_cough = targets[frame - 1, 1] > 0
                # Near an onset but not on it, a candidate is neither.
                if not is_cough and (
                    targets[frame - 5 : frame + 5, 1].any()
                    or (negatives := negatives + 1) > _MOST_NEGATIVES_A_SCENE
                ):
                    continue
                windows.append(bels[frame - BEFORE : frame + AFTER])
                classes.append(0 if is_cough else NOTHING)
        views.append(mel_views(np.stack(windows)))
    return [np.concatenate(view) for view in zip(*views, strict=True)], np.array(classes)


def fitted(
    series: list[Samples], classes: NDArray[np.int_], size: int, strength: float, seed: int
) -> ModelFile:
    settings = {"signal": "sound", "form": "mini", "labels": []}
    rng = np.random.default_rng(seed)
    return fit(
        series,
        classes,
        settings,
        material.FEATURES,
        size=size,
        strength=strength,
        rng=rng,
        watch=Watch(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scenes", type=int, default=24_000)
    parser.add_argument("--features", type=int, default=6000)
    parser.add_argument("--strength", type=float, default=1.0)
    options = parser.parse_args()
    scenes, card = material.full_scenes(
        labeller(1), np.random.default_rng(options.seed), 4000, join=True
    )
    series, classes = examples(replace(scenes, wet_db=(-24, 0)), options.scenes)
    file = fitted(series, classes, options.features, options.strength, options.seed)
    card["recipe"] = {key: value for key, value in vars(options).items() if key != "out"}
    file = validated(replace(file, card=card))
    file.save(options.out)
    print(f"threshold {file.threshold}", file.card["validation"])


if __name__ == "__main__":
    main()
