"""How often the audit's interval covers the truth, on simulated days."""

from typing import NamedTuple

import numpy as np

from tussis.study.results import audit
from tussis.study.results.conventions import count_in
from tussis.study.spans import Span

_DAY = 86_400.0
_WEAK_PROPOSALS = 1500


class Scenario(NamedTuple):
    """Misses come in `bouts` of a mean `size`. A `hinted` share get a weak proposal."""

    bouts: int
    size: float
    hinted: float
    minutes: int


SCENARIOS = [
    Scenario(bouts, size, hinted, minutes)
    for bouts, size, hinted in (
        (5, 1, 0.8),
        (60, 1, 0.8),
        (40, 2.5, 0.8),
        (40, 2.5, 0),
        (400, 1.5, 0.5),
        (150, 5, 0.5),
    )
    for minutes in (5, 20, 60)
]


def simulate(scenario: Scenario, seed: int) -> tuple[int, audit.Estimate]:
    """The number of coughs that are still unmarked after the audit, and its estimate of that."""
    rng = np.random.default_rng(seed)
    firsts, sizes = (
        rng.uniform(0, _DAY - 60, scenario.bouts),
        rng.geometric(1 / scenario.size, scenario.bouts),
    )
    misses = np.sort(
        [first + 0.5 * n for first, size in zip(firsts, sizes, strict=True) for n in range(size)]
    ).tolist()
    hints = firsts[rng.random(scenario.bouts) < scenario.hinted]
    passed_over = np.column_stack(
        [
            np.concatenate([hints, rng.uniform(0, _DAY, _WEAK_PROPOSALS)]),
            np.concatenate(
                [rng.uniform(0.02, 0.66, len(hints)), 0.02 + rng.exponential(0.08, _WEAK_PROPOSALS)]
            ),
        ]
    )
    strata, clips = audit.draw([Span(0, _DAY)], passed_over, [], 6 * scenario.minutes, seed)
    heard = [(clip, count_in(misses, [Span(clip.start, clip.end)], _DAY)) for clip in clips]
    found = audit.estimate(strata, heard)
    assert found is not None
    return len(misses) - found.found, found


def coverage(scenario: Scenario, days: int) -> tuple[float, float, float, float]:
    """The share of days covered; and the mean truth, estimate and upper limit."""
    runs = [simulate(scenario, seed) for seed in range(days)]
    rows = [(e.low <= truth <= e.high, truth, e.missed, e.high) for truth, e in runs]
    covered, truth, estimate, high = np.mean(rows, axis=0).tolist()
    return covered, truth, estimate, high


def main() -> None:
    for scenario in SCENARIOS:
        covered, truth, estimate, high = coverage(scenario, 400)
        print(f"{scenario}: {covered:.1%}; true {truth:.0f}, estimate {estimate:.0f} to {high:.0f}")


if __name__ == "__main__":
    main()
