"""Ridge classifiers on ROCKET features, one class against the rest. Both change `features`."""

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import Ridge, RidgeCV

from tussis.detectors.watch import Watch
from tussis.study.arrays import Samples, Times

_ROUNDS = 4


def _standardise(features: Samples) -> tuple[Samples, Samples]:
    mean = features.mean(axis=0, dtype=np.float64).astype(np.float32)
    features -= mean
    scale = np.sqrt(np.einsum("ij,ij->j", features, features) / len(features)) + np.float32(1e-3)
    features /= scale
    return mean, scale


def _on_raw(columns: list[tuple[Samples, float]], mean: Samples, scale: Samples) -> Samples:
    """(features + 1, classes): weights for unscaled features, then the intercept."""
    raw = [np.append(w / scale, intercept - (w / scale) @ mean) for w, intercept in columns]
    return np.column_stack(raw).astype(np.float32)


def published_ridge(features: Samples, targets: NDArray[np.bool_], watch: Watch) -> Samples:
    """Ten strengths from 0.001 to 1,000, for features of unit length, tried by leave-one-out."""
    mean, scale = _standardise(features)
    signs = 2.0 * targets - 1
    ridge = RidgeCV(alphas=len(features) * np.logspace(-3, 3, 10)).fit(features, signs)
    watch.error(
        float(np.mean((ridge.predict(features).reshape(signs.shape) - signs) ** 2)),
        -ridge.best_score_,
    )
    columns = zip(np.atleast_2d(ridge.coef_), np.atleast_1d(ridge.intercept_), strict=True)
    return _on_raw(list(columns), mean, scale)


def margin_ridge(
    features: Samples,
    targets: NDArray[np.bool_],
    strength: float,
    watch: Watch,
    vague: int = 0,
    weights: Times | None = None,
) -> Samples:
    """Ridge, fitted again on the examples that are not yet clearly right.

    A plain ridge spends its weights on bringing the many obvious negatives to exactly -1. Of the
    last `vague` examples it is known only whether they are coughs, so no other class learns them.
    """
    mean, scale = _standardise(features)
    columns, alpha = [], strength * features.shape[1]
    for number, is_class in enumerate(targets.T):
        signs = (2 * is_class - 1).astype(np.float32)
        active = known = (number == 0) | (np.arange(len(features)) < len(features) - vague)
        for round_ in range(_ROUNDS):
            watch.progress((number + round_ / _ROUNDS) / targets.shape[1])
            ridge = Ridge(alpha, solver="cholesky", copy_X=False).fit(
                features[active], signs[active], None if weights is None else weights[active]
            )
            margins = signs * ridge.predict(features)
            if number == 0:
                watch.error(float(np.mean(np.maximum(1 - margins, 0) ** 2)), None)
            active = known & (margins < 1)
            if len(set(is_class[active])) < 2:
                break
        columns.append((ridge.coef_, ridge.intercept_))
    return _on_raw(columns, mean, scale)
