"""A model's figures at every threshold, over one or more recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Samples
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.evaluation import Comparison
from tussis.study.scoring import THRESHOLDS, Tally, ratio


@dataclass(frozen=True, eq=False)
class Overlap:
    """The papers' rule. A cough is found if any window at it passes, and specificity is the share
    of the other windows that do not. Both arrays hold scores, in rising order.
    """

    at_coughs: Samples
    elsewhere: Samples

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], zeros: Sequence[float] = ()) -> "Overlap":
        """Pool the comparisons. With `zeros`, each one's scores count from its own threshold."""
        pooled: tuple[list[Samples], ...] = ([np.zeros(0, np.float32)], [np.zeros(0, np.float32)])
        for comparison, zero in zip(comparisons, zeros or [0.0] * len(comparisons), strict=True):
            for pool, scores in zip(pooled, comparison.window_scores(), strict=True):
                pool.append(scores - np.float32(zero))
        return cls(*(np.sort(np.concatenate(pool)) for pool in pooled))

    def sensitivity(self, threshold: float) -> float | None:
        below = int(np.searchsorted(self.at_coughs, np.float32(threshold)))
        return ratio(len(self.at_coughs) - below, len(self.at_coughs))

    def specificity(self, threshold: float) -> float | None:
        return ratio(
            int(np.searchsorted(self.elsewhere, np.float32(threshold))), len(self.elsewhere)
        )

    @property
    def auc(self) -> float | None:
        """The area under the ROC curve; a tie counts half."""
        below = np.searchsorted(self.elsewhere, self.at_coughs, "left").sum()
        not_above = np.searchsorted(self.elsewhere, self.at_coughs, "right").sum()
        return ratio(float(below + not_above) / 2, len(self.at_coughs) * len(self.elsewhere))


@dataclass(frozen=True, eq=False)
class Sweep:
    """The results at every one of THRESHOLDS, worked out once, so that a slider is quick."""

    comparisons: Sequence[Comparison]
    tallies: list[Tally]
    overlap: Overlap

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], progress: Progress = unwatched) -> "Sweep":
        tallies = []
        for index, threshold in enumerate(THRESHOLDS):
            progress(index / len(THRESHOLDS))
            tallies.append(sum((each.tally(threshold) for each in comparisons), Tally()))
        return cls(comparisons, tallies, Overlap.of(comparisons))

    @property
    def coughs(self) -> int:
        return len(self.overlap.at_coughs)

    def tally(self, threshold: float) -> Tally:
        return self.tallies[int(np.abs(THRESHOLDS - threshold).argmin())]

    def sensitivity(self, threshold: float, *, overlap: bool = False) -> float | None:
        return self.overlap.sensitivity(threshold) if overlap else self.tally(threshold).sensitivity

    def threshold_for(self, sensitivity: float, *, overlap: bool = False) -> float | None:
        """Return the highest threshold that finds that share of the coughs, if any does."""
        reached = (
            (t, self.sensitivity(t, overlap=overlap) or 0) for t in THRESHOLDS[::-1].tolist()
        )
        return next(
            (threshold for threshold, share in reached if share >= sensitivity - 1e-9), None
        )


def examined_share(comparisons: Sequence[Comparison]) -> float | None:
    """Return the share of the sound that a cascade had to hear, or None for other detectors."""
    heard = [
        (c.scan.examined, c.recording.seconds) for c in comparisons if c.scan.examined is not None
    ]
    return ratio(
        sum(share * seconds for share, seconds in heard), sum(seconds for _, seconds in heard)
    )
