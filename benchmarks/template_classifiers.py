"""The papers' Trace and snowman experiments: `python -m benchmarks.template_classifiers`."""

from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.model_selection import train_test_split
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits
from tslearn.datasets import CachedDatasets
from tslearn.neighbors import KNeighborsTimeSeriesClassifier

from benchmarks.timing import processor_seconds
from tussis.detectors.templates.classifiers import (
    MultiCentroidClassifier,
    MultiNearestCenterClassifier,
)

_CLASSIFIERS = {"MCC": MultiCentroidClassifier, "MNC": MultiNearestCenterClassifier}
_SEEDS = range(10)


def trace(seed: int) -> list[Any]:
    """UCR Trace, classes 2 and 3 against 1 and 4, split 70:30."""
    x1, y1, x2, y2 = CachedDatasets().load_dataset("Trace")
    labels = np.isin(np.concatenate([y1, y2]), (2, 3))
    return list(
        train_test_split(np.concatenate([x1, x2]), labels, test_size=0.3, random_state=seed)
    )


def snowman(seed: int) -> list[Any]:
    """Synthetic: 1,334 points, two in three positive, split 70:30.

    The paper gives the body and head as Gaussians at (0, 0) and (0, 3), but not the negatives.
    Here its 3 and 1 are variances, and the negatives are spread evenly around the figure.
    """
    rng = np.random.default_rng(seed)
    body, head = rng.normal((0, 0), 3**0.5, (9000, 2)), rng.normal((0, 3), 1, (9000, 2))
    around = rng.uniform((-6, -6), (6, 7), (9000, 2))

    def in_figure(points: Any) -> Any:
        return (np.hypot(*points.T) < 3) | (np.hypot(*(points - (0, 3)).T) < 1.75)

    parts = (
        body[in_figure(body)][:593],
        head[in_figure(head)][:296],
        around[~in_figure(around)][:445],
    )
    labels = np.arange(1334) < 889
    return list(train_test_split(np.concatenate(parts), labels, test_size=0.3, random_state=seed))


def _report(name: str, model: Any, task: Any, seeds: range = _SEEDS) -> float:
    scores, counts = [], []
    for seed in seeds:
        train, test, train_labels, test_labels = task(seed)
        fitted = clone(model)
        if "random_state" in fitted.get_params():
            fitted.set_params(random_state=seed)
        scores.append(fitted.fit(train, train_labels).score(test, test_labels))
        counts.append(len(getattr(fitted, "templates_", ())))
    seconds = processor_seconds(partial(fitted.predict, test))
    templates = f", templates {counts}" if any(counts) else ""
    print(
        f"  {name}: {np.mean(scores):.1%}, predicts in {1000 * seconds:.2f} ms{templates}",
        flush=True,
    )
    return seconds


def main() -> None:
    threadpool_limits(1)
    print("Trace")
    peer = _report("1NN-DTW (one split)", KNeighborsTimeSeriesClassifier(1), trace, range(9, 10))
    for name, kind in _CLASSIFIERS.items():
        print(f"    {peer / _report(name, kind(), trace):,.0f} times as fast as 1NN-DTW")

    print("Snowman (synthetic)")
    for name, kind in _CLASSIFIERS.items():
        for target in (0.9, 0.95, 0.99):
            model = kind(metric="euclidean", criterion="accuracy", target=target)
            _report(f"{name} to {target:.0%}", model, snowman)
    for model in (
        *(KNeighborsClassifier(1), KNeighborsClassifier(3), SVC(kernel="linear"), SVC()),
        *(DecisionTreeClassifier(), RandomForestClassifier(), QuadraticDiscriminantAnalysis()),
        *(AdaBoostClassifier(), GaussianNB(), MLPClassifier(max_iter=1000)),
    ):
        _report(str(model), model, snowman)


if __name__ == "__main__":
    main()
