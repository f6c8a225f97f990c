"""MiniRocket's examples from training scenes: a window at each sudden sound."""

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.rocket.views import AFTER, BEFORE
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.windowed.candidates import onsets_in
from tussis.detectors.windowed.examples import NOTHING
from tussis.study.arrays import Samples
from tussis.study.progress import Progress, unwatched


def scene_examples(
    scenes: Scenes, count: int, *, negatives: int = 3, progress: Progress = unwatched
) -> tuple[Samples, NDArray[np.int_]]:
    """Return log-mel windows with their classes: each scene's coughs, and a few `negatives`."""
    windows, classes = [], []
    for done in range(count):
        progress(done / count)
        bels, targets, weights = (part[0] for part in scenes.batch(1))
        wanted = negatives
        for frame in scenes.rng.permutation(onsets_in(bels)[:, 0]):
            fits = BEFORE <= frame <= len(bels) - AFTER
            if not (fits and weights[frame - 3 : frame + 4, 1].all()):
                continue
            is_cough = targets[frame - 1, 1] > 0
            # Near an onset but not on it, a candidate is neither.
            if is_cough or (wanted and not targets[frame - 5 : frame + 5, 1].any()):
                wanted -= not is_cough
                windows.append(bels[frame - BEFORE : frame + AFTER])
                classes.append(0 if is_cough else NOTHING)
    shape = (-1, BEFORE + AFTER, scenes.features.filters.shape[1])
    return np.array(windows, np.float32).reshape(shape), np.array(classes, int)
