"""Marking time as reviewed, and taking that back."""

from collections import defaultdict
from collections.abc import Sequence

from tussis.study.records import Recording, Reviewed
from tussis.study.spans import Span, subtract, union
from tussis.study.study import Study


def set_reviewed(study: Study, recording: Recording, *spans: Span, reviewed: bool = True) -> None:
    """Add the spans to, or take them from, the time that this rater vouches for."""
    put, remove = reviewed_records(study, recording, spans, reviewed=reviewed)
    study.edit("Mark as reviewed" if reviewed else "Mark as not reviewed", put=put, remove=remove)


def reviewed_records(
    study: Study, recording: Recording, spans: Sequence[Span], *, reviewed: bool
) -> tuple[list[Reviewed], list[Reviewed]]:
    """Return the reviewed spans to add and to delete, unsaved, to be part of a larger edit."""
    own = [r for r in study.statements(Reviewed, recording) if r.rater == study.rater]
    given = [span.within(recording.whole) for span in spans]
    if reviewed and (unheard := study.unheard(recording)):
        # Nobody has heard it, and that must still show if it comes to count after all.
        given = subtract(given, unheard)
    after: dict[tuple[str, ...], list[Span]] = defaultdict(list)
    for record in own:
        after[record.saw] += [record.span] if reviewed else subtract([record.span], given)
    # What was reviewed independently stays so, when it is vouched for a second time.
    for span in subtract(given, (record.span for record in own)) if reviewed else ():
        after[study.in_sight(recording, span)].append(span)
    wanted = {(span, saw) for saw, pieces in after.items() for span in union(pieces)}
    put = [
        Reviewed(recording=recording.id, rater=study.rater, start=start, end=end, saw=saw)
        for (start, end), saw in sorted(wanted - {(r.span, r.saw) for r in own})
    ]
    return put, [record for record in own if (record.span, record.saw) not in wanted]
