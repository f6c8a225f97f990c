"""A recording's counts on random marks, against a reference that goes second by second."""

import tempfile
from collections import Counter
from datetime import datetime, time, timedelta
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from tussis.study.records import Mark, Recording, Reviewed
from tussis.study.results.conventions import Conventions
from tussis.study.results.summary import Detection, summarise
from tussis.study.spans import Span
from tussis.study.study import Study

SECONDS = 7200
# Around the quarter hours, where the hours, the nights and the spans begin and end.
TIMES = st.builds(
    lambda quarter, eighths: min(max(900 * quarter + eighths / 8, 0), SECONDS),
    st.integers(0, 8),
    st.integers(-24, 24),
)
SPANS = st.lists(st.tuples(st.integers(0, 7), st.integers(1, 3)), max_size=2).map(
    lambda pairs: [Span(900.0 * first, min(900.0 * (first + n), SECONDS)) for first, n in pairs]
)
DOUBTS = [{"tags": ("not sure",)}, {"tags": ("far",)}, {"cougher": "nurse"}, {"label": "laugh"}]
DOUBTS += [{"cougher": "unknown"}, {"cougher": "nurse", "suggested": True}]
SURE = [{}, {}, {"cougher": "patient"}, {"cougher": "patient", "suggested": True}]
MARKS = st.lists(
    st.tuples(TIMES, st.sampled_from([0, 0.25, 0.5, 2, 5]), st.sampled_from(SURE * 3 + DOUBTS)),
    min_size=4,
    max_size=40,
    unique_by=lambda mark: mark[0],
)
STARTS = st.sampled_from(["00:30", "04:45", "05:00", "12:15", "21:00", "23:30"])
NIGHTS = st.sampled_from([(time(22), time(6)), (time(1), time(5, 30)), (time(13), time(12, 30))])


@settings(max_examples=50)
@given(MARKS, SPANS, SPANS, STARTS, NIGHTS, st.sampled_from([(2, 2), (1, 3)]))
def test_every_count_is_that_of_a_walk_through_the_seconds(drawn, gaps, reviewed, at, night, bout):
    began, rules = datetime.fromisoformat(f"2026-03-01T{at}"), Conventions(*bout, *night)
    recording = Recording(name="r", subject="s", seconds=SECONDS, began=began.isoformat())
    who = {"recording": recording.id, "rater": "a"}
    marks = [
        Mark(start=max(c - n / 2, 0), end=min(c + n / 2, SECONDS), center=c, **who, **more)
        for c, n, more in sorted(drawn, key=lambda mark: mark[0])
    ]
    with tempfile.TemporaryDirectory() as folder, Study(Path(folder), "a", create=True) as study:
        vouched = [Reviewed(start=start, end=end, **who) for start, end in reviewed]
        study.edit("Add", put=[recording, *marks, *vouched])
        found = summarise(study, recording, Detection(gaps), rules, patient_only=True)

    def within(spans, second):
        return any(start <= second < end for start, end in spans)

    live = [second for second in range(SECONDS) if not within(gaps, second)]
    heard = [
        (mark, more)
        for mark, (*_, more) in zip(marks, sorted(drawn, key=lambda m: m[0]), strict=True)
        if any(s <= mark.end and mark.start <= s + 1 for s in live)
    ]
    coughs, runs = [mark for mark, more in heard if more in SURE], []
    for before, mark in zip([None, *coughs], coughs, strict=False):
        is_near = before and mark.start - before.end < rules.bout_gap
        runs[-1].append(mark) if is_near else runs.append([mark])
    times = {
        "coughs": [mark.center for mark in coughs],
        "cough_seconds": {int(mark.center) for mark in coughs},
        "bouts": [run[0].center for run in runs if len(run) >= rules.bout_coughs],
        "undecided": [mark.center for mark, more in heard if more == DOUBTS[-1]],
        "signal": live,
        "reviewed": [second for second in live if within(reviewed, second)],
        "unchecked": [second for second in live if not within(reviewed, second)],
    }
    parts = []
    for clock in (began + timedelta(seconds=second) for second in range(0, SECONDS, 900)):
        dusk, dawn, now = *night, clock.time()
        is_night = dusk <= now < dawn if dusk < dawn else not dawn <= now < dusk
        parts.append(("all", clock.hour, "night" if is_night else "day"))
    expected = Counter(
        (part, name)
        for name, some in times.items()
        for moment in some
        for part in parts[min(int(moment // 900), 7)]
    )
    counts = {"all": found.total, "day": found.day, "night": found.night}
    counts |= {hour.begins.hour: each for hour, each in found.hourly}
    assert +Counter({(p, n): getattr(c, n) for p, c in counts.items() for n in times}) == expected
