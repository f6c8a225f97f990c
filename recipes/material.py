"""What the shipped models learn from: the `train` part of the corpus, and synthetic sounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks import corpus
from recipes.labelling import model_labelled, single_cough
from tussis.detectors.features import MelFeatures
from tussis.detectors.model import Model
from tussis.detectors.training import rooms
from tussis.detectors.training.blends import blended_bout
from tussis.detectors.training.clips import Clip, Pool
from tussis.detectors.training.ill_coughs import ill_bout, made_ill
from tussis.detectors.training.nuisances import laugh, nuisance
from tussis.detectors.training.scenes import Scenes
from tussis.study.arrays import Samples
from tussis.study.spans import Span, subtract

BANDS = 64
FEATURES = MelFeatures.design(rate=corpus.RATE, hop=320, window=512, bands=BANDS)
CREDITS = [
    "CoughSegmentation labels: R. V. Sharan, 2023. CC BY 4.0",
    "COUGHVID sound: L. Orlandic, T. Teijeiro, D. Atienza, 2021. CC BY 4.0",
    "covid19-cough/dataset: its contributors. CC0",
    "DCASE 2016 task 2: G. Lafay, E. Benetos, M. Lagrange. CC BY 3.0",
    "ESC-10: K. J. Piczak, and the Freesound authors it credits. CC BY 3.0",
    "LibriSpeech: V. Panayotov, G. Chen, D. Povey, S. Khudanpur. CC BY 4.0",
    "Speech Commands 0.02: P. Warden. CC BY 4.0",
    "Music from librosa/data: Kevin MacLeod, Karissa Hobbs and others. CC BY 3.0, public domain",
]
FIELD_CREDITS = [
    "Aachen Impulse Response database: M. Jeub, M. Schäfer, P. Vary. MIT",
    "Coswara: LEAP Lab, Indian Institute of Science. CC BY 4.0",
    "ghchen99/cough-classification: G. Chen. MIT",
    "Kitchen20: M. Moreaux and others. Apache 2.0",
    "Ambience from rafaelmardojai/blanket, and the authors it credits. CC0, CC BY, public domain",
]
_LOOK_ALIKES = ("clearthroat", "laughter", "person sneeze")
# For each kind of real sound: its weight as the main sound, its weight behind one, and its speed.
_KINDS = {
    "coughseg": (2, 1, 1.5),
    "esc10": (1.5, 1.5, 1.8),
    "office": (0.8, 0.3, 1.6),
    "look-alikes": (1.3, 0, 1.4),
    "speech": (1.5, 4, 1.4),
    "commands": (0.8, 0, 1.8),
    "music": (0.2, 0.5, 1.5),
    "coswara": (1.2, 0.5, 1.6),
    "kitchen": (1.8, 4, 1.6),
    "phone": (0.4, 0.7, 1.4),
    "ambience": (0.2, 1, 1.4),
}


def clips(wanted: Callable[[corpus.Row], bool]) -> list[Clip]:
    return [Clip(row.samples(), row.coughs()) for row in corpus.all_rows("train") if wanted(row)]


def _kind(row: corpus.Row) -> str:
    return "look-alikes" if row.label in _LOOK_ALIKES else row.source


def _between_coughs(timed: Sequence[Clip]) -> list[Clip]:
    """Cut out the breaths and rustles around the coughs. Alone, they are as loud as any sound."""
    pauses = []
    for clip in timed:
        whole = Span(0, len(clip.samples) / corpus.RATE)
        for start, end in subtract([whole], (Span(s - 0.05, e + 0.15) for s, e in clip.coughs)):
            if end - start > 0.6:
                pauses.append(Clip(clip.samples[int(start * corpus.RATE) : int(end * corpus.RATE)]))
    return pauses


def _rooms(rng: np.random.Generator, count: int) -> list[Samples]:
    """Draw responses, two in five of them measured. Most of those are heard from another place."""
    measured: dict[str, list[Samples]] = {}
    for row in corpus.rows("train", "field"):
        if row.label == "room":
            response = rooms.from_direct_sound(row.samples())[: corpus.RATE]
            measured.setdefault(row.group, []).append(response)
    drawn = [rooms.random_room(rng, corpus.RATE) for _ in range(3 * count // 5)]
    while len(drawn) < count:
        room = measured[rng.choice(sorted(measured))]
        response = room[rng.integers(len(room))]
        moved = rooms.with_echo(response, corpus.RATE, rng.uniform(-10, 12))
        drawn.append(moved if rng.random() < 0.7 else response)
    return drawn


def _loudest(samples: Samples, seconds: float) -> Samples:
    """Cut `seconds` out of a sound, from just before its peak."""
    first = max(int(np.abs(samples).argmax()) - corpus.RATE // 20, 0)
    piece = samples[first : first + int(seconds * corpus.RATE)]
    return piece * np.minimum(np.linspace(3, 0, len(piece), dtype=np.float32), 1)


@dataclass(frozen=True)
class Material:
    """The pools of a training, and their account for a model's card."""

    coughs: list[Pool]
    others: list[Pool]
    backgrounds: list[Pool]
    rooms: list[Samples]
    card: dict[str, Any]

    def scenes(self, features: MelFeatures, rng: np.random.Generator, **options: Any) -> Scenes:
        pools = (self.coughs, self.others, self.backgrounds)
        return Scenes(features, *pools, self.rooms, rng, **options)


def gather(labeller: Model, rng: np.random.Generator, nuisances: int = 8000) -> Material:
    """Read the training rows, let `labeller` time the untimed coughs, and add synthetic sounds."""
    rate, rows = corpus.RATE, corpus.all_rows("train")
    timed = clips(lambda row: len(row.coughs()) > 0)
    untimed = [
        model_labelled(labeller, r.samples()) for r in rows if r.is_untimed and r.source != "phone"
    ]
    untimed = [clip for clip in untimed if len(clip.coughs)]
    cut = [
        single_cough(labeller, r.samples()) for r in rows if r.is_untimed and r.source == "phone"
    ]
    whole = [*timed, *timed, *(clip for clip in untimed if not len(clip.unsplit))]
    ill = [ill_bout(rng, whole, rate) for _ in range(nuisances // 2)]
    blends = [blended_bout(rng, whole, rate) for _ in range(nuisances // 2)]
    coughs = [
        Pool(timed, 3.5, 1.2),
        Pool(untimed, 4.5, 1.2),
        Pool(cut, 0.5, 1.2),
        Pool(ill, 2, 1.15),
        Pool(blends, 2, 1.2),
    ]

    real: dict[str, list[Clip]] = {kind: [] for kind in _KINDS}
    for row in rows:
        if row.label not in ("cough", "room"):
            real[_kind(row)].append(Clip(row.samples()))
    sources = [c.samples for k in ("esc10", "speech", "kitchen", "coswara") for c in real[k]]
    vowels = [_loudest(row.samples(), 1.5) for row in rows if row.label == "voice"]
    synthetic = [Clip(nuisance(rng, sources)) for _ in range(nuisances)]
    synthetic += [Clip(laugh(rng, vowels[i % len(vowels)])) for i in range(nuisances // 10)]
    for index in rng.integers(len(sources), size=nuisances // 10):
        synthetic.append(Clip(made_ill(rng, _loudest(sources[index], rng.uniform(0.2, 0.6)), rate)))
    backwards = [Clip(clip.samples[::-1].copy()) for clip in timed + untimed]
    others = [Pool(real[kind], weight, speed) for kind, (weight, _, speed) in _KINDS.items()]
    others += [Pool(synthetic, 5, 1.3), Pool(backwards, 0.2, 1.3)]
    others.append(Pool(_between_coughs(timed), 1.2, 1.3))
    backgrounds = [Pool(real[kind], weight, speed) for kind, (_, weight, speed) in _KINDS.items()]
    backgrounds.append(Pool(synthetic, 1.5, 1.3))

    training_set = {
        "timed_recordings": len(timed),
        "timed_coughs": sum(len(clip.coughs) for clip in timed),
        "model_labelled_clips": len(untimed) + len(cut),
        "model_labelled_coughs": sum(len(clip.coughs) for clip in untimed + cut),
        "labelled_by": labeller.file.id,
        "synthetic_bouts": len(ill) + len(blends),
        "real_negative_clips": {kind: len(each) for kind, each in real.items()},
        "synthetic_negative_clips": len(synthetic),
    }
    card = {"training_set": training_set, "credits": CREDITS + FIELD_CREDITS}
    return Material(coughs, others, backgrounds, _rooms(rng, 1000), card)
