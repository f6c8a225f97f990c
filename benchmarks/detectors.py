"""Every sound detector, trained on the corpus: `python -m benchmarks.detectors [NAME...]`.

Each is trained as `tussis train` would, on the `train` and `validation` rows that have times or no
coughs, and holds a part of them out for its threshold. It is judged on the `evaluate` rows.
"""

import argparse
import time

from benchmarks import corpus, motion_corpus
from benchmarks.composites import composite
from benchmarks.sound_accuracy import tally
from benchmarks.validation import validated
from tussis.detectors import combined, learning
from tussis.detectors.model import Model
from tussis.detectors.models import from_file, load_model
from tussis.detectors.options import TrainingOptions
from tussis.study.datasets.labelled import Labelled
from tussis.study.records import Mark, Recording
from tussis.study.scoring import Tally
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray

_TRAINED = {
    "rocket-mini": ("rocket", TrainingOptions()),
    "rocket-published": ("rocket", TrainingOptions(form="published")),
    "mfcc-cnn": ("mfcc-cnn", TrainingOptions()),
    "coughwatch": ("coughwatch", TrainingOptions()),
    "wake-cough": ("wake-cough", TrainingOptions()),
}


def _labelled(row: corpus.Row) -> Labelled:
    signals = Signals(SoundArray(row.samples(), corpus.RATE))
    recording = Recording(name=row.path, subject=row.group, seconds=signals.seconds)
    marks = [
        Mark(
            recording=recording.id,
            rater="R. V. Sharan",
            start=start,
            end=end,
            center=(start + end) / 2,
        )
        for start, end in row.coughs().tolist()
    ]
    return Labelled(recording, signals, marks, reviewed=[recording.whole])


def _model(name: str) -> Model:
    if name == "combined":
        return from_file(
            validated(combined.describe(load_model("duo").file, load_model("rocket").file))
        )
    if name not in _TRAINED:
        return load_model(name)
    rows = [row for row in corpus.rows("train") + corpus.rows("validation") if not row.is_untimed]
    # Read speech and single words are most of the corpus, and the least like coughs.
    rows = [
        row for i, row in enumerate(rows) if row.source not in ("speech", "commands") or i % 4 == 0
    ]
    detector, options = _TRAINED[name]
    return learning.train(detector, [_labelled(row) for row in rows], options)


def on_the_corpus(name: str) -> None:
    began = time.process_time()
    model, rows = _model(name), [row for row in corpus.rows("evaluate") if row.label != "coughing"]
    trained = time.process_time()
    test, everyday, speech = (
        sum((tally(model, row) for row in rows if row.source == source), Tally())
        for source in ("coughseg", "everyday", "speech")
    )
    speed = (test + everyday + speech).seconds / (time.process_time() - trained)
    print(
        f"{name}: F1 {test.f1:.3f}, sensitivity {test.sensitivity:.0%}; false alarms an hour: "
        f"everyday {everyday.false_alarms_per_hour:.0f}, "
        f"speech {speech.false_alarms_per_hour:.0f}; "
        f"{speed:,.0f} times real time; trained in {(trained - began) / 60:.1f} min",
        flush=True,
    )


def fusion() -> None:
    """On composites: five subjects to learn from, and three with other coughs to judge on."""
    recordings = []
    for seed, subject in enumerate(motion_corpus.subjects()):
        part = "train" if seed < 5 else "evaluate"
        made = composite(subject, seed, clock_faults=False, coughs_from=part, bystanders=15)
        recordings.append(made.labelled(subject))
    fused = learning.train("coughwatch-fusion", recordings[:5], TrainingOptions())
    for name, model in (
        ("fusion", fused),
        ("audio only", learning.train("coughwatch", recordings[:5], TrainingOptions())),
    ):
        found = sum(
            (c.tally(model.file.threshold) for c in learning.compare(model, recordings[5:], 0.25)),
            Tally(),
        )
        print(f"Composites, CoughWatch {name}: F1 {found.f1:.3f}, {found}", flush=True)


def main() -> None:
    names = ["duo", "cnn", "rocket", "combined", *_TRAINED, "fusion"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    for name in parser.parse_args().names or names:
        fusion() if name == "fusion" else on_the_corpus(name)


if __name__ == "__main__":
    main()
