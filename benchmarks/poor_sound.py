"""How well the estimate of poor sound holds: `python -m benchmarks.poor_sound`.

Each timed recording is spoilt in several ways, by noise, muffling and clipping. The estimate gets
the level of its coughs, as the rest of a recording would give it, and is set against what is found.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from benchmarks import conditions, corpus
from benchmarks.conditions import Case
from tussis.detectors import audibility
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model
from tussis.detectors.training.channel import coloured_noise, log_uniform, muffled
from tussis.detectors.training.rooms import in_room
from tussis.study.arrays import Samples, Times

_WAYS = 20
_EDGES = (0, 0.3, 0.6, audibility.POOR, 0.9, 1.01)


def _spoilt(part: str, case: Case, rng: np.random.Generator) -> tuple[Case, Case]:
    """Return the case in a room; and the same with noise, and perhaps muffled or clipped."""
    heard = in_room(case.samples, conditions.measured_room(part, rng))
    heard *= np.float32(0.05 / conditions.cough_level(heard, case.coughs))
    source = rng.choice(["speech", "kitchen", "steady"])
    noise: Samples = (
        coloured_noise(rng, len(heard))
        if source == "steady"
        else conditions.bed(part, source, rng, len(heard))
    )
    spoilt = conditions.over(heard, case.coughs, noise, rng.uniform(-15, 35))
    if rng.random() < 0.3:
        spoilt = muffled(spoilt, log_uniform(rng, 150, 2000), corpus.RATE, 4)
    if rng.random() < 0.25:
        # The recorder's gain is too high, for the rest of the recording too.
        gain = np.float32(log_uniform(rng, 10, 1000))
        heard, spoilt = (np.clip(gain * each, -1, 1) for each in (heard, spoilt))
    return Case(case.name, heard, case.coughs), Case(case.name, spoilt, case.coughs)


def _trials(model: Model, part: str) -> Iterator[tuple[Times, int, int]]:
    rng = np.random.default_rng(0)
    for case in [each for each in conditions.clean(part) if len(each.coughs)] * _WAYS:
        heard, spoilt = _spoilt(part, case, rng)
        (scan,) = conditions.scanned(model, [spoilt])
        found = conditions.tally([scan], model.file.threshold)
        cough_db = audibility.measure(heard.sound, heard.coughs).coughs[0]
        levels = audibility.measure(spoilt.sound, scan.rows[scan.rows[:, 3] >= 0.5, :2])
        yield audibility.signs(levels, cough_db)[0], found.hits, found.misses


def trials(model: Model, part: str) -> tuple[Times, Times, Times]:
    """Return for each spoilt recording its signs, and how many coughs were found and missed."""
    signs, found, missed = map(np.array, zip(*_trials(model, part), strict=True))
    return signs, found, missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=("evaluate", "validation"), default="evaluate")
    signs, found, missed = trials(model := load_model(DEFAULT), parser.parse_args().part)
    chances = 1 / (1 + np.exp(-signs @ model.file.settings["audibility"]))
    for low, high in pairwise(_EDGES):
        within = (chances >= low) & (chances < high)
        hits, coughs = found[within].sum(), (found + missed)[within].sum()
        print(f"Estimated {low:.1f} to {high:.1f}: found {hits / max(coughs, 1):.2f} of {coughs}")


if __name__ == "__main__":
    main()
