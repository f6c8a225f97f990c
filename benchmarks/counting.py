"""Count and the shortlist, on composite days: `python -m benchmarks.counting`."""

import argparse
import copy
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import days, figures, simulated_rater
from benchmarks.days import Day
from benchmarks.simulated_rater import KEY, TURN, Rater
from tussis.detectors import shipped
from tussis.detectors.models import load_model
from tussis.formats import sound
from tussis.study.arrays import Times
from tussis.study.count import sample
from tussis.study.count.candidates import Candidates, Item
from tussis.study.count.shortlist import shortlist
from tussis.study.count.tiles import PAGE, seconds_for
from tussis.study.records import SLIPPED_IN, Recording
from tussis.study.results.check import Total, estimate
from tussis.study.scans.scan import Scan
from tussis.study.scans.scan_cache import load_scan, save_scan
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span, touched
from tussis.study.study import Study

_CHECK_SECONDS, _CHECKS_A_COUNT = 300, 50
# In every other count, this share of the bouts is hidden from the detector altogether.
_HIDDEN = 0.03


def scanned(day: Day, name: str) -> tuple[Scan, Signals, float]:
    """Return a model's scan of a day, which is kept in the cache, with its threshold."""
    model, signals = load_model(name), Signals(sound.read(day.path, days.FOLDER))
    kept = day.path.with_name(f"{day.path.stem}-{model.file.id}.npz")
    if not (scan := load_scan(kept, model.file.id)):
        began = time.process_time()
        save_scan(kept, scan := model.scan(signals))
        print(f"{model.file.id} scanned it in {time.process_time() - began:.0f} s of one core")
    return scan, signals, model.file.threshold


@contextmanager
def _study(seconds: float) -> Iterator[Study]:
    with tempfile.TemporaryDirectory() as folder, Study(Path(folder), "a", create=True) as study:
        study.edit("Add", put=[Recording(name="day", subject="many", seconds=seconds)])
        yield study


def _checked(
    rater: Rater, recording: Recording, left: Candidates, chances: Times, seed: int
) -> Total:
    """Hear a Check for five minutes, and return its estimate."""
    check, named = sample.draw(recording, "a", left, chances, _CHECK_SECONDS, seed), list[int]()
    rater.rng, answered, rater.seconds = np.random.default_rng([1, seed]), 0, 0.0
    while rater.seconds < _CHECK_SECONDS - PAGE and answered < len(check.draws):
        page, before = check.draws[answered : answered + PAGE], len(named)
        for index, (start, end, stratum) in enumerate(page, answered):
            is_slipped = stratum == SLIPPED_IN
            if rater.notices() if is_slipped else rater.pick([Item(Span(start, end))]):
                named.append(index)
        heard = sum(seconds_for(Span(start, end)) for start, end, _ in page)
        rater.spend(heard + TURN + KEY * (len(named) - before))
        answered += len(page)
    total = estimate(check, answered, named, len(check.known), int(rater.found.sum()))
    assert total is not None
    return total


def _without_some_bouts(scan: Scan, truth: Times, rng: np.random.Generator) -> Scan:
    hidden = truth[rng.random(len(truth)) < _HIDDEN / 2.5]
    spans = (Span(*row).widened(3) for row in hidden.tolist())
    return replace(scan, rows=scan.rows[~touched(scan.rows[:, 0], scan.rows[:, 1], spans)])


def _print_checks(title: str, totals: list[Total], truth: int) -> None:
    for part in ("all", "noticed"):
        guess, low, high = np.array([getattr(total, part) for total in totals]).T
        print(
            f"  {len(totals)} Checks, {title}, {part} sounds: mean estimate {guess.mean():.0f}, "
            f"median limits {np.median(low):.0f} to {np.median(high):.0f}, "
            f"covering {np.mean((low <= truth) & (truth <= high)):.1%}",
            flush=True,
        )


def counted(day: Day, minutes: float, counts: int) -> dict[str, figures.Curve]:
    """Count a day several times over, check each count many times, and return the curves."""
    (scan, signals, threshold), truth = scanned(day, shipped.NEWEST[0]), len(day.coughs)
    print(
        f"{truth} coughs: {len(scan.rows):,} candidates, {len(scan.above(threshold)):,} proposals"
    )
    totals: tuple[list[Total], list[Total]] = ([], [])
    curves: dict[str, list[tuple[float, int]]] = {}
    for seed in range(counts):
        rater, hides = Rater(day.coughs, np.random.default_rng(seed)), seed % 2
        own = _without_some_bouts(scan, day.coughs, rater.rng) if hides else scan
        with _study(signals.seconds) as study:
            chances = simulated_rater.count(rater, study, own, signals, threshold, 60 * minutes)
            left = Candidates.of(study, recording := study.recordings()[0], own)
        if not hides:
            share = max(found for spent, found in rater.curve if spent <= 60 * minutes) / truth
            print(f"  Count: {share:.1%} in {min(rater.seconds / 60, minutes):.1f} min", flush=True)
            curves.setdefault("Count", rater.curve)
        for number in range(seed * _CHECKS_A_COUNT, (seed + 1) * _CHECKS_A_COUNT):
            totals[hides].append(_checked(copy.deepcopy(rater), recording, left, chances, number))
    for title, some in zip(("as scanned", "with bouts hidden"), totals, strict=True):
        _print_checks(title, some, truth)
    old, _, threshold = scanned(day, shipped.FIRST[0])
    simulated_rater.one_by_one(rater := Rater(day.coughs, np.random.default_rng(0)), old, threshold)
    print(f"  Tussis 0.1.0: {rater.found.mean():.1%} in {rater.seconds / 60:.1f} min", flush=True)
    curves["Tussis 0.1.0, one proposal at a time"] = rater.curve
    return {
        name: ([spent / 60 for spent, _ in curve], [found / truth for _, found in curve])
        for name, curve in curves.items()
    }


def shortlisted(day: Day) -> None:
    (scan, signals, _), centers = scanned(day, shipped.NEWEST[0]), day.coughs.mean(axis=1)
    for minutes in (10, 20, 40):
        rows = shortlist(scan, Span(0, signals.seconds), minutes * signals.seconds / 1440)
        held = touched(centers, centers, (Span(*row) for row in rows[:, :2].tolist()))
        print(f"A shortlist of {minutes} min holds {held.mean():.1%} of {len(centers)} coughs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=("evaluate", "validation"), default="evaluate")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="coughs found against minutes")
    options = parser.parse_args()
    shortlisted(days.day(options.part, 800))
    panels = {
        f"A composite day with {coughs:,} coughs": counted(
            days.day(options.part, coughs), minutes, 4
        )
        for coughs, minutes in ((400, 20), (1200, 40))
    }
    if options.plot:
        axes = ("Minutes of a simulated rater", "Share of coughs confirmed")
        figures.save(options.plot, panels, axes, up=(0, 1))


if __name__ == "__main__":
    main()
