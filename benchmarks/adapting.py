"""Adapt, on long composites with one recurring nuisance: `python -m benchmarks.adapting`.

A nuisance is a real sound that fools the default model. It recurs at varied speed and level, among
real coughs. The first 30 proposals are decided by the known truth, and the remainder is judged.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import soxr

from benchmarks import corpus
from tussis.detectors.adapting import adapt
from tussis.detectors.learning import compare
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model
from tussis.detectors.training.channel import coloured_noise
from tussis.detectors.training.rooms import in_room, random_room
from tussis.study.arrays import Samples
from tussis.study.datasets.labelled import Labelled
from tussis.study.records import Mark, Recording, Rejection
from tussis.study.scoring import TOLERANCE, Tally
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span

_DECISIONS = 30


def nuisances(model: Model, part: str) -> Iterator[tuple[str, Samples]]:
    """From each clip without coughs, its highest-scoring sound, if that nears the threshold."""
    for row in corpus.rows(part):
        if row.source in ("everyday", "esc10", "office") and not row.label.startswith("cough"):
            samples = row.samples()
            found = model.scan(Signals(SoundArray(samples, corpus.RATE))).above(
                model.file.threshold / 2
            )
            if best := max(found, key=lambda proposal: proposal.score, default=None):
                first, last = (
                    max(int(t * corpus.RATE), 0) for t in (best.start - 0.5, best.end + 0.5)
                )
                yield row.label, samples[first:last]


def composite(nuisance: Samples, part: str, seed: int) -> Labelled:
    """Every cough recording of that part, each followed by the nuisance four times."""
    rng, pieces, marks, at = np.random.default_rng(seed), [], [], 0.0
    rows = [row for row in corpus.rows(part) if len(row.coughs())]
    recording = Recording(name="composite", subject="many", seconds=0)
    for index in rng.permutation(len(rows)).tolist():
        parts = [rows[index].samples()]
        for start, end in (rows[index].coughs() + at).tolist():
            marks.append(
                Mark(
                    recording=recording.id, rater="", start=start, end=end, center=(start + end) / 2
                )
            )
        for _ in range(4):
            varied = soxr.resample(nuisance, corpus.RATE * rng.uniform(0.9, 1.1), corpus.RATE)
            varied = np.pad(varied / np.abs(varied).max() * rng.uniform(0.1, 0.8), corpus.RATE // 2)
            room = random_room(rng, corpus.RATE)
            parts.append(in_room(varied, room) if rng.random() < 0.3 else varied)
        pieces += parts
        at += sum(map(len, parts)) / corpus.RATE
    samples = np.concatenate(pieces).astype(np.float32)
    samples += np.float32(0.0005) * coloured_noise(rng, len(samples))
    recording = replace(recording, seconds=at)
    return Labelled(
        recording, Signals(SoundArray(samples, corpus.RATE)), marks, reviewed=[recording.whole]
    )


def reviewed(
    model: Model, truth: Labelled, *, rejections_only: bool = False
) -> tuple[Labelled, Labelled, Tally]:
    """The decisions; the truth of the unseen remainder; and the model's tally there."""
    (comparison,) = compare(model, [truth], TOLERANCE)
    threshold = model.file.threshold
    wrong = comparison.false_alarms(threshold)
    # A second proposal inside a cough is a matter of counting, and not a nuisance.
    wrong = [p for p in wrong if not any(mark.span.holds(p.center) for mark in truth.marks)]
    seen = wrong[:20] if rejections_only else comparison.scan.above(threshold)[:_DECISIONS]
    said = [
        {"recording": "", "rater": "", "start": p.start, "end": p.end, "center": p.center}
        for p in seen
    ]
    marks = [Mark(**s) for s, p in zip(said, seen, strict=True) if p not in wrong]  # type: ignore[arg-type]
    rejections = [Rejection(**s) for s, p in zip(said, seen, strict=True) if p in wrong]  # type: ignore[arg-type]
    rest = [Span(seen[-1].end + 1 if seen else 0, truth.recording.seconds)]
    decided = replace(truth, marks=marks, rejections=rejections, reviewed=[])
    return (
        decided,
        replace(truth, reviewed=rest),
        replace(comparison, reviewed=rest).tally(threshold),
    )


def trial(
    model: Model, truth: Labelled, *, rejections_only: bool = False
) -> tuple[Tally, Tally] | None:
    """Before and after. None if the nuisance is too rare among the decisions to be one."""
    decided, rest, before = reviewed(model, truth, rejections_only=rejections_only)
    if len(decided.rejections) < (20 if rejections_only else 5):
        return None
    (after,) = compare(adapt([decided]), [rest], TOLERANCE)
    return before, after.tally(model.file.threshold)


def _line(title: str, before: Tally, after: Tally) -> None:
    print(
        f"{title}: false alarms {before.false_alarms} to {after.false_alarms}, "
        f"sensitivity {before.sensitivity:.1%} to {after.sensitivity:.1%}",
        flush=True,
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=("evaluate", "validation"), default="evaluate")
    part, model = parser.parse_args(arguments).part, load_model(DEFAULT)
    for seed, (label, nuisance) in enumerate(nuisances(model, part)):
        truth = composite(nuisance, part, seed)
        for title, only in ((label, False), ("  twenty rejections only", True)):
            if outcome := trial(model, truth, rejections_only=only):
                _line(title, *outcome)
            elif not only:
                print(f"{label}: under five rejections among the first {_DECISIONS} proposals")
                break


if __name__ == "__main__":
    main()
