"""Which marks count as coughs. Every count in the window, a report or an export comes from here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Flags
from tussis.study.consensus import Consensus
from tussis.study.events import Events
from tussis.study.records import Mark
from tussis.study.spans import Span, held, subtract, touched


class Fate(IntEnum):
    """Whether a mark is counted, or else the first of these reasons why it is not."""

    COUNTED = auto()
    NO_COUGH = auto()
    EXCLUDED = auto()
    NO_SIGNAL = auto()
    DISPUTED = auto()
    NOT_SURE = auto()
    SOMEONE_ELSES = auto()
    SUGGESTED_ELSES = auto()
    UNKNOWN_COUGHER = auto()

    @property
    def words(self) -> str:
        """Say why a cough is left out, in words that can follow a number."""
        return _WORDS[self]


_WORDS = {
    Fate.EXCLUDED: "in excluded time",
    Fate.NO_SIGNAL: "in time without signal",
    Fate.DISPUTED: "disputed",
    Fate.NOT_SURE: "not sure",
    Fate.SOMEONE_ELSES: "someone else's",
    Fate.SUGGESTED_ELSES: "suggested not to be the patient's",
    Fate.UNKNOWN_COUGHER: "of an unknown cougher",
}
# These wait for a rater's decision, and a count is not final until they have it.
WAITING = (Fate.DISPUTED, Fate.SUGGESTED_ELSES)
# Sure coughs that no rater has put down to another person.
MAYBE_THE_PATIENTS = (Fate.COUNTED, Fate.SUGGESTED_ELSES, Fate.UNKNOWN_COUGHER)


@dataclass(frozen=True, eq=False)
class Counted:
    """A recording's agreed marks with the fate of each, and the time that counts as signal."""

    marks: Events[Mark]
    fates: NDArray[np.int_]
    signal: list[Span]

    def of(self, *fates: Fate) -> Events[Mark]:
        return self.marks.chosen(np.isin(self.fates, fates))

    @property
    def coughs(self) -> Events[Mark]:
        return self.of(Fate.COUNTED)

    @property
    def are_counted(self) -> Flags:
        return np.asarray(self.fates == Fate.COUNTED)

    @property
    def number(self) -> int:
        return int(self.are_counted.sum())

    @property
    def left_out(self) -> Counter[Fate]:
        """How many cough marks are in no count, for each reason."""
        return +Counter({fate: int((self.fates == fate).sum()) for fate in _WORDS})


def count(
    agreed: Consensus,
    whole: Span,
    gaps: Sequence[Span],
    excluded: Sequence[Span] = (),
    *,
    patient_only: bool = True,
) -> Counted:
    """Decide the fate of each agreed mark of a recording that lasts `whole` and has these gaps."""
    marks = agreed.marks
    # Marks on a wholly blank file were made on another copy, as when speech must not be shared.
    signal = subtract([whole], gaps) or ([whole] if marks.are_coughs.any() else [])
    disputed = np.zeros(len(marks), bool)
    disputed[marks.places_of(agreed.disputed)] = True
    others = marks.others & patient_only
    reasons = {
        Fate.NO_COUGH: ~marks.are_coughs,
        Fate.EXCLUDED: held(marks.centers, excluded, whole.end),
        # A cough in time that is left out of the rate would inflate it.
        Fate.NO_SIGNAL: ~touched(marks.starts, marks.ends, signal),
        Fate.DISPUTED: disputed,
        Fate.NOT_SURE: marks.unsure,
        Fate.SOMEONE_ELSES: others & marks.strangers,
        Fate.SUGGESTED_ELSES: others & marks.suggested,
        Fate.UNKNOWN_COUGHER: others,
    }
    fates = np.select(list(reasons.values()), list(map(int, reasons)), int(Fate.COUNTED))
    return Counted(marks, fates, subtract(signal, excluded))
