from dataclasses import replace

import numpy as np
import pytest

from tests.support import RATE
from tussis.detectors import duo
from tussis.detectors.models import from_file, load_model
from tussis.detectors.training.channel import muffled
from tussis.formats import sound
from tussis.study.errors import TussisError
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray


@pytest.fixture(scope="module")
def model():
    return load_model("duo")


def test_a_neighbour_counts_within_a_bout_and_a_tail_only_where_it_touches():
    starts = np.array([1.0, 1.4, 3.0, 9.0])
    rows = np.column_stack([starts, starts + 0.4, starts + 0.2, [0.9, 0.5, 0.1, 0.5]])
    _, _, tail, long_tail, bout, _ = duo.evidence(rows, rows[:, 3]).T
    assert tail == pytest.approx([0, 0.9, 0, 0])
    assert long_tail == pytest.approx(0.4 * tail)
    assert bout == pytest.approx([0.5**4, 0.9**4, 0.9**4, 0])


def noisy(samples):
    return samples + np.random.default_rng(0).normal(0, 0.25, len(samples))


def clipped(samples):
    return np.clip(500 * samples, -1, 1)


def in_a_bag(samples):
    return muffled(samples, 250, RATE, 4)


@pytest.mark.parametrize("spoil", [noisy, clipped, in_a_bag])
def test_it_says_where_the_sound_is_too_poor(model, demo, spoil):
    samples = sound.read(demo / "media" / "synthetic-2.wav", demo).read(0, 100 * RATE).copy()
    assert model.scan(Signals(SoundArray(samples, RATE))).poor_spans == []
    samples[60 * RATE : 80 * RATE] = spoil(samples[60 * RATE : 80 * RATE])
    assert model.scan(Signals(SoundArray(samples, RATE))).poor_spans == [(60, 80)]


@pytest.mark.parametrize("fusion", [[1, 2], [1, 1, 0, 0, 0, float("nan")], "none"])
def test_damaged_weights_are_refused(model, fusion):
    with pytest.raises(TussisError, match="damaged"):
        from_file(replace(model.file, settings=model.file.settings | {"fusion": fusion}))
