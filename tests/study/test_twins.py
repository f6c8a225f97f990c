"""Worked examples of which marks are paired, and which of them stands for the others."""

import pytest

from tussis.study import twins
from tussis.study.records import Mark


def mark(rater, start, end=None, **fields):
    end = start if end is None else end
    return Mark(
        recording="r", rater=rater, start=start, end=end, center=(start + end) / 2, **fields
    )


def grouped(*marks):
    return sorted(sorted(each.start for each in group) for group in twins.group(marks))


@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ((10, 10.5), (10,), True),
        ((10, 10.5), (10.5,), False),
        ((10, 10.5), (10.5, 10.75), False),
        ((10,), (10,), True),
        ((10,), (10.05,), False),
    ],
)
def test_a_mark_made_in_sight_of_another_is_its_twin_only_if_it_is_on_it(
    names, one, other, is_same
):
    first, second = mark(names[0], *one), mark(names[1], *other, saw=(names[0],))
    assert len(grouped(first, second)) == len(grouped(second, first)) == (1 if is_same else 2)


@pytest.mark.parametrize("shift", [0, 0.0625])
def test_a_close_pair_is_never_parted_to_make_one_pair_more(shift):
    ones = [mark("a", at + t, at + t + 0.375) for at in (10, 20) for t in (0, 0.375)]
    others = [mark("b", at + t + shift, at + t + 0.375) for at in (10, 20) for t in (0.375, 0.75)]
    assert [len(group) for group in grouped(*ones, *others)] == [1, 2, 1] * 2


def test_a_pair_that_is_not_close_is_parted_to_make_one_pair_more():
    marks = mark("a", 10), mark("a", 10.4), mark("b", 10.22), mark("b", 10.6)
    assert grouped(*marks) == [[10, 10.22], [10.4, 10.6]]


@pytest.mark.parametrize(("point", "owner"), [(10.48, 10.5), (10.26, 10), (10.62, 10.5)])
def test_a_point_goes_with_the_nearest_start_or_center(point, owner):
    groups = grouped(mark("a", 10, 10.5), mark("a", 10.5, 11.5), mark("b", point))
    assert sorted([point, owner]) in groups


def test_of_two_marks_with_one_center_the_more_alike_is_the_twin():
    short, long, theirs = mark("a", 10.25, 10.5), mark("a", 9.625, 11.125), mark("b", 10, 10.5)
    assert twins.pair([long, short], [theirs]) == [(short, theirs)]


@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize(
    ("better", "worse"),
    [
        ({"tags": ("far",)}, {"cougher": "patient"}),
        ({"cougher": "patient", "suggested": True}, {}),
        ({}, {"tags": ("not sure",)}),
        ({"model": "cnn-1"}, {}),
        ({"tags": ("wet",)}, {}),
        ({"note": "loud"}, {}),
        ({"motion_center": 11}, {}),
    ],
)
def test_the_twin_that_says_most_stands_for_both(names, better, worse):
    best = mark(names[0], 10, 10.5, **better)
    assert twins.group([mark(names[1], 10, 10.5, **worse), best])[0][0] == best
