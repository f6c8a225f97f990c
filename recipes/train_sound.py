"""The recipe of the shipped sound models: `python -m recipes.train_sound --out FOLDER`.

It takes about two and a half hours on two cores, and goes on from what is in FOLDER already.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from benchmarks import corpus
from benchmarks.validation import validated
from recipes import material, networks, rocket
from recipes.calibration import calibrated
from recipes.material import Material
from tussis.detectors import shipped, threads
from tussis.detectors.adapting import Network, moments_of
from tussis.detectors.cnn import Cnn
from tussis.detectors.model_file import SUFFIX, ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.second_opinion import SecondOpinion
from tussis.detectors.training.clips import Clip
from tussis.detectors.training.rooms import in_room
from tussis.study.signal.sound import SoundArray


def with_moments(network: Network, pools: Material) -> ModelFile:
    """Add what Adapt must keep: the last layer's inputs on the training coughs, and elsewhere."""
    rng = np.random.default_rng(0)

    def heard(clip: Clip) -> SoundArray:
        room = pools.rooms[rng.integers(len(pools.rooms))]
        return SoundArray(
            in_room(clip.samples, room) if rng.random() < 0.5 else clip.samples, corpus.RATE
        )

    clips = [clip for pool in pools.coughs for clip in pool.clips[:400]]
    coughs = ((sound, start) for c in clips for sound in [heard(c)] for start, _ in c.coughs)
    others = (
        (heard(clip), rng.random() * len(clip.samples) / corpus.RATE)
        for pool in pools.others
        for clip in pool.clips[:150]
    )
    moments = {
        "cough_moments": moments_of(network, coughs),
        "other_moments": moments_of(network, others),
    }
    return replace(network.file, arrays=network.file.arrays | moments)


def finish_networks(pools: Material, work: Path, number: int, seed: int) -> list[ModelFile]:
    """Return Duo and the CNN as they are shipped, from the networks of round `number`."""
    bare = networks.files_of(work, number)
    cnn = with_moments(Cnn(bare["cnn"]), pools)
    second = with_moments(SecondOpinion(bare["second"]), pools)
    card = pools.card | {"recipe": {"seed": seed, "rounds": networks.ROUNDS}}
    files = calibrated(cnn, second, rival=load_model(shipped.FIRST[0]))
    return [replace(file, card=card | file.card) for file in files]


def finish_rocket(pools: Material, work: Path, seed: int) -> ModelFile:
    if not (kept := work / f"rocket{SUFFIX}").exists():
        rocket.train(pools.scenes(material.FEATURES, np.random.default_rng(seed)), seed).save(kept)
    recipe = {"seed": seed, "scenes": rocket.SCENES, "mined_scenes": rocket.MINED_SCENES}
    file = replace(ModelFile.load(kept), card=pools.card | {"recipe": recipe})
    return validated(file, rival=load_model(shipped.by_name(shipped.FIRST)["rocket"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    work, seed = options.out, options.seed
    work.mkdir(parents=True, exist_ok=True)
    # One thread each, so that the sums, and with them the weights, do not depend on the machine.
    threadpool_limits(1)
    threads.allow(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)

    for number in range(len(networks.ROUNDS)):
        pools = networks.material_for(work, number, seed)
        networks.train_round(pools, work, number, seed)
    for file in (*finish_networks(pools, work, number, seed), finish_rocket(pools, work, seed)):
        file.save(work / f"{file.id}{SUFFIX}")
        print(f"{file.id}: threshold {file.threshold}")


if __name__ == "__main__":
    main()
