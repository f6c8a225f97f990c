"""What the first page of a report answers. All counts are made up."""

from collections import Counter

import pytest

from tussis.formats.report.answer import answer
from tussis.study.records import Recording
from tussis.study.results.codes import Codes
from tussis.study.results.conventions import Conventions
from tussis.study.results.counts import Counts
from tussis.study.results.report import Report
from tussis.study.results.summary import Detection, Summary
from tussis.study.results.visits import visits_of

FELL, SAME = [(100, 30), (90, 35), (80, 28)], [(100, 98), (90, 93), (80, 80)]
ROSE, SOARED = [(100, 150), (90, 130), (80, 125)], [(100, 300), (90, 290), (80, 245)]


def report(groups, visits=("baseline", "week 4", "week 8"), hours=(24, 24, 24), **conventions):
    """`groups` has, for each subject, the coughs at each visit."""
    every, rules = [], Conventions(**conventions)
    for group, subjects in groups.items():
        for number, counts in enumerate(subjects):
            for place, (visit, coughs, length) in enumerate(
                zip(visits, counts, hours, strict=False)
            ):
                names = {"name": f"{group}{number} {place}", "subject": f"{group}{number}"}
                made = Recording(**names, seconds=1, visit=visit, visit_place=place, group=group)
                total = Counts(coughs, signal=3600 * length, reviewed=3600 * length)
                every.append(
                    Summary(made, Detection(), total, [], None, None, (), {}, None, Counter())
                )
    return Report("", "", None, "", rules, True, every, [], visits=visits_of(every, rules))


@pytest.mark.parametrize(
    ("groups", "verdict"),
    [
        ({"Treatment": FELL, "Placebo arm": SAME}, "Yes."),
        ({"Treatment": SAME, "PBO": FELL}, "No: it did worse"),
        ({"A": SAME, "B": FELL}, "The groups differ."),
        ({"A": SAME, "B": SAME}, "No difference"),
        ({"active": ROSE, "sham": SOARED}, "It did not fall"),
        ({"high": FELL, "low": SAME, "control": SAME}, "In some groups."),
        ({"": FELL}, "Yes."),
        ({"": ROSE}, "No: it got worse."),
        ({"": SAME}, "No change is shown"),
        ({"": [(2, 1), (2, 1)]}, "There are too few subjects"),
        ({"": [(10, 7)]}, "Yes, in this one subject."),
        ({"": [(10, 8)]}, "Not enough"),
        ({"": [(0, 8)]}, "No."),
    ],
)
def test_the_verdict(groups, verdict):
    assert answer(report(groups)).verdict.startswith(verdict)


def test_the_control_can_be_named():
    assert answer(report({"A": SAME, "B": FELL}, control="a")).verdict == "Yes."


def test_one_early_finisher_does_not_take_over_the_answer():
    found = answer(report({"active": FELL, "placebo": [(100, 98, 20), *SAME[1:]]}))
    assert (found.visit, found.verdict) == ("week 4", "Yes.")


@pytest.mark.parametrize(("counts", "ratio"), [((0, 0), 1), ((1, 0), 0.5), ((0, 1), 6)])
def test_the_lengths_of_visits_without_a_cough_make_no_change(counts, ratio):
    (effect,) = answer(report({"": [counts]}, hours=(24, 8))).effects
    assert effect.ratio.estimate == pytest.approx(ratio)


def test_codes_change_no_verdict_and_hide_written_dates(study):
    made = report({"zinc": FELL, "control": SAME}, visits=("1 March", "29MAR2026"))
    study.edit("Add", put=[each.recording for each in made.recordings])
    coded = Codes(study).report(made)
    assert {text[:2] for visit in coded.visits for text in (visit.name, visit.group)} == {"T-"}
    assert answer(coded).verdict == "Yes."
