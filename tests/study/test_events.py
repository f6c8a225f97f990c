"""What one list of events has more than an earlier one."""

from dataclasses import replace

from tussis.study.events import Events
from tussis.study.records import Mark

MARKS = [Mark(recording="r", rater="a", start=t, center=t + 0.1, end=t + 0.3) for t in range(5)]


def test_only_a_run_of_added_events_is_told_apart():
    every = Events(MARKS)
    for first, last in ((0, 1), (2, 4), (4, 5), (0, 5), (3, 3)):
        added = every.added_since(Events(MARKS[:first] + MARKS[last:]))
        assert (list(added), added.starts.tolist()) == (MARKS[first:last], [*range(first, last)])
    assert Events(MARKS[1:]).added_since(every) is None
    assert every.added_since(Events(MARKS[::2])) is None
    assert every.added_since(Events([replace(MARKS[0], end=0.9), *MARKS[1:4]])) is None
