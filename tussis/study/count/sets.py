"""Sets of sounds to look through as tiles, and the orders that they can have."""

from collections.abc import Iterable, Sequence

from tussis.study.consensus import LONGEST_EVENT, Consensus
from tussis.study.count import likeness
from tussis.study.count.candidates import Item
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Mark
from tussis.study.scans.scan import Proposal
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span

BY_TIME, BY_SCORE, BY_LIKENESS = ORDERS = ("time", "score, lowest first", "likeness")


def marked(marks: Iterable[Mark]) -> list[Item]:
    """Return an item for each mark. A point is given the room of a short sound."""
    return [Item(m.span.widened(0.2 if m.is_point else 0), mark=m) for m in marks]


def proposed(agreed: Consensus, proposals: Iterable[Proposal]) -> list[Item]:
    """Return an item for each proposal, with the mark that is on its sound if there is one."""

    def mark_on(proposal: Proposal) -> Mark | None:
        span = Span(proposal.start, proposal.end)
        near = (m for m in agreed.marks.touching(span) if m.span.seconds <= LONGEST_EVENT)
        on_it = (m for m in near if span.holds(m.center) or m.span.holds(proposal.center))
        return min(on_it, key=lambda mark: abs(mark.center - proposal.center), default=None)

    return [Item.proposed(proposal, mark_on(proposal)) for proposal in proposals]


def score_of(item: Item) -> float | None:
    source = item.proposal or item.mark
    return source.score if source else None


def ordered(
    items: Sequence[Item], order: str, sound: Sound, progress: Progress = unwatched
) -> list[Item]:
    """Sort the items in one of ORDERS. By score, those that have none come first."""
    if order == BY_LIKENESS:
        timbres = likeness.timbres(sound, [item.span.start for item in items], progress)
        return [items[index] for index in likeness.by_likeness(timbres)]
    if order == BY_SCORE:
        return sorted(items, key=lambda item: score_of(item) or 0)
    return sorted(items, key=lambda item: item.span)
