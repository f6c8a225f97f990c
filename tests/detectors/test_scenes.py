import numpy as np
import pytest
import torch

from tests.support import RATE, bursts
from tussis.detectors.models import load_model
from tussis.detectors.training import ill_coughs, rooms
from tussis.detectors.training.clips import Clip, Pool
from tussis.detectors.training.frame_training import train_frames
from tussis.detectors.training.muon import orthogonalised
from tussis.detectors.training.network import FrameNetwork
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.watch import Watch

EXTENTS = np.array([(1.0, 1.4), (2.0, 2.3)])
COUGHS = Clip(bursts(EXTENTS, 3), EXTENTS)
HUM = [Pool([Clip(np.sin(np.arange(9 * RATE, dtype=np.float32) / 9))], 1, 1.5)]


def scenes(**options):
    rng = np.random.default_rng(0)
    echoes = [rooms.synthetic_room(rng, RATE, 0.2, -10)]
    features = load_model("cnn").features
    return Scenes(features, [Pool([COUGHS], 1, 1.2)], HUM, HUM, echoes, rng, **options)


@pytest.mark.parametrize(("decay", "echo_db"), [(0.3, -6), (0.8, 12)])
def test_a_synthetic_room_has_the_echo_and_the_decay_asked_for(decay, echo_db):
    response = rooms.synthetic_room(np.random.default_rng(0), RATE, decay, echo_db)
    assert 10 * np.log10(np.sum(response[1:] ** 2)) == pytest.approx(echo_db, abs=0.1)
    left = np.cumsum(response[:0:-1] ** 2)[::-1]
    assert 3 * np.sum(left > left[0] / 100) / RATE == pytest.approx(decay, rel=0.45)
    moved = rooms.with_echo(response, RATE, 3)
    assert 10 * np.log10(np.sum(moved[44:] ** 2) / np.sum(moved[:44] ** 2)) == pytest.approx(
        3, 0.01
    )


@pytest.mark.parametrize("stride", [1, 2])
def test_onsets_stay_on_the_bursts_however_time_is_stretched(stride):
    bels, targets, weights = scenes(cough_share=1, under_db=(40, 50), stride=stride).batch(40)
    rises = []
    for loud, onset, weight in zip(
        bels.mean(axis=2), targets[..., 1], weights[..., 1], strict=True
    ):
        tops = np.flatnonzero((onset[1:-1] > onset[:-2]) & (onset[1:-1] >= onset[2:])) + 1
        frames = [stride * top for top in tops if weight[top] and 4 < stride * top < 150]
        rises += [loud[frame + 4] - loud[frame - 4] for frame in frames]
    assert len(rises) > 30
    assert np.percentile(rises, 10) > 0.3


def test_an_ill_bout_is_labelled_where_its_coughs_are():
    rng, lengths = np.random.default_rng(0), []
    for _ in range(30):
        bout = ill_coughs.ill_bout(rng, [COUGHS], RATE)
        inside = sum(np.sum(bout.samples[a:b] ** 2) for a, b in (bout.coughs * RATE).astype(int))
        assert inside > 0.95 * np.sum(bout.samples**2)
        lengths += np.diff(bout.coughs).ravel().tolist()
    assert min(lengths) < 0.25 < 1 < max(lengths)


def test_muon_keeps_the_directions_of_the_singular_value_decomposition():
    matrix = torch.randn(40, 24, generator=torch.Generator().manual_seed(0))
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    inner = left.T @ orthogonalised(matrix) @ right.T
    np.testing.assert_allclose(inner - inner.diag().diag(), 0, atol=1e-4)
    np.testing.assert_allclose(inner.diag(), 1, atol=0.35)


def test_training_from_nothing_is_seeded_and_learns():
    def losses(epochs):
        torch.manual_seed(0)
        network, seen = FrameNetwork(64, maps=(4, 8, 8), width=24), []
        watch = Watch(error=lambda error, _: seen.append(error))
        plan = {"epochs": epochs, "steps_an_epoch": 7, "rate": 1e-2, "decay": 0, "batch": 8}
        train_frames(network, scenes(frames=100), watch, **plan)
        return seen

    assert losses(1) == losses(1)
    first, *_, last = losses(8)
    assert last < 0.7 * first
