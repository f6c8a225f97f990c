import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from tests.support import put_marks, put_reviewed
from tussis.study.edits import marks as mark_edits
from tussis.study.edits.descriptions import annotate, assign_cougher, toggle_tag
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.edits.verdicts import adjudicate
from tussis.study.errors import ConflictError, NotApplicableError
from tussis.study.records import Mark, Recording, Rejection, Verdict
from tussis.study.results.agreement import agreements
from tussis.study.spans import Span
from tussis.study.study import Study


def final(study, recording):
    return [(m.center, *m.tags[1:]) for m in study.final_marks(recording) if m.is_cough]


@pytest.fixture
def twice(study, recording):
    """Both have reviewed the first half. Of the bout at 10 s, the second heard only the end."""
    put_marks(study, recording, 10, 10.42, 20, 70)
    put_marks(study, recording, 10.43, 20.1, 30, rater="second")
    put_reviewed(study, recording, 0, 100)
    put_reviewed(study, recording, 0, 50, "second")


@pytest.mark.usefixtures("twice")
def test_a_cough_of_both_counts_once_and_one_of_either_waits_for_a_verdict(study, recording):
    assert final(study, recording) == [(10, "disputed"), (10.42,), (20,), (30, "disputed"), (70,)]
    before, (first, *_, fourth, _) = agreements(study, [recording]), study.marks(recording)
    adjudicate(study, first, is_cough=False)
    adjudicate(study, fourth, is_cough=True)
    assert final(study, recording) == [(10.42,), (20,), (30,), (70,)]
    assert [rejection.center for rejection in study.rejections(recording)] == [10]
    assert agreements(study, [recording]) == before
    study.undo()
    assert (30, "disputed") in final(study, recording)


@pytest.mark.usefixtures("twice")
def test_later_corrections_leave_the_two_ratings_as_they_were(study, recording):
    before, study.sight = agreements(study, [recording]), "all"
    agreed = study.marks(recording)[2]
    with pytest.raises(NotApplicableError, match="Two raters"):
        mark_edits.relabel(study, [agreed], "sneeze")
    mark_edits.delete(study, [agreed])
    mark_edits.add_mark(study, recording, 40, Span(39.8, 40.2))
    assert final(study, recording)[1:] == [(10.42,), (30, "disputed"), (40,), (70,)]
    assert agreements(study, [recording]) == before


def test_a_rater_who_checks_anothers_marks_disputes_nothing(study, recording):
    put_marks(study, recording, 10, rater="second")
    put_reviewed(study, recording, 0, 100, "second")
    study.sight = "all"
    mark_edits.add_mark(study, recording, 10.4, Span(10.25, 10.6))
    set_reviewed(study, recording, recording.whole)
    assert (final(study, recording), agreements(study, [recording])) == ([(10,), (10.4,)], [])


def test_one_cough_counts_once_even_if_one_rater_saw_other_work_of_the_other(study, recording):
    (
        put_marks(study, recording, 10, saw=("second",)),
        put_marks(study, recording, 10.05, rater="second"),
    )
    assert final(study, recording) == [(10,)]


@pytest.mark.parametrize("who", ["first", "second"])
def test_tags_and_coughers_hold_whichever_rater_gave_them(study, recording, who):
    for rater in ("first", "second"):
        put_marks(study, recording, 10, rater=rater, cougher="nurse" * (rater == who))
    assert [mark.cougher for mark in study.marks(recording)] == ["nurse"]
    assign_cougher(study, study.marks(recording), "patient")
    toggle_tag(study, study.marks(recording), "not sure")
    assert [(m.cougher, m.is_unsure) for m in study.marks(recording)] == [("patient", True)]


def test_a_rejection_or_another_label_disputes_a_cough_without_reviewed_time(study, recording):
    coughs = put_marks(study, recording, 10, 20, 30)
    put_marks(study, recording, 20, rater="second", label="sneeze")
    place = {"start": 9.8, "end": 10.2, "center": 10}
    study.edit("Reject", put=[Rejection(recording=recording.id, rater="second", **place)])
    assert final(study, recording) == [(10, "disputed"), (20, "disputed"), (30,)]
    with pytest.raises(NotApplicableError, match="Two raters"):
        mark_edits.relabel(study, [m for m in study.marks(recording) if not m.is_cough], "cough")
    for cough in coughs[:2]:
        adjudicate(study, cough, is_cough=True)
    assert (study.marks(recording), study.rejections(recording)) == (coughs, [])


@pytest.mark.usefixtures("twice")
def test_a_blind_rater_sees_only_their_own_work(study, recording):
    with Study(study.folder, "second", sight="own") as blind:
        assert final(blind, recording) == [(10.43,), (20.1,), (30,)]
        assert (blind.reviewed(recording), blind.standing(recording).coughs) == ([(0, 50)], 3)


def test_agreement_on_a_worked_example(study):
    day = Recording(name="d", subject="P", seconds=3 * 3600)
    study.edit("Add", put=[day])
    one = [10.5, 20.5, 3599.9, 4000.5, 8000.5, 8010.5, 8020.5, 8030.5]
    other = [10.6, 20.5, 3600.1, 4000.5, 5000.5, 8000.5, 8010.5]
    for rater, centers in (("a", one), ("b", other)):
        put_marks(study, day, *centers, rater=rater)
        put_reviewed(study, day, 0, day.seconds, rater)
    (found,) = agreements(study, [day])
    assert (found.events.hits, found.events.misses, found.events.false_alarms) == (6, 2, 1)
    assert found.events.f1 == pytest.approx(12 / 15)
    seconds = [[s in map(int, side) for s in range(10_800)] for side in (one, other)]
    assert found.kappa == pytest.approx(cohen_kappa_score(*seconds))
    assert found.hourly == [(3, 2), (1, 3), (4, 2)]
    # Covariance -5/9, variances 14/9 and 2/9, and means 1/3 apart.
    assert found.concordance == pytest.approx(-10 / 17)
    # Differences 1, -2 and 2.
    reach = 1.96 * (13 / 3) ** 0.5
    assert found.limits == pytest.approx((1 / 3 - reach, 1 / 3, 1 / 3 + reach))


STEPS = st.tuples(
    st.sampled_from(["cough", "cough", "sneeze", "reject", "review", "delete", "uphold", "undo"]),
    st.sampled_from("abc"),
    st.integers(1, 40).map(lambda step: step * 0.17),
    st.sampled_from([0, 0, 0.1, 0.3, 0.6, 1.4, 3]),
)


@settings(max_examples=40)
@given(st.lists(STEPS, min_size=6, max_size=16))
def test_the_consensus_after_each_edit_is_that_of_a_fresh_look(steps):
    with tempfile.TemporaryDirectory() as folder, Study(Path(folder), "a", create=True) as study:
        recording = Recording(name="r", subject="s", seconds=10)
        study.edit("Add", put=[recording], undoable=False)
        for kind, study.rater, time, seconds in steps:
            near = sorted(study.marks(recording), key=lambda mark: abs(mark.center - time))[:1]
            if kind in ("cough", "sneeze"):
                put_marks(study, recording, time, label=kind, seconds=seconds)
            elif kind == "reject":
                place = {"start": time - 0.1, "end": time + 0.3, "center": time}
                study.edit("X", put=[Rejection(recording=recording.id, rater=study.rater, **place)])
            elif kind == "review":
                set_reviewed(study, recording, Span(time, time + 2))
            elif kind == "undo":
                with suppress(ConflictError):
                    study.undo()
            elif near:
                mark_edits.delete(study, near) if kind == "delete" else adjudicate(
                    study, *near, is_cough=True
                )
            with Study(study.folder, "other") as fresh:
                kept, anew = study.consensus(recording), fresh.consensus(recording)
            assert (list(kept.marks), list(kept.rejections)) == (
                list(anew.marks),
                list(anew.rejections),
            )
            assert (kept.compared, kept.disputed, kept.twins) == (
                anew.compared,
                anew.disputed,
                anew.twins,
            )


def test_a_raters_word_on_the_cougher_outranks_a_suggestion(study, recording):
    put_marks(study, recording, 5, rater="a", cougher="unknown", suggested=True)
    put_marks(study, recording, 5, rater="b", cougher="patient")
    assert [mark.who for mark in study.marks(recording)] == ["patient"]


def centers(study, recording):
    return study.counted(recording).coughs.centers.tolist()


@pytest.mark.parametrize("name", ["a", "z"])
def test_points_at_onsets_and_extents_are_the_same_coughs(study, recording, name):
    put_marks(study, recording, 9.9, 10.6, 19.95, rater=name, seconds=0)
    put_marks(study, recording, 10.2, 10.9, 20.3, rater="m", seconds=0.6)
    assert centers(study, recording) == [10.2, 10.9, 20.3]
    for rater in (name, "m"):
        put_reviewed(study, recording, 0, 100, rater)
    (found,) = agreements(study, [recording])
    assert (found.events.f1, found.kappa, centers(study, recording)) == (1, 1, [10.2, 10.9, 20.3])


@pytest.mark.parametrize(("apart", "count"), [(0.24, 1), (0.26, 2)])
def test_independent_raters_may_be_a_quarter_second_apart(study, recording, apart, count):
    put_marks(study, recording, 10, seconds=0)
    put_marks(study, recording, 10 + apart, rater="second", seconds=0)
    assert len(centers(study, recording)) == count


def test_a_long_mark_of_speech_disputes_no_cough_in_it(study, recording):
    put_marks(study, recording, 10, 30)
    put_marks(study, recording, 10, rater="second", label="speech", seconds=2.6)
    put_marks(study, recording, 30, rater="second", label="speech", seconds=2.5)
    assert final(study, recording) == [(10,), (30, "disputed")]


@pytest.mark.parametrize("third", ["a", "first", "second", "third"])
def test_a_cough_that_is_deleted_and_marked_anew_counts(study, recording, third):
    for rater in ("first", "second"):
        put_marks(study, recording, 10, rater=rater)
        put_reviewed(study, recording, 0, 100, rater)
    study.rater, study.sight = third, "all"
    mark_edits.delete(study, study.marks(recording))
    assert (centers(study, recording), len(study.rejections(recording))) == ([], 1)
    new = mark_edits.add_mark(study, recording, 10.05, Span(9.9, 10.3))
    assert (list(study.counted(recording).coughs), study.rejections(recording)) == ([new], [])
    assert agreements(study, [recording])[0].events.hits == 1


def test_an_overruled_cough_that_another_marks_blind_needs_a_new_verdict(study, recording):
    put_marks(study, recording, 10), put_marks(study, recording, 10, rater="second")
    mark_edits.delete(study, study.marks(recording))
    put_marks(study, recording, 10.1, rater="third")
    assert final(study, recording) == [(10.1, "disputed")]


@pytest.mark.parametrize("later", [9.95, 10.05])
def test_a_verdict_holds_when_a_twin_arrives_that_stands_for_its_mark(study, recording, later):
    (mark,) = put_marks(study, recording, 10)
    put_reviewed(study, recording, 0, 100, "second")
    adjudicate(study, mark, is_cough=True)
    put_marks(study, recording, later, rater="third")
    assert centers(study, recording) == [min(later, 10)]


@pytest.mark.parametrize("change", [{"start": 19.8, "center": 20, "end": 20.2}, {"label": "laugh"}])
def test_a_verdict_lapses_for_a_mark_that_is_no_longer_what_it_judged(study, recording, change):
    (mark,) = put_marks(study, recording, 10)
    adjudicate(study, mark, is_cough=False)
    study.edit("Nudge", put=[replace(mark, center=10.1)])
    assert study.marks(recording) == []
    study.edit("Change", put=[changed := replace(mark, **change)])
    assert study.marks(recording) == [changed]


@pytest.mark.parametrize("judged", [0, 1])
def test_a_verdict_of_format_1_covers_the_twins_of_its_day_and_no_later_mark(
    study, recording, judged
):
    old = put_marks(study, recording, 10) + put_marks(study, recording, 10.1, rater="second")
    verdict = Verdict(id=old[judged].id, recording=recording.id, rater="third", is_cough=False)
    study.edit("Delete", put=[verdict])
    new = put_marks(study, recording, 10.05, rater="third", saw=("first", "second"))
    with Study(study.folder, "reader") as again:
        assert study.marks(recording) == again.marks(recording) == new


def test_a_verdict_of_format_1_spares_a_twin_that_was_shown_apart(study, recording):
    (point,) = put_marks(study, recording, 10, rater="a", seconds=0)
    put_marks(study, recording, 10.3, rater="m", seconds=0.6)
    study.edit("No", put=[Verdict(id=point.id, recording=recording.id, rater="z", is_cough=False)])
    assert final(study, recording) == [(10.3, "disputed")]


@pytest.mark.parametrize("tagger", ["first", "second"])
def test_a_note_leaves_the_other_raters_tags_alone(study, recording, tagger):
    for rater in ("first", "second"):
        put_marks(study, recording, 10, rater=rater, tags=("wet", "not sure") * (rater == tagger))
    (shown,) = study.marks(recording)
    annotate(study, shown, ", ".join(shown.tags), "loud")
    stored = {mark.rater: mark.tags for mark in study.statements(Mark, recording)}
    assert stored == {"first": (), "second": ()} | {tagger: ("wet", "not sure")}
    assert study.marks(recording)[0].note == "loud"


def test_a_dialog_writes_only_what_was_typed_into_it(study, recording):
    (shown,) = put_marks(study, recording, 10, tags=("wet", "loud"))
    with Study(study.folder, "second") as other:
        toggle_tag(other, [shown], "not sure")
        annotate(other, shown, "wet, loud", "heard twice")
    annotate(study, shown, "wet, long", "")
    (stored,) = study.marks(recording)
    assert (stored.tags, stored.note) == (("wet", "not sure", "long"), "heard twice")
    with pytest.raises(ConflictError, match="changed meanwhile"):
        annotate(study, shown, "", "another note")


def test_every_upheld_cough_hides_the_label_that_disputed_it(study, recording):
    coughs = put_marks(study, recording, 10, 20)
    put_marks(study, recording, 10, 20, rater="second", label="sneeze")
    for cough in coughs:
        adjudicate(study, cough, is_cough=True)
    with Study(study.folder, "reader") as fresh:
        assert fresh.marks(recording) == coughs


def test_a_verdict_of_format_1_that_a_merge_brought_covers_only_independent_twins(study, recording):
    def at(center, rater, **fields):
        place = {"start": center - 0.2, "center": center, "end": center + 0.2}
        return Mark(recording=recording.id, rater=rater, **place, **fields)

    judged, twin, anew = at(10, "a"), at(10.4, "b"), at(10.05, "c", saw=("a", "b"))
    verdict = Verdict(id=judged.id, recording=recording.id, rater="c", is_cough=False)
    study.edit("Merge", put=[judged, twin, anew, sneeze := at(10, "d", label="sneeze"), verdict])
    assert study.marks(recording) == [sneeze, anew]
    assert [rejection.rater for rejection in study.rejections(recording)] == ["c"]
