"""i-vectors (Dehak et al., 2011): how a sound shifts the means of a background mixture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tussis.study.arrays import Times


@dataclass(frozen=True, eq=False)
class Background:
    """Diagonal Gaussians. `means` and `deviations` are (components, coefficients)."""

    weights: Times
    means: Times
    deviations: Times

    def statistics(self, sounds: Sequence[Times]) -> tuple[Times, Times]:
        """How many of each sound's frames each component takes, and their summed z-scores."""
        from scipy.special import softmax

        precisions = self.deviations**-2
        constant = np.log(self.weights) - np.log(self.deviations).sum(axis=1)
        constant -= (self.means**2 * precisions).sum(axis=1) / 2
        counts, sums = [], []
        for frames in sounds:
            fit = constant + frames @ (self.means * precisions).T - frames**2 @ precisions.T / 2
            shares = softmax(fit, axis=1)
            counts.append(count := shares.sum(axis=0))
            sums.append((shares.T @ frames - count[:, None] * self.means) / self.deviations)
        return np.array(counts), np.array(sums)


@dataclass(frozen=True, eq=False)
class TotalVariability:
    """`loadings` is (components, coefficients, factors), in the background's deviations."""

    loadings: Times

    @cached_property
    def _products(self) -> Times:
        return np.asarray(self.loadings.mT @ self.loadings)

    def posterior(self, counts: Times, sums: Times) -> tuple[Times, Times]:
        """The i-vectors, and the precision matrix of each."""
        precisions = np.eye(self.loadings.shape[2]) + np.tensordot(counts, self._products, 1)
        pulls = np.tensordot(sums, self.loadings, 2)
        return np.asarray(
            np.linalg.solve(precisions, pulls[:, :, None])[:, :, 0], float
        ), precisions

    def improved(self, counts: Times, sums: Times) -> "TotalVariability":
        """One step of expectation-maximisation."""
        vectors, precisions = self.posterior(counts, sums)
        moments = np.linalg.inv(precisions) + vectors[:, :, None] * vectors[:, None]
        crossed = np.tensordot(sums, vectors, (0, 0))
        loadings = np.linalg.solve(np.tensordot(counts.T, moments, 1), crossed.mT).mT
        # Making the factors standard normal again ("minimum divergence") saves many steps.
        return TotalVariability(loadings @ np.linalg.cholesky(moments.mean(axis=0)))
