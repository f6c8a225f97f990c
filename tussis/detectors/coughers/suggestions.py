"""From the coughs that have a name to those that have none."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples, Times
from tussis.study.errors import TussisError
from tussis.study.wording import counted

CLASSIFIERS = ("lr", "lda", "svm", "mlp")
DEFAULT_CLASSIFIER = "lr"
FEWEST_ASSIGNED = 3
_MOST_OF_A_NAME = 300
# Against a person's own coughs among themselves, a new one must be at least this share as alike,
# and at most this many times as far. The second is for embeddings in which all sounds are alike.
# Both were chosen on `benchmarks.coughers --tuning`.
_LEAST_LIKENESS, _MOST_DISTANCE = 0.6, 1.5


def _classifier(name: str) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.linear_model import LogisticRegression
    from sklearn.neural_network import MLPClassifier
    from sklearn.svm import LinearSVC

    # All are held back hard: there are usually fewer coughs than dimensions. An intercept
    # would count against whoever has the fewest.
    return {
        "lr": LogisticRegression(C=1.0, fit_intercept=False, max_iter=1000),
        "lda": LinearDiscriminantAnalysis("lsqr", shrinkage=0.8),
        "svm": LinearSVC(C=0.1, fit_intercept=False, random_state=0),
        "mlp": MLPClassifier(110, solver="lbfgs", alpha=0.3, tol=1e-3, random_state=0),
    }[name]


def _directions(vectors: Samples) -> Times:
    rows = np.asarray(vectors, float)
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-12))


def _likeliest(people: Sequence[Times], others: Times, classifier: str) -> NDArray[np.int_]:
    if len(people) == 1:
        return np.zeros(len(others), int)
    from sklearn.exceptions import ConvergenceWarning

    # As many rows of each, or the patient's hundreds would outvote a visitor's three.
    size = min(max(map(len, people)), _MOST_OF_A_NAME)
    rows = np.concatenate([own[np.arange(size) * len(own) // size] for own in people])
    middle = rows.mean(axis=0)
    scale = np.linalg.norm(rows - middle, axis=1).mean() + 1e-12
    model = _classifier(classifier)
    with warnings.catch_warnings():
        # A fit that is not quite settled still ranks the names.
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit((rows - middle) / scale, np.arange(len(rows)) // size)
    return np.asarray(model.predict((others - middle) / scale))


def _least_likeness(people: Sequence[Times]) -> Times:
    """For each person, the mean cosine to their coughs under which a cough is not theirs.

    It follows their own spread, so it suits any embedding, and widens as varied coughs are added.
    """
    counts = np.array([len(own) for own in people])
    pairs = np.array([np.square(own.sum(axis=0)).sum() - np.square(own).sum() for own in people])
    usual = pairs / np.maximum(counts * (counts - 1), 1)
    enough = counts >= FEWEST_ASSIGNED
    usual[~enough] = usual[enough].mean()
    return np.asarray(np.maximum(_LEAST_LIKENESS * usual, 1 - _MOST_DISTANCE * (1 - usual)))


def suggest(
    known: Samples,
    names: Sequence[str],
    others: Samples,
    classifier: str = DEFAULT_CLASSIFIER,
    *,
    unknown: bool = True,
) -> list[str | None]:
    """A name for each row of `others`, or None for unknown. `names` go with the rows of `known`.

    The classifier picks among the names, and the pick stands if the cough is like that person's.
    Without `unknown` it always stands. One name is enough, with `FEWEST_ASSIGNED` coughs.
    """
    if classifier not in CLASSIFIERS:
        raise TussisError(f"There is no classifier “{classifier}”. Use {', '.join(CLASSIFIERS)}.")
    everyone, whose, counts = np.unique(list(names), return_inverse=True, return_counts=True)
    if (most := int(counts.max(initial=0))) < FEWEST_ASSIGNED:
        raise TussisError(
            f"Assign at least {FEWEST_ASSIGNED} coughs to one person first. "
            f"Nobody has more than {counted(most, 'cough')}."
        )
    if not len(others):
        return []
    examples, asked = _directions(known), _directions(others)
    people = [examples[whose == index] for index in range(len(everyone))]
    picks = _likeliest(people, asked, classifier)
    likeness = (asked * np.array([own.mean(axis=0) for own in people])[picks]).sum(axis=1)
    stands = (likeness >= _least_likeness(people)[picks]) | (not unknown)
    return [str(everyone[pick]) if kept else None for pick, kept in zip(picks, stands, strict=True)]
