"""Motion detectors, leaving one subject out: `python -m benchmarks.motion_accuracy [PART...]`."""

import argparse
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product

from benchmarks import daily_motion, motion_corpus
from benchmarks.composites import composite
from benchmarks.daily_motion import Wearer
from benchmarks.motion_corpus import TOLERANCE
from tussis.app.models.train import cross_validate
from tussis.detectors.learning import train
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model, scan_on_audio_clock
from tussis.detectors.options import TrainingOptions
from tussis.detectors.template_options import preset
from tussis.study.datasets.labelled import Labelled
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.sweep import Overlap, examined_share
from tussis.study.scoring import Tally
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span, touched

_OWN_MARKS, _FOLDS = 10, 4
_DAILY = ("mnc", "rocket-motion")
_USUAL = TrainingOptions(tolerance=TOLERANCE)


def _report(title: str, folds: Iterable[tuple[Model, Comparison]]) -> None:
    """Every model is at the threshold that it chose from its training subjects."""
    models, comparisons = zip(*folds, strict=True)
    thresholds = [model.file.threshold for model in models]
    tally = sum((c.tally(t) for c, t in zip(comparisons, thresholds, strict=True)), Tally())
    passing, examined = Overlap.of(comparisons, thresholds), examined_share(comparisons)
    print(
        f"{title}: F1 {tally.f1:.3f} ({tally.hits} hits, {tally.misses} misses, "
        f"{tally.false_alarms} false alarms). Papers' rule: AUC {Overlap.of(comparisons).auc:.3f}, "
        f"sensitivity {passing.sensitivity(0):.1%}, specificity {passing.specificity(0):.1%}"
        + (f". Sound examined: {examined:.1%}" if examined else ""),
        flush=True,
    )


def _judge(model: Model, subject: Labelled, span: Span) -> tuple[Model, Comparison]:
    scan = scan_on_audio_clock(model, subject.signals)
    return model, Comparison(subject.recording, scan, subject.marks, [span], TOLERANCE)


def mnc(subjects: Sequence[Labelled]) -> None:
    for seed in range(3):
        _report(
            f"MNC, seed {seed}",
            cross_validate("mnc", subjects, replace(_USUAL, seed=seed)),
        )
    _report(
        "MNC, paper",
        cross_validate("mnc", subjects, replace(_USUAL, templates=preset("paper", "mnc"))),
    )


def mcc(subjects: Sequence[Labelled]) -> None:
    for name in ("default", "paper"):
        _report(
            f"MCC, {name}",
            cross_validate("mcc", subjects, replace(_USUAL, templates=preset(name, "mcc"))),
        )


def rocket(subjects: Sequence[Labelled]) -> None:
    _report("Motion ROCKET", cross_validate("rocket-motion", subjects, _USUAL))


def own_marks(subjects: Sequence[Labelled], detectors: Sequence[str] = _DAILY) -> None:
    """The recording up to the tenth cough is for learning, and all are judged on the rest."""
    folds: dict[str, list[tuple[Model, Comparison]]] = {}
    for subject, detector in product(subjects, detectors):
        sure = [mark for mark in subject.marks if mark.is_cough and not mark.is_unsure]
        cut = (sure[_OWN_MARKS - 1].center + sure[_OWN_MARKS].center) / 2
        early = [mark for mark in subject.marks if mark.center < cut]
        own = replace(subject, marks=early, reviewed=[Span(0, cut)])
        others = [each for each in subjects if each is not subject]
        for name, used in (("others", others), ("others and own", [*others, own])):
            model = train(detector, used, _USUAL)
            folds.setdefault(f"{detector} from {name} marks", []).append(
                _judge(model, subject, Span(cut, subject.signals.seconds))
            )
    for name, judged in folds.items():
        _report(f"After ten coughs, {name}", judged)


def _print_daily(title: str, scanned: Iterable[tuple[Model, Wearer]]) -> None:
    proposals, seconds, found = Counter[str](), Counter[str](), Tally()
    for model, wearer in scanned:
        rows = model.scan(Signals(motion=wearer.motion)).rows
        centers = rows[rows[:, 3] >= model.file.threshold, 2]
        for span, kind in wearer.activities:
            proposals[kind] += int(touched(centers, centers, [span]).sum())
            seconds[kind] += round(span.seconds)
        found += Tally.of(centers.tolist(), [(time, time) for time in wearer.coughs()], 0)
    rates = ", ".join(
        f"{kind} {3600 * proposals[kind] / seconds[kind]:.0f}" for kind in sorted(seconds)
    )
    print(
        f"{title}. Proposals an hour: {rates}. Model-labelled coughs found: {found.sensitivity:.0%}"
    )


def daily(subjects: Sequence[Labelled], detectors: Sequence[str] = _DAILY) -> None:
    """Judge on people who move about, after learning from sitting people alone, or from both."""
    wearers = daily_motion.wearers()
    for detector in detectors:
        seated = train(detector, subjects, _USUAL)
        _print_daily(f"{detector}, from sitting people", ((seated, each) for each in wearers))
        scanned, judged = [], []
        for fold in range(_FOLDS):
            kept = [each for index, each in enumerate(subjects) if index % _FOLDS != fold]
            kept += [each.labelled() for i, each in enumerate(wearers) if i % _FOLDS != fold]
            model = train(detector, kept, _USUAL)
            scanned += [(model, each) for each in wearers[fold::_FOLDS]]
            judged += [_judge(model, s, s.recording.whole) for s in subjects[fold::_FOLDS]]
        _print_daily(f"{detector}, from both", scanned)
        _report("  On the sitting people", judged)


def cascade(subjects: Sequence[Labelled]) -> None:
    """On composites. Their five coughs without movement count as someone else's."""
    folds: dict[str, list[tuple[Model, Comparison]]] = {}
    every = [composite(s, seed, clock_faults=False).labelled(s) for seed, s in enumerate(subjects)]
    for subject, heard in zip(subjects, every, strict=True):
        # It learns from the real marks. One composite brings the sound that it asks for.
        others = [each for each in subjects if each is not subject]
        others.append(replace(every[heard is every[0]], marks=[], reviewed=[]))
        for model in (load_model(DEFAULT), train("coughtrigger", others, _USUAL)):
            folds.setdefault(model.file.name, []).append(
                _judge(model, heard, subject.recording.whole)
            )
    for name, judged in folds.items():
        _report(f"Composites, {name}", judged)


def main() -> None:
    parts = {part.__name__: part for part in (mnc, mcc, rocket, own_marks, daily, cascade)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name](motion_corpus.subjects())


if __name__ == "__main__":
    main()
