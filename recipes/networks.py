"""Training the CNN and the transformer from nothing, side by side, in rounds.

The first round learns from clips that the first generation's CNN has labelled. For each later one,
the two new networks label them again, and hard negatives are mined.
"""

import multiprocessing
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from benchmarks import corpus
from recipes import material
from recipes.material import Material
from recipes.mining import mined
from tussis.detectors import duo, second_opinion, shipped
from tussis.detectors.cnn import Cnn
from tussis.detectors.features import MelFeatures
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.training.clips import Pool
from tussis.detectors.training.frame_training import train_frames
from tussis.detectors.training.network import FrameNetwork
from tussis.detectors.training.packing import Network, packed
from tussis.detectors.training.transformer import Transformer
from tussis.detectors.watch import Watch

FEATURES = {
    "cnn": material.FEATURES,
    "second": MelFeatures.design(rate=corpus.RATE, hop=160, window=400, bands=80),
}
# For each round, each network's epochs and its highest rate.
ROUNDS = (
    {"cnn": (20, 4e-3), "second": (13, 3e-3)},
    {"cnn": (65, 3e-3), "second": (55, 2e-3)},
    {"cnn": (40, 1.3e-3), "second": (50, 2e-3)},
)
STEPS_AN_EPOCH, BATCH = 100, 32


def _network(role: str, weights: Path | None) -> Network:
    bands = FEATURES[role].filters.shape[1]
    network = FrameNetwork(bands) if role == "cnn" else Transformer(bands)
    if weights:
        network.load_state_dict(torch.load(weights))
    return network


def _weights(work: Path, role: str, number: int) -> Path:
    return work / f"{role}-{number + 1}.pt"


def _train(role: str, pools: Material, work: Path, number: int, seed: int) -> None:
    torch.manual_seed(seed)
    network = _network(role, _weights(work, role, number - 1) if number else None)
    rng = np.random.default_rng([seed, number, role != "cnn"])
    shape = {} if role == "cnn" else second_opinion.SCENE
    epochs, rate = ROUNDS[number][role]
    train_frames(
        network,
        pools.scenes(FEATURES[role], rng, **shape),
        Watch(error=lambda loss, _: print(f"{role}: loss {loss:.4f}", file=sys.stderr)),
        epochs=epochs,
        steps_an_epoch=STEPS_AN_EPOCH,
        rate=rate,
        decay=0.1,
        batch=BATCH,
    )
    torch.save(network.state_dict(), _weights(work, role, number))


def files_of(work: Path, number: int) -> dict[str, ModelFile]:
    """Return both networks as they were after a round."""
    return {
        role: packed(_network(role, _weights(work, role, number)), features)
        for role, features in FEATURES.items()
    }


def _labeller(work: Path, number: int) -> Model:
    """Return the model that labels for a round. Uncalibrated, Duo takes the mean of both logits."""
    if not number:
        return load_model(shipped.FIRST[0])
    files = files_of(work, number - 1)
    fusion = [0.5, 0.5] + [0.0] * (duo.EVIDENCE - 2)
    return duo.Duo(duo.describe(files["cnn"], files["second"], fusion=fusion, audible=[0] * 5))


def material_for(work: Path, number: int, seed: int) -> Material:
    rng, labeller = np.random.default_rng(seed + number), _labeller(work, number)
    pools = material.gather(labeller, rng)
    if not isinstance(labeller, duo.Duo):
        return pools
    hard = mined(Cnn(labeller.cnn.file), pools.others, pools.rooms, rng)
    training_set: dict[str, Any] = pools.card["training_set"] | {"mined_negatives": len(hard)}
    return replace(
        pools,
        others=[*pools.others, Pool(hard, 3, 1.15)],
        card=pools.card | {"training_set": training_set},
    )


def train_round(pools: Material, work: Path, number: int, seed: int) -> None:
    """Train each network on a core of its own, unless its weights are in `work` already."""
    # Forked, so that the gigabytes of clips are shared.
    context = multiprocessing.get_context("fork")
    waiting = (role for role in FEATURES if not _weights(work, role, number).exists())
    jobs = [context.Process(target=_train, args=(r, pools, work, number, seed)) for r in waiting]
    for job in jobs:
        job.start()
    for job in jobs:
        job.join()
        if job.exitcode:
            raise SystemExit("A training has failed.")
