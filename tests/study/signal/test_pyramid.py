"""A pyramid that is filled out of order: by a view, by a scan, and by its own pass."""

import numpy as np

from tussis.study.signal import pyramid
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import SoundArray

SOUND = SoundArray(np.random.default_rng(0).normal(0, 0.1, 4_000_123).astype(np.float32), 8000)
WHOLE = np.linspace(0, SOUND.frames, 50).astype(np.int64)


def filled():
    (made := Pyramid(SOUND.read, SOUND.frames)).fill()
    return made


def test_a_short_view_is_there_at_once_and_a_long_one_shows_what_is_missing():
    fresh, right = Pyramid(SOUND.read, SOUND.frames), filled()
    short = np.arange(2_000_000, 2_500_000, 500)
    np.testing.assert_array_equal(fresh.columns(short), right.columns(short))
    known = np.isfinite(fresh.columns(WHOLE)[0, :, 0])
    assert np.flatnonzero(known).tolist() == list(range(25, 30))


def test_what_was_overheard_is_not_read_again(monkeypatch):
    monkeypatch.setattr(pyramid, "_PATIENCE", 0)
    read, right = [], filled()
    made = Pyramid(lambda *ends: read.append(ends) or SOUND.read(*ends), SOUND.frames)
    for start in reversed(range(500_123, SOUND.frames, 100_000)):
        made.overhearing(SOUND).read(start - 9000, min(start + 100_000, SOUND.frames))
    made.fill()
    assert read == [(0, 491_520)]
    np.testing.assert_array_equal(made.swings(), right.swings())
    np.testing.assert_array_equal(made.columns(WHOLE), right.columns(WHOLE))
    assert made.extent() == right.extent()
