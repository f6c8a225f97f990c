"""Training examples: clips laid into short scenes, with a target for every frame.

Coughs and other sounds get the same rooms, backgrounds and microphones, so none of these tells
them apart. A background is never turned down under a cough, since no real one is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tussis.detectors.features import MelFeatures
from tussis.detectors.training.channel import log_uniform, microphone, record, smooth_curve
from tussis.detectors.training.clips import Clip, Pool
from tussis.detectors.training.rooms import in_room
from tussis.study.arrays import Samples, Times


def _loud_level(samples: Samples) -> float:
    """Return the root mean square of the moments within 20 dB of the loudest."""
    power = np.square(samples[: len(samples) // 320 * 320]).reshape(-1, 320).mean(axis=1)
    return float(np.sqrt(power[power >= power.max() / 100].mean())) + 1e-9


@dataclass
class Scenes:
    """An endless, seeded supply of examples, each `frames` long.

    `rooms` are impulse responses. `under_db` says how far under the main sound a background lies.
    There is a target for every `stride` frames.
    """

    features: MelFeatures
    coughs: Sequence[Pool]
    others: Sequence[Pool]
    backgrounds: Sequence[Pool]
    rooms: Sequence[Samples]
    rng: np.random.Generator
    frames: int = 160
    stride: int = 1
    cough_share: float = 0.55
    under_db: tuple[float, float] = (-3, 22)

    def batch(self, size: int) -> tuple[Samples, Samples, Samples]:
        """Return log-mel (size, frames, bands), and targets and weights (size, targets, 2)."""
        bels, targets, weights = zip(*(self._example() for _ in range(size)), strict=True)
        return np.stack(bels), np.stack(targets), np.stack(weights)

    def _example(self) -> tuple[Samples, Samples, Samples]:
        rng, features = self.rng, self.features
        firsts = self._frame_starts()
        length = int(firsts[-1]) + features.window
        scene = self._draw(self.coughs if rng.random() < self.cough_share else self.others, length)
        samples = self._maybe_in_room(scene.samples, 0.6)
        loud = _loud_level(samples)
        for _ in range(rng.choice(3, p=(0.3, 0.55, 0.15))):
            behind = self._maybe_in_room(self._draw(self.backgrounds, length).samples, 0.5)
            # Measured by its mean, a clatter has peaks far over the main sound.
            level = max(behind.std(), _loud_level(behind) / rng.uniform(1, 4))
            gain = loud / level * 10 ** (-rng.uniform(*self.under_db) / 20)
            samples = samples + np.float32(gain) * behind
        samples = record(rng, samples)
        power = features.spectra(sliding_window_view(samples, features.window)[firsts])
        bels = features.log_mel(power * microphone(rng, power.shape[1], features.rate))
        if rng.random() < 0.3:
            low = rng.integers(bels.shape[1])
            bels[:, low : low + rng.integers(2, 8)] -= rng.uniform(0.5, 2)
        seconds = (firsts[:: self.stride] + features.window / 2) / features.rate
        return bels, *_targets(scene, seconds)

    def _frame_starts(self) -> NDArray[np.int_]:
        """Draw the first sample of each frame. Uneven steps stretch time apart from pitch."""
        rng, pace = self.rng, np.zeros(self.frames)
        if rng.random() < 0.5:
            pace += rng.uniform(-0.3, 0.2) + 0.12 * smooth_curve(rng, self.frames, 12)
        steps = self.features.hop * np.exp(pace)
        return np.asarray(np.cumsum(steps) - steps[0], int)

    def _maybe_in_room(self, samples: Samples, chance: float) -> Samples:
        if self.rng.random() >= chance:
            return samples
        return in_room(samples, self.rooms[int(self.rng.integers(len(self.rooms)))])

    def _draw(self, pools: Sequence[Pool], length: int) -> Clip:
        """Draw `length` samples of one clip, at a random speed and place, peaking at 1."""
        rng, rate = self.rng, self.features.rate
        weights = np.array([pool.weight for pool in pools])
        pool = pools[rng.choice(len(pools), p=weights / weights.sum())]
        clip = pool.clips[int(rng.integers(len(pool.clips)))]
        if len(clip.coughs) > 1 and rng.random() < 0.2:
            clip = self._one_cough(clip)
        speed = log_uniform(rng, 1 / pool.speed, pool.speed)
        needed = int(length * speed)
        if len(clip.coughs):
            anchor = clip.coughs[rng.integers(len(clip.coughs))].mean() * rate
            start = int(anchor - needed * rng.uniform(0.15, 0.85))
        else:
            spare = len(clip.samples) - needed
            start = int(rng.uniform(min(spare, 0) - needed / 8, max(spare, 0)))
        piece = clip.samples[max(start, 0) : max(start + needed, 0)]
        lead = min(int(max(-start, 0) / speed), length)
        piece = soxr.resample(piece, rate * speed, rate, "QQ")[: length - lead]
        samples = np.zeros(length, np.float32)
        samples[lead : lead + len(piece)] = piece
        samples /= np.abs(samples).max() + 1e-9
        return Clip(samples, *((spans - start / rate) / speed for spans in clip.spans))

    def _one_cough(self, clip: Clip) -> Clip:
        """Keep one cough of a clip. Prompted coughs come in bouts, and a patient's often alone."""
        cough = clip.coughs[self.rng.integers(len(clip.coughs))]
        start, end = (cough * self.features.rate).astype(int)
        first = max(start - 200, 0)
        piece = clip.samples[first:end]
        at = first + np.arange(len(piece))
        fade = np.clip(np.minimum((at - start + 200) / 200, (end - at) / 500), 0, 1)
        inside = clip.unsplit[(clip.unsplit[:, 0] > cough[0]) & (clip.unsplit[:, 0] < cough[1])]
        shift = first / self.features.rate
        return Clip((piece * fade).astype(np.float32), cough[None] - shift, unsplit=inside - shift)


def _targets(scene: Clip, seconds: Times) -> tuple[Samples, Samples]:
    """Return the activity and the onset wanted at these times, and how much each matters."""
    targets = np.zeros((len(seconds), 2), np.float32)
    weights = np.ones((len(seconds), 2), np.float32)
    for start, end in scene.coughs:
        targets[(seconds >= start) & (seconds < end), 0] = 1
        # Raters agree on where a cough starts to a frame or two, and less on where it ends.
        onset = np.clip((0.07 - np.abs(seconds - start)) / 0.04, 0, 1)
        targets[:, 1] = np.maximum(targets[:, 1], onset)
    # A second onset within a cough would count it twice.
    weights[(targets[:, 0] == 1) & (targets[:, 1] == 0), 1] = 2
    for end in scene.coughs[:, 1]:
        weights[(seconds > end - 0.06) & (seconds < end + 0.1), 0] = 0.3
    cut_off = [(s, e) for s, e in scene.coughs if s < 0.04 or s > seconds[-1] - 0.2]
    for start, end in (*scene.unsure, *cut_off):
        weights[(seconds > start - 0.07) & (seconds < end)] = 0
    for start, end in scene.unsplit:
        weights[(seconds > start) & (seconds < end), 1] = 0
    return targets, weights
