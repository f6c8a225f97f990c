"""A study's fixed method, and how a recording's count departs from it."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import NamedTuple

from tussis.study.records import Recording, Setting
from tussis.study.store.locks import METHOD
from tussis.study.study import Study
from tussis.study.wording import counted

# Half a step of the slider.
_SAME_THRESHOLD = 0.005


@dataclass(frozen=True)
class Method:
    """The model and threshold that a study counts with, and who fixed them, when and with what.

    `model` is an id, and `detector` the name that the study knows it by. The study's conventions
    are part of the method, and cannot be changed while it is fixed.
    """

    detector: str
    model: str
    threshold: float
    rater: str
    time: str
    version: str

    @classmethod
    def of(cls, study: Study) -> "Method | None":
        stored = study.setting(METHOD)
        return cls(**stored) if stored else None

    def as_setting(self) -> Setting:
        return Setting(id=METHOD, value=asdict(self))

    def has_threshold(self, threshold: float) -> bool:
        return abs(threshold - self.threshold) < _SAME_THRESHOLD


class Departure(NamedTuple):
    """Some `decisions` on another `model`'s proposals, or on the method's at another `threshold`.

    With neither, the threshold was not recorded. Without decisions, no detector was used.
    """

    decisions: int
    model: str = ""
    threshold: float | None = None

    def __str__(self) -> str:
        if not self.decisions:
            return "marked without a detector"
        how = "at a threshold that was not recorded"
        if self.model or self.threshold is not None:
            how = f"with {self.model}" if self.model else f"at the threshold {self.threshold:.2f}"
        return f"{counted(self.decisions, 'proposal')} decided {how}"


def departures(study: Study, recording: Recording) -> list[Departure]:
    """Say how a recording was counted otherwise than by the study's fixed method."""
    if not (method := Method.of(study)):
        return []
    agreed = study.consensus(recording)
    events = study.not_excluded(recording, (*agreed.marks, *agreed.rejections))
    decided = Counter((event.model, event.threshold) for event in events if event.model)
    if not decided:
        return [Departure(0)] if agreed.marks.are_coughs.any() else []
    ways = Counter[tuple[str, float | None]]()
    for (model, threshold), number in decided.items():
        if model != method.model:
            ways[model, None] += number
        elif threshold is None or not method.has_threshold(threshold):
            ways["", threshold and round(threshold, 2)] += number
    return [Departure(number, *way) for way, number in ways.items()]
