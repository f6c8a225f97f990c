"""The corpus as people who cough, one a recording, in three sets that share nobody."""

from dataclasses import dataclass

from benchmarks import corpus
from tussis.detectors import shipped
from tussis.detectors.coughers.cepstra import cut
from tussis.detectors.models import load_model
from tussis.study.arrays import Samples
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span


@dataclass(frozen=True)
class Person:
    row: corpus.Row
    coughs: list[Span]

    @property
    def sound(self) -> SoundArray:
        return SoundArray(self.row.samples(), corpus.RATE)

    def cuts(self) -> list[Samples]:
        sound = self.sound
        return [cut(sound, cough) for cough in self.coughs]


def _timed(*parts: str) -> list[Person]:
    rows = (row for part in parts for row in corpus.rows(part))
    people = (Person(row, [Span(*cough) for cough in row.coughs().tolist()]) for row in rows)
    # One cough to enrol and one to test, at the least.
    return [person for person in people if len(person.coughs) > 1]


def to_tune_on() -> list[Person]:
    return _timed("train")


def to_report_on() -> list[Person]:
    return _timed("validation", "evaluate")


def to_learn_from() -> list[Person]:
    """The untimed clips, model-labelled by the CNN of the first generation."""
    cnn, people = load_model(shipped.FIRST[0]), []
    for row in corpus.rows("train") + corpus.rows("validation"):
        if row.source == "cough-clips":
            found = cnn.scan(Signals(SoundArray(row.samples(), corpus.RATE)))
            people.append(Person(row, [Span(p.start, p.end) for p in found.above(0.5)]))
    return [person for person in people if person.coughs]
