"""What candidates sound like, for comparing them quickly."""

from collections.abc import Sequence

import numpy as np

from tussis.study.arrays import Samples
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.sound import Sound, kept_open, read_padded

# Seconds from a sound's start at which its spectrum is taken, each twice over.
_MOMENTS = np.array([-0.08, -0.06, 0.02, 0.04, 0.07, 0.1, 0.14, 0.18, 0.23, 0.29, 0.36, 0.44])
_WINDOW = 0.032
_BAND_EDGES = 700 * np.expm1(np.linspace(np.log1p(100 / 700), np.log1p(7000 / 700), 17))


def timbres(sound: Sound, starts: Sequence[float], progress: Progress = unwatched) -> Samples:
    """Return a row of unit length for each sound. The product of two says how alike they are."""
    size = max(int(_WINDOW * sound.rate), 4)
    places = ((_MOMENTS - _MOMENTS[0]) * sound.rate).astype(int)[:, None] + np.arange(size)
    bands = np.digitize(np.fft.rfftfreq(size, 1 / sound.rate), _BAND_EDGES)[:, None]
    filters, hann = (bands == np.arange(1, 17)).astype(np.float32), np.hanning(size).astype("f4")
    rows = np.zeros((len(starts), len(_MOMENTS) // 2 * 16), np.float32)
    with kept_open(sound) as opened:
        for index, start in enumerate(starts):
            progress(index / len(starts))
            first = int((start + _MOMENTS[0]) * sound.rate) - size // 2
            windows = read_padded(opened, first, first + int(places.max()) + 1)[places]
            power = np.abs(np.fft.rfft(windows * hann)) ** 2 @ filters
            bels = np.log10(power[::2] + power[1::2] + 1e-10)
            rows[index] = np.maximum(bels - bels.max(), -5).ravel()
    if len(rows) > 1:
        rows -= rows.mean(axis=0)
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-6), np.float32)


def by_likeness(rows: Samples) -> list[int]:
    """Order sounds from the most typical on, each followed by the most alike of the rest."""
    left, order = np.ones(len(rows), bool), list[int]()
    last = rows.sum(axis=0)
    for _ in rows:
        order.append(int(np.where(left, rows @ last, -np.inf).argmax()))
        left[order[-1]], last = False, rows[order[-1]]
    return order
