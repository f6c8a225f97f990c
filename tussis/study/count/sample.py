"""Drawing the Check: a stratified random sample of everything that is not confirmed.

That includes what the rater has rejected or reviewed, and what they accepted unheard. So the
estimate does not rest on how well any of that was done.
"""

from collections.abc import Sequence

import numpy as np

from tussis.study.arrays import Times
from tussis.study.count.candidates import Candidates
from tussis.study.count.tiles import PAGE, seconds_for
from tussis.study.records import SLIPPED_IN, Check, Draw, Recording, Stratum
from tussis.study.spans import Span, intersect, subtract, touched

# Candidates are sorted into strata at these chances of being a cough.
_EDGES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
# How often a rater is taken to overlook a cough, and a proposal accepted unheard to be none.
_OVERLOOKED, _WRONGLY_ACCEPTED = 0.1, 0.15
_PLAIN_SECONDS, _SHORTEST, _NEAR_A_COUGH, _CLEAR = 1.0, 0.2, 3.0, 0.15
# The shares of the sample for time without candidates: near a cough, and elsewhere.
_PLAIN_SHARES = (0.06, 0.06)
_SLIPPED_A_PAGE = 0.6
_MOST_DRAWS = 60 * PAGE
# For turning the page, and for the keys that are pressed on it.
_PAGE_SECONDS = 2.5


def _pieces(time: Sequence[Span]) -> Times:
    """Cut the time into rows of (start, end), each about a second long."""
    pieces = [np.zeros((0, 2))]
    for span in (span for span in time if span.seconds >= _SHORTEST):
        edges = np.linspace(*span, max(round(span.seconds / _PLAIN_SECONDS), 1) + 1)
        pieces.append(np.column_stack([edges[:-1], edges[1:]]))
    return np.concatenate(pieces)


def _population(candidates: Candidates, chance: Times) -> list[tuple[Stratum, Times]]:
    """Return each stratum with the (start, end) of its members. No two members share a cough."""
    rows, marks = candidates.scan.rows, candidates.agreed.marks
    left = ~candidates.marked & touched(rows[:, 2], rows[:, 2], candidates.signal)
    odds = np.where(candidates.dismissed, _OVERLOOKED, 1) * chance / np.maximum(1 - chance, 1e-3)
    chance = odds / (1 + odds)
    kinds = np.where(left, np.digitize(chance, _EDGES), -1)
    piles = [
        ("candidates", float(chance[kinds == kind].mean()), rows[kinds == kind, :2])
        for kind in np.unique(kinds[left]).tolist()
    ]
    unheard = candidates.unheard
    piles.append(("unheard", _WRONGLY_ACCEPTED, np.column_stack([unheard.starts, unheard.ends])))
    covered = [Span(*row) for row in rows[:, :2].tolist()]
    covered += [mark.span for mark in marks.chosen(marks.are_coughs)]
    # A tile plays a little more than its own time, and must not be named for its neighbour's cough.
    plain = subtract(candidates.signal, (span.widened(_CLEAR) for span in covered))
    near = intersect(plain, (mark.span.widened(_NEAR_A_COUGH) for mark in candidates.coughs))
    piles += [("plain", 0.0, _pieces(near)), ("plain", 0.0, _pieces(subtract(plain, near)))]
    return [(Stratum(kind, len(pile), mean), pile) for kind, mean, pile in piles if len(pile)]


def _turns(strata: Sequence[Stratum], count: int) -> list[int]:
    """Return the stratum of each draw, well spread wherever the rater stops."""
    sizes = np.array([stratum.size for stratum in strata])
    # Between Neyman's power of 0.5, for the least variance, and 1, for the most finds.
    effort = sizes * np.array([s.chance * (1 - s.chance) for s in strata]) ** 0.7
    plain = np.array([stratum.kind == "plain" for stratum in strata])
    effort[plain] = max(effort.sum(), 1) * np.array(_PLAIN_SHARES[: plain.sum()])
    taken, turns = np.zeros(len(strata)), []
    for _ in range(min(count, sizes.sum())):
        need = np.where(taken == 0, 1e12, effort / (taken + 0.5))
        turns.append(int(np.where(taken < sizes, need, -1).argmax()))
        taken[turns[-1]] += 1
    return turns


def draw(
    recording: Recording,
    rater: str,
    candidates: Candidates,
    chance: Times,
    seconds: float,
    seed: int,
    excluded: Sequence[Span] = (),
) -> Check:
    """Draw a Check that takes about `seconds`, unsaved. Each page is shuffled.

    A few confirmed coughs are slipped in, to tell how many of its coughs the listener catches.
    """
    rng, population = np.random.default_rng(seed), _population(candidates, chance)
    strata = tuple(stratum for stratum, _ in population)
    piles = [iter(rng.permutation(pile)[:_MOST_DRAWS].tolist()) for _, pile in population]
    drawn = [Draw._make((*next(piles[turn]), turn)) for turn in _turns(strata, _MOST_DRAWS)]
    unheard = {mark.id for mark in candidates.unheard}
    # Also those that do not count yet, such as disputed ones: they may count later.
    known = [m for m in candidates.agreed.marks if m.is_cough and m.id not in unheard]
    sure = [m.span for m in candidates.coughs if not (m.id in unheard or m.is_point)]
    decoys = [sure[index] for index in rng.permutation(len(sure))]
    draws: list[Draw] = []
    while drawn and len(draws) < _MOST_DRAWS:
        slips = decoys and rng.random() < _SLIPPED_A_PAGE
        page = [Draw._make((*decoys.pop(), SLIPPED_IN))] if slips else []
        page, drawn = page + drawn[: PAGE - len(page)], drawn[PAGE - len(page) :]
        draws += [page[index] for index in rng.permutation(len(page))]
    costs = np.cumsum([seconds_for(Span(*each[:2])) + _PAGE_SECONDS / PAGE for each in draws])
    return Check(
        recording=recording.id,
        rater=rater,
        model=candidates.scan.model,
        seed=seed,
        population=strata,
        draws=tuple(draws),
        planned=max(int(np.searchsorted(costs, seconds)) // PAGE, 1) * PAGE,
        known=tuple(round(mark.center, 3) for mark in known),
        excluded=tuple(excluded),
    )
