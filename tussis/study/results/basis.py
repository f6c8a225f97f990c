"""What a count rests on: how much was heard, how its marks were made, and the time worked."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from tussis.study.records import BULK, HEARD, SEEN, Mark, Recording, Sitting
from tussis.study.spans import Span, intersect, total, union
from tussis.study.study import Study


class RestsOn(IntEnum):
    """What stands behind a count, from the least to the most. Tables give it in lower case."""

    MARKS = 0
    PROPOSALS = 1
    SAMPLE = 2
    REVIEW = 3

    @property
    def words(self) -> str:
        return ("marks alone", "proposals alone", "a random check", "a full review")[self]


@dataclass(frozen=True)
class Attention:
    """How many coughs were marked in each way, and the seconds heard and worked.

    `unknown` coughs were imported, or marked before Tussis kept this. The seconds are None where
    no window has recorded any.
    """

    heard: int = 0
    seen: int = 0
    bulk: int = 0
    unknown: int = 0
    seconds_heard: float | None = None
    seconds_worked: float | None = None

    @property
    def coughs(self) -> int:
        return self.heard + self.seen + self.bulk + self.unknown


def heard_spans(study: Study, recording: Recording) -> list[Span]:
    """Return the time that has been played to any rater in sight."""
    return union(span for sitting in study.seen(Sitting, recording) for span in sitting.heard)


def attention_to(
    study: Study, recording: Recording, coughs: Iterable[Mark], signal: Sequence[Span]
) -> Attention:
    ways = Counter(mark.attention for mark in coughs)
    counts = [ways.pop(way, 0) for way in (HEARD, SEEN, BULK)]
    sittings = study.seen(Sitting, recording)
    heard = total(intersect(heard_spans(study, recording), signal)) if sittings else None
    worked = sum(each.seconds for each in sittings) if sittings else None
    return Attention(counts[0], counts[1], counts[2], ways.total(), heard, worked)
