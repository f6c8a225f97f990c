"""Wake-Cough's 11 classes, ten words and the cough: `python -m benchmarks.spotting [--depth N]`.

The network learns from the `train` part for a fixed number of epochs. It is judged on the words of
the `validation` speakers and the coughs of the `evaluate` recordings.
"""

import argparse
import io
import time
from collections.abc import Iterator

import numpy as np
import soundfile
import torch
from sklearn.metrics import cohen_kappa_score
from torch import Tensor

from benchmarks import corpus
from tussis.detectors.options import DEFAULT_DEPTH, DEPTHS
from tussis.detectors.runtime import Graph
from tussis.detectors.training import spotting, window_networks
from tussis.detectors.training.onnx_export import to_onnx
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.network import Windows
from tussis.study.arrays import Samples

CLASSES = ("cough", "yes", "no", "up", "down", "left", "right", "on", "off", "stop", "go")
# About as many coughs as there are of each word.
_COUGHS_A_PERSON = 4
_SNR_DB = (34, 73)


def _through_opus(samples: Samples) -> Samples:
    """The corpus keeps its words as Opus, so coughs would stand out without it."""
    file = io.BytesIO()
    soundfile.write(file, samples, corpus.RATE, format="OGG", subtype="OPUS")
    file.seek(0)
    decoded: Samples = soundfile.read(file, dtype="float32")[0]
    return decoded


def _events(words_from: str, coughs_from: str) -> Iterator[tuple[Samples, corpus.Row]]:
    for row in corpus.rows(words_from):
        if row.source == "commands" and row.label in CLASSES:
            yield row.samples(), row
    for row in corpus.rows(coughs_from):
        for first, last in (row.coughs()[:_COUGHS_A_PERSON] * corpus.RATE).astype(int):
            yield _through_opus(row.samples()[first:last][: corpus.RATE]), row


def _alike(event: Samples, background: Samples, rng: np.random.Generator) -> Samples:
    """A second, centered on the event's energy, over background noise at the paper's ratios."""
    middle = round(float(np.average(np.arange(len(event)), weights=event**2 + 1e-20)))
    second = np.pad(event, corpus.RATE // 2)[middle : middle + corpus.RATE]
    gain = second.std() / (background.std() + 1e-9) * 10 ** (-rng.uniform(*_SNR_DB) / 20)
    return np.asarray(second + gain * np.resize(background, corpus.RATE), np.float32)


def examples(words_from: str, coughs_from: str, seed: int) -> tuple[list[Tensor], set[str]]:
    """Pictures and classes, and the people that they come from."""
    windows, rng = Windows(window_networks.untrained("wake-cough")), np.random.default_rng(seed)
    noises = [row.samples() for row in corpus.rows("train") if row.label == "silence"]
    events = list(_events(words_from, coughs_from))
    seconds = (_alike(event, noises[rng.integers(len(noises))], rng) for event, _ in events)
    pictures = torch.from_numpy(np.stack([windows.picture(second) for second in seconds]))
    classes = torch.tensor([CLASSES.index(row.label) for _, row in events])
    return [pictures, classes], {row.group for _, row in events}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depth", type=int, choices=DEPTHS, default=DEFAULT_DEPTH)
    parser.add_argument("--epochs", type=int, default=30)
    options = parser.parse_args()
    taught, teachers = examples("train", "train", 0)
    (pictures, classes), people = examples("validation", "evaluate", 1)
    assert not teachers & people

    torch.manual_seed(0)
    began, (_, frames, bands) = time.process_time(), pictures.shape
    network = spotting.Spotter(frames, bands, len(CLASSES), options.depth)
    watch = Watch(error=lambda loss, _: print(f"{loss:.2f}", end=" ", flush=True))
    window_networks.train_network(network, spotting.DESIGN, taught, (), options.epochs, watch)
    minutes = (time.process_time() - began) / 60

    graph = Graph(to_onnx(network, [pictures[:2]], free_axis=0))
    truth, said = classes.numpy(), graph.run(pictures.numpy()).argmax(axis=1)
    right, cough = said == truth, truth == 0
    print(
        f"\nResNet-{options.depth}, {len(taught[1]):,} events in {minutes:.1f} min. "
        f"On {len(truth)} events of {len(people)} other people: accuracy {right.mean():.1%}, "
        f"kappa {cohen_kappa_score(truth, said):.3f}; words alone {right[~cough].mean():.1%}; "
        f"{right[cough].sum()} of {cough.sum()} coughs found, "
        f"{(said[~cough] == 0).sum()} words taken for one"
    )


if __name__ == "__main__":
    main()
