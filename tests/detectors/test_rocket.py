from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tussis.detectors.rocket.full import Rocket
from tussis.detectors.rocket.mini import MiniRocket
from tussis.detectors.windowed.silence import a_weighting

SHAPES = pytest.mark.parametrize("shape", [(3, 1, 200), (3, 5, 33)])


def convolved(series, weights, dilation, padding):
    """By NumPy: (channels, length) with (channels, taps), summed over the channels."""
    spread = np.zeros((len(weights), (weights.shape[1] - 1) * dilation + 1))
    spread[:, ::dilation] = weights
    return sum(np.correlate(np.pad(x, padding), w) for x, w in zip(series, spread, strict=True))


@SHAPES
def test_rocket_equals_a_plain_convolution(shape, monkeypatch):
    monkeypatch.setattr("tussis.detectors.threads.WORTH_A_THREAD", 1)
    rng = np.random.default_rng(0)
    series = (rng.normal(size=shape) * np.array([1, 0.01, 5])[:, None, None]).astype(np.float32)
    rocket, expected = Rocket.draw(series, 150, rng), []
    for each in series:
        for weights, bias, (taps, dilation, padding) in zip(
            rocket.weights, rocket.biases, rocket.shapes, strict=True
        ):
            out = convolved(each, weights[:, :taps], dilation, padding) + bias
            expected += [(out > 0).mean(), out.max()]
    np.testing.assert_allclose(rocket.transform(series, threads=2).ravel(), expected, atol=1e-4)


@SHAPES
def test_minirocket_equals_a_plain_convolution(shape):
    rng = np.random.default_rng(0)
    mini = MiniRocket.draw(rng.normal(size=shape).astype(np.float32), 3500, rng)
    series, raised = rng.normal(size=shape).astype(np.float32), list(combinations(range(9), 3))
    biases, expected = iter(mini.biases), []
    for (kernel, dilation, count, trimmed), channels in zip(mini.plan, mini.channels, strict=True):
        weights = np.outer(channels, np.isin(np.arange(9), raised[kernel]) * 3 - 1)
        out = convolved(series[0], weights, dilation, 0 if trimmed else 4 * dilation)
        expected += [(out > next(biases)).mean() for _ in range(count)]
    assert len(expected) == 3500 // 84 * 84
    np.testing.assert_allclose(mini.transform(series)[0], expected, atol=1e-6)


def test_kernels_that_would_read_outside_their_window_are_refused():
    rng = np.random.default_rng(0)
    series = rng.normal(size=(1, 1, 50)).astype(np.float32)
    rocket, mini = Rocket.draw(series, 5, rng), MiniRocket.draw(series, 84, rng)
    for damaged in (replace(rocket, shapes=rocket.shapes * 40), replace(mini, plan=mini.plan * 40)):
        with pytest.raises(ValueError, match="do not fit"):
            damaged.transform(series)


def test_the_a_weighting_equals_librosas():
    import librosa

    hertz = np.array([50.0, 200, 1000, 6000])
    assert 10 * np.log10(a_weighting(hertz)) == pytest.approx(librosa.A_weighting(hertz), abs=0.01)
