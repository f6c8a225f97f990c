"""Who coughed: `python -m benchmarks.coughers [--tuning] [--embedding NAME_OR_ONNX]`.

One recording is one person. Each draw takes some people, keeps one cough of each to test, and
enrols the rest. Settings are chosen with `--tuning`, on people who are not reported on.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks import corpus, cougher_corpus
from tussis.detectors import coughers
from tussis.detectors.training import channel, rooms
from tussis.study.arrays import Samples
from tussis.study.signal.sound import SoundArray, duration
from tussis.study.spans import Span

_TESTS = 1400


@dataclass(frozen=True)
class Draw:
    known: Samples
    names: list[str]
    tests: Samples
    truth: list[str]
    strangers: Samples


def draws(people: Sequence[Samples], size: int, *, early: bool = False) -> Iterator[Draw]:
    """With `early`, each person's first three coughs are enrolled, and a later one is tested."""
    rng, made = np.random.default_rng(size), 0
    eligible = [i for i, own in enumerate(people) if len(own) > 3 or not early]
    while made < _TESTS:
        chosen = rng.choice(eligible, size, replace=False).tolist()
        tested = {i: int(rng.integers(3 * early, len(people[i]))) for i in chosen}
        enrolled = [people[i][:3] if early else np.delete(people[i], tested[i], 0) for i in chosen]
        if max(map(len, enrolled)) >= coughers.FEWEST_ASSIGNED:
            made += size
            rest = [own[rng.integers(len(own))] for i, own in enumerate(people) if i not in tested]
            yield Draw(
                np.concatenate(enrolled),
                [str(i) for i, own in zip(chosen, enrolled, strict=True) for _ in own],
                np.array([people[i][tested[i]] for i in chosen]),
                [str(i) for i in chosen],
                np.array(rest),
            )


def accuracy(people: Sequence[Samples], size: int, classifier: str, early: bool = False) -> float:
    """The share of coughs given the right name, where unknown is not an answer."""
    right = [
        np.array(coughers.suggest(d.known, d.names, d.tests, classifier, unknown=False)) == d.truth
        for d in draws(people, size, early=early)
    ]
    return float(np.mean(right))


def with_strangers(people: Sequence[Samples], size: int, early: bool = False) -> str:
    kept, rejected = [], []
    for draw in draws(people, size, early=early):
        said = coughers.suggest(draw.known, draw.names, np.vstack([draw.tests, draw.strangers]))
        kept += [name == truth for name, truth in zip(said, draw.truth, strict=False)]
        rejected += [name is None for name in said[size:]]
    return f"enrolled kept and named {np.mean(kept):.1%}, strangers unknown {np.mean(rejected):.1%}"


def _elsewhere(cough: Samples, embedding: str, rng: np.random.Generator) -> Samples:
    """Its vector after a synthetic room and microphone, which no other cough shares."""
    spectrum = np.fft.rfft(rooms.in_room(cough, rooms.random_room(rng, corpus.RATE)))
    spectrum *= np.sqrt(channel.microphone(rng, len(spectrum), corpus.RATE))
    sound = SoundArray(np.fft.irfft(spectrum).astype(np.float32), corpus.RATE)
    return coughers.embed(sound, [Span(0, duration(sound))], embedding)


def by_sound(embedding: str, tuning: bool) -> None:
    everyone = cougher_corpus.to_tune_on() if tuning else cougher_corpus.to_report_on()
    people = [coughers.embed(person.sound, person.coughs, embedding) for person in everyone]
    print(f"{embedding}: {len(people)} people, {sum(map(len, people))} coughs")
    for size in (5, 14, len(people)):
        scores = (f"{c} {accuracy(people, size, c):.1%}" for c in coughers.CLASSIFIERS)
        print(f"  {size} coughers:", ", ".join(scores), flush=True)
    early = accuracy(people, 14, coughers.DEFAULT_CLASSIFIER, early=True)
    print(f"  14 coughers, the first three coughs enrolled: {early:.1%}")
    rng = np.random.default_rng(0)
    moved = [np.vstack([_elsewhere(c, embedding, rng) for c in each.cuts()]) for each in everyone]
    score = accuracy(moved, 14, coughers.DEFAULT_CLASSIFIER)
    print(f"  14 coughers, each cough in a synthetic room and microphone: {score:.1%}")
    for size in (1, 5, 14):
        print(f"  {size} enrolled: {with_strangers(people, size)}", flush=True)
    print(f"  1 enrolled, by the first three coughs: {with_strangers(people, 1, early=True)}")


def speed() -> None:
    samples = np.random.default_rng(0).normal(0, 0.1, 600 * corpus.RATE).astype(np.float32)
    spans = [Span(0.4 * index, 0.4 * index + 0.35) for index in range(1500)]
    began = time.process_time()
    vectors = coughers.embed(SoundArray(samples, corpus.RATE), spans)
    coughers.suggest(vectors[:100], list("abcde" * 20), vectors[100:])
    print(f"1,500 coughs, embedded and named: {time.process_time() - began:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    parser.add_argument("--embedding", action="append", metavar="NAME_OR_ONNX")
    options = parser.parse_args()
    for embedding in options.embedding or coughers.EMBEDDINGS:
        by_sound(embedding, options.tuning)
    speed()


if __name__ == "__main__":
    main()
