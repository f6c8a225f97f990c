"""Models in rooms and noise: `python -m benchmarks.sound_accuracy [MODEL...]`."""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import soxr

from benchmarks import conditions, corpus, figures
from benchmarks.conditions import LEVELS_DB, Scanned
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


def _events(scans: Sequence[Scanned], threshold: float) -> str:
    """Word the F1, with an interval from drawing whole recordings, and the count."""
    by_name = [[s for s in scans if s.name == name] for name in sorted({s.name for s in scans})]
    tallies = [conditions.tally(each, threshold) for each in by_name]
    total, rng = sum(tallies, Tally()), np.random.default_rng(0)
    draws = rng.integers(len(tallies), size=(500, len(tallies)))
    low, high = np.percentile(
        [sum((tallies[i] for i in d), Tally()).f1 or 0 for d in draws], [2.5, 97.5]
    )
    count = (total.hits + total.false_alarms) / (total.hits + total.misses) - 1
    return f"F1 {total.f1:.3f} (95%: {low:.2f} to {high:.2f}), count {count:+.1%}"


def _measure(model: Model, part: str) -> dict[str, float]:
    """Print a line for each condition, and return the sensitivities."""
    threshold, found = model.file.threshold, {}
    print(f"{model.file.id} at its own threshold, {threshold}, on the {part} rows", flush=True)
    for name, cases in conditions.CONDITIONS.items():
        scans = conditions.scanned(model, cases(part))
        total = conditions.tally(scans, threshold)
        if total.sensitivity is not None:
            found[name] = total.sensitivity
            more = f", {_events(scans, threshold)}" if name in ("clean", "room", "far") else ""
            coughs = total.hits + total.misses
            print(f"{name}: found {total.sensitivity:.3f} of {coughs}{more}", flush=True)
        elif scans:
            kinds = Counter(s.name for s in scans for score in s.rows[:, 3] if score >= threshold)
            rate, hours = total.false_alarms_per_hour, total.seconds / 3600
            print(f"{name}: {rate:.1f} false alarms an hour, in {hours:.1f} h: {dict(kinds)}")
    timed = [row for row in corpus.rows(part) if row.source == "coughseg"]
    for name, variant in {"as recorded": _as_recorded, **VARIANTS}.items():
        total = sum((tally(model, row, variant) for row in timed), Tally())
        print(f"clean, {name}: count {total.hits + total.false_alarms}", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", metavar="MODEL", default=[DEFAULT])
    parser.add_argument("--part", choices=("evaluate", "validation"), default="evaluate")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="sensitivity against noise")
    options = parser.parse_args()
    found = {name: _measure(load_model(name), options.part) for name in options.models}
    if options.plot:
        noise = {"talk": "Talk, in a room", "far talk": "Talk, across a room", "kitchen": "Kitchen"}
        panels = {
            title: {
                model: (LEVELS_DB, [shares[f"{kind} {db} dB"] for db in LEVELS_DB])
                for model, shares in found.items()
            }
            for kind, title in noise.items()
        }
        axes = ("Cough over noise (dB)", "Share of coughs found, on composites")
        figures.save(options.plot, panels, axes, up=(0, 1))


if __name__ == "__main__":
    main()
