"""The agreed set and the agreement on random work, against slow and plain references."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from tussis.study import twins
from tussis.study.consensus import consensus
from tussis.study.events import Events
from tussis.study.records import Mark, Recording, Rejection, Reviewed
from tussis.study.results.agreement import agreements
from tussis.study.verdicts import Ruling

RATERS = "abc"
# Sixty-fourths of a second add without rounding, so that exact ties and touches do come up.
TIMES = st.integers(0, 500).map(lambda n: n / 64)
LENGTHS = st.sampled_from([0, 0, 4, 12, 24, 40, 90, 160, 161, 300]).map(lambda n: n / 64)
SAW = st.sampled_from([(), (), (), ("a",), ("b",), ("a", "b", "c")])
WHO = {"recording": st.just("r"), "rater": st.sampled_from(RATERS), "saw": SAW}


@st.composite
def events(draw, kind, **fields):
    start, seconds = draw(TIMES), draw(LENGTHS)
    center = start + seconds * draw(st.sampled_from([0.25, 0.5]))
    drawn = {name: draw(strategy) for name, strategy in (WHO | fields).items()}
    return kind(start=start, end=start + seconds, center=center, **drawn)


def numbered(records):
    return [replace(each, id=f"{each.table} {n:03}") for n, each in enumerate(records)]


LABELS = st.sampled_from(["cough", "cough", "cough", "sneeze"])
TAGS = st.sampled_from([(), (), ("not sure",), ("far",)])
MARKS = st.lists(events(Mark, label=LABELS, tags=TAGS), min_size=3, max_size=16).map(numbered)
REJECTIONS = st.lists(events(Rejection), max_size=4).map(numbered)
REVIEWED = st.lists(
    st.builds(lambda start, **who: Reviewed(start=start, end=start + 4, **who), TIMES, **WHO),
    max_size=4,
)


class Work:
    """Stands in for a study, which is too slow for hundreds of examples."""

    def __init__(self, *records):
        self.records = records

    def statements(self, kind, recording):
        return [each for each in self.records if isinstance(each, kind)]

    def excluded(self, recording):
        return []

    def setting(self, key, default):
        return default

    def agreements(self, seconds=100):
        return agreements(self, [Recording(name="r", subject="s", seconds=seconds)])


def apart(one, other):
    """How far the center of either is from the other's extent, at the least."""
    return min(
        max(a.start - b.center, b.center - a.end, 0) for a, b in ((one, other), (other, one))
    )


def independent(one, other):
    return not ({one.rater} & {other.rater, *other.saw} or other.rater in one.saw)


def most_pairs(ones, others, tolerance):
    fits = np.array([[apart(a, b) <= tolerance for b in others] for a in ones], bool)
    fits = fits.reshape(len(ones), len(others))
    return fits[linear_sum_assignment(fits, maximize=True)].sum()


@settings(max_examples=200)
@given(MARKS, st.sampled_from([0, 0.25, 0.5]))
def test_pairing_finds_as_many_pairs_as_there_can_be(marks, tolerance):
    ones, others, fits = marks[::2], marks[1::2], partial(twins.meet, tolerance=tolerance)
    pairs = twins.pair(ones, others, fits, reach=tolerance, keep_close=False)
    assert all(apart(*pair) <= tolerance for pair in pairs)
    assert len({a.id for a, _ in pairs}) == len({b.id for _, b in pairs}) == len(pairs)
    assert len(pairs) == most_pairs(ones, others, tolerance)


@settings(max_examples=200)
@given(MARKS, REJECTIONS, REVIEWED, st.dictionaries(st.integers(0, 15), st.booleans(), max_size=3))
def test_the_agreed_set_is_that_of_the_rules_applied_to_every_pair(
    marks, rejections, reviewed, said
):
    said = {marks[n].id: is_cough for n, is_cough in said.items() if n < len(marks)}
    rulings = {key: Ruling(is_cough, "judge") for key, is_cough in said.items()}
    found = consensus(Events([*marks, *rejections]), reviewed, rulings)

    overruled = [mark for mark in marks if said.get(mark.id) is False]
    groups = twins.group([mark for mark in marks if mark not in overruled])
    for one, other in (pair for group in groups for pair in combinations(group, 2)):
        assert one.label == other.label
        assert one.rater != other.rater
        assert independent(one, other) or not apart(one, other)
    short = [m for m in marks if m.label != "cough" and m.end - m.start <= 2.5]
    against = [*rejections, *short, *(mark for mark in overruled if mark.label == "cough")]

    def deniers(group):
        def lies_on(other, mark):
            if isinstance(other, Reviewed):
                return other.start <= mark.center <= other.end
            return apart(mark, other) <= (0.1 if mark.is_point or other.is_point else 0)

        free = [e for e in (*against, *reviewed) if all(independent(m, e) for m in group)]
        return [each for each in free if any(lies_on(each, mark) for mark in group)]

    coughs = [group for group in groups if group[0].label == "cough"]
    upheld = [group for group in coughs if any(mark.id in said for mark in group)]
    disputed = {group[0].id for group in coughs if deniers(group) and group not in upheld}
    outvoted = [each for group in upheld for each in deniers(group)]
    shown = [group for group in groups if not any(mark in outvoted for mark in group)]
    assert set(found.marks) == {group[0] for group in shown}
    assert found.disputed == disputed
    assert found.twins == {first.id: rest for first, *rest in shown if rest}
    sure = [group for group in coughs if group[0].id not in disputed]

    def is_beaten(rejection):
        others = (g for g in sure if any(mark.rater != rejection.rater for mark in g))
        return any(not apart(group[0], rejection) for group in others)

    assert {r for r in found.rejections if r.rater != "judge"} == {
        each for each in rejections if not is_beaten(each)
    }
    struck = [group[0] for group in twins.group(overruled)]
    assert {r.id for r in found.rejections if r.rater == "judge"} == {
        mark.id for mark in struck if all(apart(mark, group[0]) for group in sure)
    }
    every_cough = [*coughs, *(g for g in twins.group(overruled) if g[0].label == "cough")]
    denying = [each for group in every_cough for each in deniers(group)]
    assert found.compared == {
        g[0].id
        for g in shown
        if g[1:] or g[0].id in said or g[0] in denying or (g in coughs and deniers(g))
    }


@settings(max_examples=200)
@given(MARKS, REJECTIONS, REVIEWED, st.permutations(RATERS), st.randoms())
def test_names_and_order_change_nothing(marks, rejections, reviewed, names, random):
    new = dict(zip(RATERS, names, strict=True))

    def renamed(records):
        return [
            replace(each, rater=new[each.rater], saw=tuple(new[name] for name in each.saw))
            for each in random.sample(records, len(records))
        ]

    def outcome(marks, rejections, reviewed, name):
        found = consensus(Events([*marks, *rejections]), reviewed, {})
        shown = [(m.span, m.center, m.label, m.tags, m.id in found.disputed) for m in found.marks]
        pairs = {}
        for each in Work(*marks, *reviewed).agreements():
            (one, other), tally = map(name, each.raters), each.events
            alone = {one: tally.misses, other: tally.false_alarms}
            pairs[frozenset(alone)] = (tally.hits, alone, tally.seconds, each.kappa)
        return sorted(shown), [each.id for each in found.rejections], pairs

    before = outcome(marks, rejections, reviewed, new.get)
    assert outcome(renamed(marks), renamed(rejections), renamed(reviewed), str) == before


# The onset and the center of one cough may be too far apart, without an extent to join them.
STYLES = st.one_of(
    st.tuples(*[st.sampled_from(["extent", point])] * 3) for point in ("onset", "center")
)
# For each true cough: the pause before it, its length, and which raters mark it.
COUGHS = st.lists(
    st.tuples(st.sampled_from([0.03, 0.1, 0.5, 3]), st.floats(0.3, 1.5), st.sets(WHO["rater"])),
    min_size=1,
    max_size=10,
)


@settings(max_examples=200)
@given(COUGHS, STYLES, st.randoms())
def test_each_true_cough_is_agreed_once_however_the_raters_mark_it(coughs, styles, random):
    marks, truth, end = [], [], 1.0
    for pause, seconds, drawn in coughs:
        # Where raters mark different coughs of one peal, those may pass for one cough.
        raters = truth[-1][2] if truth and end + pause - truth[-1][1] < 0.31 else drawn
        start, end = end + pause, end + pause + seconds
        truth += [(start, end, raters)] if raters else []
        for rater in sorted(raters):
            first, last = (time + random.uniform(-0.03, 0.03) for time in (start, end))
            middle, style = (first + last) / 2, styles[RATERS.index(rater)]
            place = {"extent": (first, last), "onset": (first, first), "center": (middle, middle)}
            since, until = place[style]
            where = {"start": since, "end": until, "center": (since + until) / 2}
            marks.append(Mark(recording="r", rater=rater, note=str(start), **where))
    reviewed = [Reviewed(recording="r", rater=rater, start=0, end=100) for rater in RATERS]
    found = consensus(Events(marks), reviewed, {})
    assert [(m.note, m.id in found.disputed) for m in found.marks] == [
        (str(start), len(raters) < 3) for start, _, raters in truth
    ]
    for each in Work(*marks, *reviewed).agreements():
        marked_by = Counter(len(raters & set(each.raters)) for *_, raters in truth)
        alone = each.events.misses + each.events.false_alarms
        assert (each.events.hits, alone) == (marked_by[2], marked_by[1])
