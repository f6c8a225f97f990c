"""Automatic alignment on composites: `python -m benchmarks.alignment [dense] [sparse]`."""

import argparse
import time
from dataclasses import replace
from itertools import permutations

import numpy as np

from benchmarks import daily_motion, motion_corpus
from benchmarks.composites import composite
from benchmarks.worn_days import WornDay, worn_day
from tussis.app.scans.sync import coughs_around
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model
from tussis.study.arrays import Times
from tussis.study.signal.sync.automatic import Alignment, align
from tussis.study.signal.sync.prior import Prior
from tussis.study.signal.time_map import TimeMap

# An hour, on half of the days. That is about what the default model gives on busy sound.
_FALSE_ALARMS = 6


def _print_errors(title: str, errors: list[Times], tried: int) -> None:
    medians, pooled = np.array([np.median(each) for each in errors]), np.concatenate(errors)
    median, ninetieth = 1000 * np.percentile(pooled, [50, 90])
    print(
        f"{title}: confident on {len(errors)} of {tried}. Error at their coughs: median "
        f"{median:.0f} ms, 90th percentile {ninetieth:.0f} ms. Median of each: at most 40 ms in "
        f"{(medians <= 0.04).sum()}, worst {1000 * medians.max():.0f} ms",
        flush=True,
    )


def dense(model: Model, seed: int) -> None:
    """Measure on minutes of prompted coughing, with steep drift and a jump."""
    subjects, errors, unrelated = motion_corpus.subjects(), [], []
    for number, subject in enumerate(each for each in subjects for _ in range(5)):
        made = composite(subject, seed + number, coughs_from="validation")
        rows = model.scan(made.signals).rows
        starts, scores = rows[rows[:, 3] >= 0.5][:, [0, 3]].T.tolist()
        if (found := align(made.signals, starts, scores)).confident:
            errors.append(np.abs(TimeMap(found.anchors).to_motion(made.audio) - made.motion))
        unrelated += [
            align(replace(made.signals, motion=other.signals.motion), starts, scores).confident
            for other in subjects
            if other is not subject
        ]
    _print_errors("Dense", errors, 5 * len(subjects))
    print(f"Confident on {sum(unrelated)} of {len(unrelated)} pairs with another subject's motion")


def _proposed(model: Model, day: WornDay, seed: int) -> list[list[float]]:
    """Return the starts and scores of the coughs that are found, and of made-up false alarms."""
    rng, sound = np.random.default_rng(seed), day.signals.sound
    assert sound is not None
    found = coughs_around(model, sound, np.concatenate([day.own, day.others]))
    count = round(_FALSE_ALARMS * day.signals.seconds / 3600) * (seed // 2 % 2)
    alarms = np.column_stack(
        [rng.uniform(0, day.signals.seconds, count), rng.beta(1, 2, count) / 2 + 0.5]
    )
    return list(np.vstack([found, alarms]).T.tolist())


def _errors(day: WornDay, found: Alignment) -> list[Times]:
    mapped = TimeMap(found.anchors).to_motion(day.own)
    return [np.abs(mapped - day.to_motion(day.own))] if found.confident else []


def sparse(model: Model, seed: int) -> None:
    """Measure on days of 4 to 24 hours with few coughs, half of them crowded with other jolts."""
    wearers = daily_motion.wearers()
    for own, others in ((25, 8), (12, 4)):
        errors, helped, guessed, seconds, made = [], [], 0, 0.0, []
        for number, wearer in enumerate(4 * wearers):
            hours, key = (4, 8, 16, 24)[number // len(wearers)], seed + number + number // 10
            day = worn_day(wearer, key, hours=hours, crowded=bool(key % 2), own=own, others=others)
            starts, scores = _proposed(model, day, key)
            made.append((day.signals, starts, scores))
            began = time.process_time()
            errors += _errors(day, found := align(day.signals, starts, scores))
            seconds = max(seconds, time.process_time() - began)
            if not found.confident:
                truth = day.to_motion(day.own)
                off = (TimeMap(each.anchors).to_motion(day.own) - truth for each in found.guesses)
                guessed += any(np.median(np.abs(each)) < 0.1 for each in off)
                prior = Prior(anchors=[(day.own[0], truth[0] + 0.1)])
                helped += _errors(day, align(day.signals, starts, scores, prior=prior))
        _print_errors(f"{own} coughs, and {others} of others", errors, len(made))
        right = sum(np.median(each) < 0.1 for each in helped)
        print(
            f"  Of the rest, {guessed} had the truth among their guesses. With one anchor, "
            f"{len(helped)} were confident and {right} right. At most {seconds:.0f} s of one core",
            flush=True,
        )
        if own == 25:
            pairs = [*permutations(made[:10], 2), *permutations(made[10:20], 2)]
            pairs += zip(made[20:], np.roll(np.array(made[20:], object), 1, axis=0), strict=True)
            wrong = [align(replace(a[0], motion=b[0].motion), *a[1:]).confident for a, b in pairs]
            print(f"  Confident on {sum(wrong)} of {len(wrong)} unrelated pairs", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (dense, sparse)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--first-seed", type=int, default=1000)
    options = parser.parse_args()
    for name in options.parts or parts:
        parts[name](load_model(DEFAULT), options.first_seed)


if __name__ == "__main__":
    main()
