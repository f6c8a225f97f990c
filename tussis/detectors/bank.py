"""Ranked templates with their radii, and the score that they give."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples, Times


@dataclass(frozen=True, eq=False)
class Voter:
    """`templates` is (count, length, len(axes)), the most useful first."""

    axes: str
    templates: Samples
    radii: Times

    @property
    def columns(self) -> list[int]:
        return ["xyz".index(axis) for axis in self.axes]

    def top(self, count: int) -> "Voter":
        return Voter(self.axes, self.templates[:count], self.radii[:count])


def score_of(ratios: list[Any]) -> Samples:
    """From each voter's least distance in radii. 0.5 is where a majority is just inside."""
    majority = np.sort(ratios, axis=0)[len(ratios) // 2]
    return np.asarray(1 / (1 + np.minimum(majority, 1e3) ** 4), np.float32)


@dataclass(frozen=True, eq=False)
class Bank:
    """Each voter matches with its first `used` templates, which are sampled at `rate`."""

    voters: list[Voter]
    used: int
    rate: int
    # What each template's three columns are called: the axes, or bands of frequency.
    letters: str = "xyz"

    @property
    def size(self) -> int:
        return max(len(voter.radii) for voter in self.voters)

    @property
    def peak(self) -> float:
        return max(float(np.abs(voter.templates).max()) for voter in self.voters)


def to_arrays(voters: list[Voter]) -> dict[str, NDArray[Any]]:
    arrays: dict[str, NDArray[Any]] = {f"templates_{v.axes}": v.templates for v in voters}
    return arrays | {f"radii_{voter.axes}": voter.radii for voter in voters}


def from_arrays(arrays: dict[str, NDArray[Any]], voter_axes: list[str], length: int) -> list[Voter]:
    voters = [Voter(a, arrays[f"templates_{a}"], arrays[f"radii_{a}"]) for a in voter_axes]
    # The kernel checks no bounds, so a file's shapes are checked here.
    if not voters or not all(
        len(v.radii)
        and (v.radii > 0).all()
        and v.templates.shape == (len(v.radii), length, len(v.columns))
        for v in voters
    ):
        raise ValueError("its templates do not fit its settings")
    return voters
