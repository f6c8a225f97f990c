"""Motion detectors, leaving one subject out: `python -m benchmarks.motion_accuracy [PART...]`."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace

from benchmarks import motion_corpus
from benchmarks.composites import composite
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
from tussis.study.spans import Span

_OWN_MARKS = 10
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


def own_marks(subjects: Sequence[Labelled]) -> None:
    """The recording up to the tenth cough is for learning, and all are judged on the rest."""
    folds: dict[str, list[tuple[Model, Comparison]]] = {}
    for subject in subjects:
        sure = [mark for mark in subject.marks if mark.is_cough and not mark.is_unsure]
        cut = (sure[_OWN_MARKS - 1].center + sure[_OWN_MARKS].center) / 2
        early = [mark for mark in subject.marks if mark.center < cut]
        own = replace(subject, marks=early, reviewed=[Span(0, cut)])
        others = [each for each in subjects if each is not subject]
        for name, used in (("others", others), ("others and own", [*others, own]), ("own", [own])):
            model = train("mnc", used, _USUAL)
            folds.setdefault(name, []).append(
                _judge(model, subject, Span(cut, subject.signals.seconds))
            )
    for name, judged in folds.items():
        _report(f"After ten coughs, MNC from {name} marks", judged)


def cascade(subjects: Sequence[Labelled]) -> None:
    """On composites. Their five coughs without movement count as someone else's."""
    folds: dict[str, list[tuple[Model, Comparison]]] = {}
    for seed, subject in enumerate(subjects):
        heard = composite(subject, seed, clock_faults=False).labelled(subject)
        others = [each for each in subjects if each is not subject]
        for model in (load_model(DEFAULT), train("coughtrigger", others, _USUAL)):
            folds.setdefault(model.file.name, []).append(
                _judge(model, heard, subject.recording.whole)
            )
    for name, judged in folds.items():
        _report(f"Composites, {name}", judged)


def main() -> None:
    parts = {part.__name__: part for part in (mnc, mcc, rocket, own_marks, cascade)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name](motion_corpus.subjects())


if __name__ == "__main__":
    main()
