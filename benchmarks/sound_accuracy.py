"""A model on the corpus's evaluation rows: `python -m benchmarks.sound_accuracy [MODEL]`."""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import soxr

from benchmarks import corpus
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model
from tussis.study.arrays import Samples
from tussis.study.scoring import Tally
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray


def _at_rate(rate: int) -> Callable[[Samples], SoundArray]:
    return lambda samples: SoundArray(soxr.resample(samples, corpus.RATE, rate), rate)


def _as_recorded(samples: Samples) -> SoundArray:
    return SoundArray(samples, corpus.RATE)


VARIANTS: dict[str, Callable[[Samples], SoundArray]] = {
    "-20 dB, 16 bits": lambda samples: _as_recorded(
        np.round(samples * 3276.8).astype(np.float32) * 2**-15
    ),
    "DC offset of 0.25": lambda samples: _as_recorded(samples + 0.25),
    "8 kHz": _at_rate(8000),
    "48 kHz": _at_rate(48_000),
}


def tally(
    model: Model, row: corpus.Row, variant: Callable[[Samples], SoundArray] = _as_recorded
) -> Tally:
    signals = Signals(variant(row.samples()))
    centers = [proposal.center for proposal in model.scan(signals).above(model.file.threshold)]
    return Tally.of(centers, list(row.coughs()), signals.seconds)


def _events(title: str, tallies: Sequence[Tally]) -> None:
    total, rng = sum(tallies, Tally()), np.random.default_rng(0)
    draws = rng.integers(len(tallies), size=(2000, len(tallies)))
    low, high = np.percentile(
        [sum((tallies[i] for i in d), Tally()).f1 or 0 for d in draws], [2.5, 97.5]
    )
    print(
        f"{title}: F1 {total.f1:.3f} (95%: {low:.2f} to {high:.2f}), {total.hits} hits, "
        f"{total.misses} misses, {total.false_alarms} false alarms, "
        f"count {total.hits + total.false_alarms}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default=DEFAULT)
    model, rows = load_model(parser.parse_args().model), corpus.rows("evaluate")
    print(f"{model.file.id} at its default threshold, {model.file.threshold}")

    test = [row for row in rows if row.source == "coughseg"]
    _events("coughseg/test", [tally(model, row) for row in test])
    for name, variant in VARIANTS.items():
        _events(f"  {name}", [tally(model, row, variant) for row in test])

    for source in ("everyday", "speech"):
        total, kinds = Tally(), Counter[str]()
        for row in rows:
            if row.source == source and row.label != "coughing":
                total += (one := tally(model, row))
                kinds[row.label] += one.false_alarms
        print(
            f"{source}: {total.false_alarms} false alarms in {total.seconds / 60:.1f} min, "
            f"{total.false_alarms_per_hour:.1f} an hour {dict((+kinds).most_common())}"
        )
    coughing = [tally(model, row).false_alarms > 0 for row in rows if row.label == "coughing"]
    print(f"everyday: a cough found in {sum(coughing)} of the {len(coughing)} coughing clips")


if __name__ == "__main__":
    main()
