"""Training examples: clips laid into short scenes, with a target for every frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import soxr

from tussis.detectors.features import MelFeatures
from tussis.detectors.training.channel import WET_DB, log_uniform, microphone, record, reverberate
from tussis.study.arrays import Samples, Times


def _no_extents() -> Times:
    return np.zeros((0, 2))


@dataclass(frozen=True)
class Clip:
    """Sound at the features' rate. Outside `coughs` and `unsure` (start, end rows) is no cough."""

    samples: Samples
    coughs: Times = field(default_factory=_no_extents)
    unsure: Times = field(default_factory=_no_extents)


@dataclass(frozen=True)
class Pool:
    """Clips drawn with a relative `weight`, and played up to `speed` times faster or slower."""

    clips: Sequence[Clip]
    weight: float
    speed: float


@dataclass
class Scenes:
    """An endless, seeded supply of examples."""

    features: MelFeatures
    coughs: Sequence[Pool]
    others: Sequence[Pool]
    backgrounds: Sequence[Pool]
    rng: np.random.Generator
    frames: int = 160
    cough_share: float = 0.5
    wet_db: tuple[float, float] = WET_DB

    def batch(self, size: int) -> tuple[Samples, Samples, Samples]:
        """Log-mel (size, frames, bands); targets and their weights, each (size, frames, 2)."""
        bels, targets, weights = zip(*(self._example() for _ in range(size)), strict=True)
        return np.stack(bels), np.stack(targets), np.stack(weights)

    def _example(self) -> tuple[Samples, Samples, Samples]:
        rng, features = self.rng, self.features
        scene = self._draw(self.coughs if rng.random() < self.cough_share else self.others)
        samples = scene.samples
        if rng.random() < 0.35:
            samples = samples + self._beside(scene)
        if rng.random() < 0.35:
            samples = samples + self._draw(self.backgrounds).samples * 10 ** rng.uniform(-2, -0.4)
        if rng.random() < 0.3:
            samples = reverberate(rng, samples, features.rate, self.wet_db)
        power = features.power(record(rng, samples))
        bels = features.log_mel(power * microphone(rng, power.shape[1], features.rate))
        if rng.random() < 0.3:
            low = rng.integers(bels.shape[1])
            bels[:, low : low + rng.integers(2, 8)] -= rng.uniform(0.5, 2)
        return bels, *self._targets(scene)

    def _beside(self, scene: Clip) -> Samples:
        """Another sound, as loud as the scene, that gives way to its coughs.

        Without this a network learns that coughs only happen in otherwise quiet rooms.
        """
        other = self._draw(self.others).samples * 10 ** self.rng.uniform(-0.9, 0.2)
        knots = np.arange(0, len(other), self.features.hop)
        seconds = knots / self.features.rate
        gain = np.ones(len(knots))
        for start, end in (*scene.coughs, *scene.unsure):
            distance = np.maximum(start - seconds, seconds - end)
            gain = np.minimum(gain, np.clip(distance / 0.15, 0.05, 1))
        return np.asarray(other * np.interp(np.arange(len(other)), knots, gain), np.float32)

    def _draw(self, pools: Sequence[Pool]) -> Clip:
        """A scene's length of one clip, at a random speed and place, peaking at 1."""
        rng, rate = self.rng, self.features.rate
        weights = np.array([pool.weight for pool in pools])
        pool = pools[rng.choice(len(pools), p=weights / weights.sum())]
        clip = pool.clips[int(rng.integers(len(pool.clips)))]
        if len(clip.coughs) > 1 and rng.random() < 0.2:
            clip = self._one_cough(clip)
        speed = log_uniform(rng, 1 / pool.speed, pool.speed)
        first, last = self.features.samples_for(0, self.frames)
        length = last - first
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
        return Clip(samples, *((e - start / rate) / speed for e in (clip.coughs, clip.unsure)))

    def _one_cough(self, clip: Clip) -> Clip:
        """Prompted coughs come in bouts; a patient's often come alone."""
        cough = clip.coughs[self.rng.integers(len(clip.coughs))]
        start, end = cough * self.features.rate
        fade = np.interp(
            np.arange(len(clip.samples)), [start - 200, start, end - 500, end], [0, 1, 1, 0]
        )
        return replace(clip, samples=(clip.samples * fade).astype(np.float32), coughs=cough[None])

    def _targets(self, scene: Clip) -> tuple[Samples, Samples]:
        features = self.features
        seconds = np.arange(self.frames) * features.step + features.window / 2 / features.rate
        targets = np.zeros((self.frames, 2), np.float32)
        weights = np.ones((self.frames, 2), np.float32)
        for start, end in scene.coughs:
            targets[(seconds >= start) & (seconds < end), 0] = 1
            # Raters agree on where a cough starts to a frame or two, and less on where it ends.
            onset = np.clip((0.07 - np.abs(seconds - start)) / 0.04, 0, 1)
            targets[:, 1] = np.maximum(targets[:, 1], onset)
            weights[np.abs(seconds - end) < 0.06, 0] = 0.3
        cut_off = [(s, e) for s, e in scene.coughs if s < 0.04 or s > seconds[-1] - 0.2]
        for start, end in (*scene.unsure, *cut_off):
            weights[(seconds > start - 0.07) & (seconds < end)] = 0
        return targets, weights
