"""Features of single numbers, to stand beside the PPVs of series."""

from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Samples

_STEPS = 80


@dataclass(frozen=True, eq=False)
class Steps:
    """Says softly whether each number is over each of its `edges`, so that a ridge can bend."""

    edges: Samples
    widths: Samples

    @classmethod
    def draw(cls, examples: Samples, size: int, rng: np.random.Generator) -> "Steps":
        edges = np.quantile(examples[:, :, 0], np.linspace(0.02, 0.98, _STEPS), axis=0)
        return cls(edges.T.astype(np.float32), examples.std(axis=0) / 3 + np.float32(1e-6))

    @property
    def features(self) -> int:
        return self.edges.size

    def transform(self, numbers: Samples) -> Samples:
        """Return (count, features) of numbers (count, kinds, 1)."""
        return np.asarray(np.tanh((numbers - self.edges) / self.widths).reshape(len(numbers), -1))
