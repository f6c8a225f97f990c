"""What is Wake-Cough's own. The contract test trains it."""

import argparse

import numpy as np
import pytest
import torch
from scipy.stats import kurtosis

from tests.support import RATE, bursts
from tussis.app.commands.training_flags import add_training_flags, training_options
from tussis.detectors.options import DEPTHS, TrainingOptions
from tussis.detectors.training.spotting import DESIGN, Spotter
from tussis.detectors.training.window_networks import train_network, untrained
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.network import Windows, waveform_shape
from tussis.study.errors import TussisError
from tussis.widgets.dialogs.train import TrainDialog


def test_zero_crossings_and_kurtosis_ignore_gain_and_offset():
    tone = np.sin(2 * np.pi * 500 * np.arange(1024) / RATE + 0.1)
    frames = np.array([tone, np.random.default_rng(0).laplace(size=1024)], np.float32)
    crossings, logs = waveform_shape(frames / 1000 + np.float32(0.2)).T
    np.testing.assert_allclose(crossings, [1000 / RATE, 0.5], rtol=0.1)
    np.testing.assert_allclose(3 * 10**logs, kurtosis(frames, axis=1, fisher=False), rtol=1e-3)
    assert np.isfinite(waveform_shape(0 * frames)).all()


def test_a_second_is_a_hundred_frames():
    picture = Windows(untrained("wake-cough")).picture(bursts([(0.3, 0.6)], seconds=1))
    assert picture.shape == (100, 64 + 2)


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_network_is_as_deep_as_its_name(depth):
    network = Spotter(100, 64, 11, depth)
    layers = [n for n, p in network.named_parameters() if p.ndim > 1 and "shortcut" not in n]
    assert len(layers) == depth
    assert network(torch.rand(2, 100, 66)).shape == (2, 11)


@pytest.mark.parametrize("epochs", [1, 10])
def test_it_learns_from_a_single_batch(epochs):
    network = Spotter(20, 16, 2, 10)
    before = network.layers[-1].weight.detach().clone()
    train_network(network, DESIGN, [torch.rand(2, 20, 18), torch.arange(2)], (), epochs, Watch())
    assert (network.layers[-1].weight - before).abs().max() > 1e-5


def test_depth_is_a_flag():
    add_training_flags(parser := argparse.ArgumentParser())
    given = parser.parse_args(["--depth", "50"], argparse.Namespace(detector="wake-cough"))
    assert training_options(given).depth == 50
    with pytest.raises(TussisError, match="10, 18, 34, 50"):
        TrainingOptions(depth=20)


def test_depth_is_in_the_dialog_for_this_detector_only(qtbot):
    chosen = []
    fetching = {"can_fetch": lambda _: False, "fetch": lambda: None}
    qtbot.addWidget(
        dialog := TrainDialog(None, ["a"], "cnn", lambda _: "", chosen.append, **fetching)
    )
    assert dialog.options.layers.isHidden()
    dialog.detector.setCurrentIndex(dialog.detector.findData("wake-cough"))
    assert not dialog.options.layers.isHidden()
    dialog.options.layers.setCurrentText("ResNet-50")
    dialog.ok.click()
    assert chosen[0].options(0.25).depth == 50
