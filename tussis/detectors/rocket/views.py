"""The series that MiniRocket sees of the log-mel around an onset, the same at any gain.

PPV forgets when things happen, so each phase of a sound gets views of its own. The kernels sum to
zero and see only change, so the spectrum's shape gets some too, with frequency in place of time.
"""

import numpy as np

from tussis.study.arrays import Samples

# Frames of log-mel before and after an onset.
BEFORE, AFTER = 15, 30
_RANGE_BELS = 6.0
# Ranges of the 64 mel bands whose loudness is followed.
_REGISTERS = ((0, 12), (12, 28), (28, 46), (46, 64), (0, 64))


def _relative(windows: Samples, frames: slice, most: float) -> Samples:
    level = windows[:, frames].max(axis=(1, 2), keepdims=True)
    return np.asarray(np.clip(windows - level, -_RANGE_BELS, most) + np.float32(_RANGE_BELS / 2))


def _channels(picture: Samples, count: int) -> Samples:
    """Average (windows, frames, bands) over neighbouring bands, to (windows, count, frames)."""
    windows, frames, bands = picture.shape
    merged: Samples = picture.reshape(windows, frames, count, bands // count).mean(axis=3)
    return merged.transpose(0, 2, 1)


def _spectra(picture: Samples, count: int) -> Samples:
    """Average (windows, frames, bands) over neighbouring frames, to (windows, count, bands)."""
    windows, frames, bands = picture.shape
    return np.asarray(picture.reshape(windows, count, frames // count, bands).mean(axis=2))


def three_views(windows: Samples) -> list[Samples]:
    """View the attack, the body and the spectrum, as the models of Tussis 0.1.0 do."""
    picture = _relative(windows, slice(BEFORE - 2, None), 1)
    coarse, spectra = _channels(picture, 16), _spectra(picture[:, BEFORE - 6 : BEFORE + 24], 10)
    return [coarse[:, :, : BEFORE + 4], coarse[:, :, BEFORE - 3 :], spectra]


def _voicing(picture: Samples) -> Samples:
    """Return how rippled the spectrum is, and how far the ripple lasts into the next frame.

    That tells a voice, which has harmonics, from a burst of noise.
    """
    ripple = np.diff(picture, axis=2)[:, :, :60]
    lasting = _channels(ripple[:, 1:] * ripple[:, :-1], 6)
    rough = _channels(np.abs(ripple), 6)[:, :, 1:]
    return np.concatenate([4 * rough, 4 * np.sign(lasting) * np.sqrt(np.abs(lasting))], axis=1)


def ten_views(windows: Samples) -> list[Samples]:
    """View the bands, the loudness, the voicing and the spectrum, phase by phase."""
    at = BEFORE
    picture = _relative(windows, slice(at - 1, at + 8), 1.5)
    coarse, voicing, power = _channels(picture, 16), _voicing(picture), 10**picture
    loudness = np.log10(np.stack([power[:, :, a:b].sum(axis=2) for a, b in _REGISTERS], axis=1))
    # What has risen over the moments before is the new sound, whatever lies behind it.
    risen = np.maximum(picture - picture[:, at - 5 : at - 1].mean(axis=1, keepdims=True), -0.5)
    burst = np.concatenate([picture[:, at - 1 : at + 5], risen[:, at - 1 : at + 5]], axis=1)
    return [
        *(coarse[:, :, at - 7 : at + 4], coarse[:, :, at - 1 : at + 12]),
        *(loudness[:, :, : at + 2], loudness[:, :, at - 2 : at + 10], loudness[:, :, at + 4 :]),
        *(voicing[:, :, at - 3 : at + 7], voicing[:, :, at + 3 : at + 22]),
        *(burst[:, :, :32], burst[:, :, 28:], _spectra(picture[:, at + 4 : at + 20], 8)),
    ]


# A model names its own by the index. New ones go at the end.
PICTURES = (three_views, ten_views)
NEWEST = len(PICTURES) - 1
