"""The Multi-Centroid and Multi-Nearest Center classifiers (Zhang et al., 2021 and 2022).

Both cover the positive samples with ever more balls, each a template and a radius, until few
enough negatives fall inside. The papers give their clustering step only as a flowchart. Here a
positive joins the cluster in which it adds least to the discrepancy cost, the centers are renewed,
and that repeats while the cost falls.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from tussis.detectors.templates.averaging import warped_average
from tussis.detectors.templates.dtw import pairwise_dtw
from tussis.study.arrays import Samples, Times

Flags = NDArray[np.bool_]
_ROUNDS = 8
# Two random seeds often fall in the same mode, so MCC takes the cheapest of some draws.
_DRAWS = 8
_SMALLEST_RADIUS = 1e-6


def discrepancies(to_positives: Samples, to_negatives: Samples) -> Times:
    """(clusters, positives): by how much, summed, the negatives are nearer than that positive."""
    costs = []
    for positive, negative in zip(to_positives, np.sort(to_negatives.astype(float)), strict=True):
        nearer = np.searchsorted(negative, positive)
        costs.append(nearer * positive.astype(float) - np.append(0, negative.cumsum())[nearer])
    return np.array(costs)


@dataclass(frozen=True)
class _Clusters:
    """`members` and `costs` are (clusters, positives); a cost is 0 outside its cluster."""

    centers: Samples
    members: Flags
    costs: Times
    radii: Times
    negatives_inside: int


class _TemplateClassifier(ClassifierMixin, BaseEstimator, ABC):  # type: ignore[misc]
    """Samples are (count, length) or (count, length, channels). The greater label is positive.

    Training stops when `criterion` reaches `target` on the training set: the discrepancy cost by
    falling to it, accuracy or precision by rising to it. On inseparable data it stops at
    `max_templates`, or when no cluster can be split, and keeps the best state that it met.
    """

    def __init__(
        self,
        *,
        metric: Literal["dtw", "euclidean"] = "dtw",
        criterion: Literal["cost", "accuracy", "precision"] = "cost",
        target: float = 0.0,
        max_templates: int = 30,
        random_state: int | None = None,
    ) -> None:
        self.metric = metric
        self.criterion = criterion
        self.target = target
        self.max_templates = max_templates
        self.random_state = random_state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.three_d_array = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        X, y = validate_data(self, X, y, allow_nd=True, dtype=np.float32)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) != 2:
            raise ValueError(
                f"Only binary classification is supported. y has {len(self.classes_)} class(es)."
            )
        if self.metric not in ("dtw", "euclidean") or self.criterion not in (
            "cost",
            "accuracy",
            "precision",
        ):
            raise ValueError(f"Unknown metric {self.metric!r} or criterion {self.criterion!r}.")
        series, is_positive = np.atleast_3d(X), y == self.classes_[1]
        positives, negatives = series[is_positive], series[~is_positive]
        rng = np.random.default_rng(self.random_state)

        seeded_once = self._assign(positives[[rng.integers(len(positives))]], positives, negatives)
        clusters = best = self._cluster(seeded_once, positives, negatives)
        # A split can be undone by the clustering after it, so the attempts are bounded as well.
        for _ in range(3 * self.max_templates):
            if (
                self._shortfall(clusters, negatives) <= 0
                or len(clusters.radii) >= self.max_templates
            ):
                break
            splittable = np.where(clusters.members.sum(axis=1) > 1, clusters.costs.sum(axis=1), 0)
            if not splittable.any():
                break
            choices = self._split(clusters, int(splittable.argmax()), positives, rng)
            seeded = (self._assign(seeds, positives, negatives) for seeds in choices)
            clusters = self._cluster(min(seeded, key=lambda c: c.costs.sum()), positives, negatives)
            best = min(best, clusters, key=lambda each: self._shortfall(each, negatives))
        self.templates_, self.radii_ = best.centers, best.radii
        return self

    def decision_function(self, X: ArrayLike) -> Times:
        """1 on a template, 0 at its radius, and negative outside all of them."""
        check_is_fitted(self)
        series = np.atleast_3d(validate_data(self, X, allow_nd=True, dtype=np.float32, reset=False))
        margins: Times = 1 - (self._distances(series, self.templates_) / self.radii_[:, None]).min(
            0
        )
        return margins

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        inside = self.decision_function(X) > 0
        labels: NDArray[Any] = self.classes_[inside.astype(int)]
        return labels

    def _distances(self, series: Samples, centers: Samples) -> Samples:
        if self.metric == "dtw":
            return pairwise_dtw(series, centers)
        return np.array(
            [np.sqrt(np.square(series - center).sum(axis=(1, 2))) for center in centers]
        )

    def _shortfall(self, clusters: _Clusters, negatives: Samples) -> float:
        """Every positive is covered, so only the negatives inside count as errors."""
        covered, wrong = clusters.members.shape[1], clusters.negatives_inside
        if self.criterion == "cost":
            return float(clusters.costs.sum()) - self.target
        judged = covered + (wrong if self.criterion == "precision" else len(negatives))
        return float(self.target - (1 - wrong / judged))

    def _cluster(self, best: _Clusters, positives: Samples, negatives: Samples) -> _Clusters:
        for round_ in range(_ROUNDS):
            centers = np.array(
                [
                    self._center(positives[members], center)
                    for members, center in zip(best.members, best.centers, strict=True)
                ]
            )
            renewed = self._assign(centers, positives, negatives)
            # Seeds are only samples: the first renewal replaces them unless it does harm.
            gain = best.costs.sum() - renewed.costs.sum()
            if gain < 0 or (gain == 0 and round_):
                break
            best = renewed
        return best

    def _assign(self, centers: Samples, positives: Samples, negatives: Samples) -> _Clusters:
        to_positives, to_negatives = (self._distances(s, centers) for s in (positives, negatives))
        costs = discrepancies(to_positives, to_negatives)
        members = self._members(costs == costs.min(axis=0), to_positives)
        kept = members.any(axis=1)
        members, to_positives, to_negatives = members[kept], to_positives[kept], to_negatives[kept]
        # A radius holds its furthest member, and reaches halfway on to the next negative.
        furthest = np.where(members, to_positives, 0).max(axis=1).astype(float)
        beyond = np.where(to_negatives > furthest[:, None], to_negatives, np.inf).min(axis=1)
        radii = np.where(np.isfinite(beyond), (furthest + beyond) / 2, furthest * 1.001)
        radii = np.maximum(radii, _SMALLEST_RADIUS)
        inside = int((to_negatives < radii[:, None]).any(axis=0).sum())
        return _Clusters(centers[kept], members, costs[kept] * members, radii, inside)

    @abstractmethod
    def _members(self, cheapest: Flags, distances: Samples) -> Flags:
        """Who is in which cluster, given the clusters in which each costs least."""

    @abstractmethod
    def _center(self, members: Samples, previous: Samples) -> Samples: ...

    @abstractmethod
    def _split(
        self, clusters: _Clusters, worst: int, positives: Samples, rng: np.random.Generator
    ) -> list[Samples]:
        """Choices of seeds for the next round, each one more than there are clusters."""


class MultiCentroidClassifier(_TemplateClassifier):
    """MCC: averaged centroids, clusters that may overlap, and two random seeds for a split."""

    def _members(self, cheapest: Flags, distances: Samples) -> Flags:
        return cheapest

    def _center(self, members: Samples, previous: Samples) -> Samples:
        if self.metric == "euclidean" or len(members) == 1:
            return np.asarray(members.mean(axis=0))
        # Starting from the plain mean would smear series that are shifted against each other.
        return warped_average(members, previous, rounds=3)

    def _split(
        self, clusters: _Clusters, worst: int, positives: Samples, rng: np.random.Generator
    ) -> list[Samples]:
        members, others = positives[clusters.members[worst]], np.delete(clusters.centers, worst, 0)
        return [np.concatenate([others, rng.permutation(members)[:2]]) for _ in range(_DRAWS)]


class MultiNearestCenterClassifier(_TemplateClassifier):
    """MNC: minimax medoids, one cluster a sample, and the costliest sample as the new seed."""

    def _members(self, cheapest: Flags, distances: Samples) -> Flags:
        nearest = np.where(cheapest, distances, np.inf).argmin(axis=0)
        members: Flags = np.arange(len(cheapest))[:, None] == nearest
        return members

    def _center(self, members: Samples, previous: Samples) -> Samples:
        return np.asarray(members[self._distances(members, members).max(axis=1).argmin()])

    def _split(
        self, clusters: _Clusters, worst: int, positives: Samples, rng: np.random.Generator
    ) -> list[Samples]:
        return [np.concatenate([clusters.centers, positives[[clusters.costs[worst].argmax()]]])]
