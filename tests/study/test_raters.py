import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from tests.support import put_marks, put_reviewed
from tussis.study.edits import labels as label_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.edits.merge import SameNameError, merge_copy
from tussis.study.errors import ConflictError, NotApplicableError
from tussis.study.records import Mark, Part, Recording, Rejection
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
    mark_edits.adjudicate(study, first, is_cough=False)
    mark_edits.adjudicate(study, fourth, is_cough=True)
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
    mark_edits.set_reviewed(study, recording, recording.whole)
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
    mark_edits.assign_cougher(study, study.marks(recording), "patient")
    mark_edits.toggle_tag(study, study.marks(recording), "not sure")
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
        mark_edits.adjudicate(study, cough, is_cough=True)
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


@pytest.fixture
def copy_of(tmp_path):
    made = []

    def copied(study, rater):
        made.append(Study(shutil.copytree(study.folder, tmp_path / f"copy{len(made)}"), rater))
        return made[-1]

    yield copied
    for each in made:
        each.close()


def every(study, recording):
    return sorted((m.rater, m.center) for m in study.statements(Mark, recording))


def test_merging_brings_the_colleagues_work_and_later_their_corrections(study, recording, copy_of):
    old, gone = put_marks(study, recording, 5, 6)
    copy = copy_of(study, "second")
    mark_edits.delete(study, [gone])
    mark_edits.delete(copy, [old])  # to start afresh, which must cost the first rater nothing
    label_edits.set_labels(
        copy, [*copy.labels(), wheeze := label_edits.new_label("wheeze", copy.labels())]
    )
    moved, dropped = put_marks(copy, recording, 20, 30)
    put_marks(copy, recording, 40, label=wheeze.id)

    merge_copy(study, copy)
    assert every(study, recording) == [("first", 5), ("second", 20), ("second", 30), ("second", 40)]
    assert study.labels()[-1].name == "wheeze"
    assert str(merge_copy(study, copy)).startswith(
        "Merged 0 marks and 0 other decisions. Left out 1"
    )
    study.undo()
    assert every(study, recording) == [("first", 5)]

    merge_copy(study, copy)
    copy.edit("Move", put=[replace(moved, center=20.1)], remove=[dropped])
    merge_copy(study, copy)
    assert every(study, recording) == [("first", 5), ("second", 20.1), ("second", 40)]


def test_two_people_under_one_name_are_told_apart(study, recording, copy_of):
    copy = copy_of(study, study.rater)
    put_marks(study, recording, 5), put_marks(copy, recording, 5.1, 9)
    with pytest.raises(SameNameError):
        merge_copy(study, copy)
    for _ in range(2):
        merge_copy(study, copy, "second")
        assert every(study, recording) == [("first", 5), ("second", 5.1), ("second", 9)]


def test_a_colleague_who_clears_a_copy_under_my_name_costs_me_nothing(study, recording, copy_of):
    mine = put_marks(study, recording, 10, 20)
    copy = copy_of(study, study.rater)
    mark_edits.delete(copy, mine)
    _, dropped = put_marks(copy, recording, 10, 40)
    with pytest.raises(SameNameError):
        merge_copy(study, copy)
    merge_copy(study, copy, "second")

    # From now on their work is known for theirs, and a third rater's stays the third's.
    mark_edits.delete(copy, [dropped])
    put_marks(copy, recording, 50), put_marks(copy, recording, 50, rater="third")
    merge_copy(study, copy)
    assert every(study, recording) == [
        ("first", 10),
        ("first", 20),
        ("second", 10),
        ("second", 50),
        ("third", 50),
    ]
    put_marks(study, recording, 50.05)
    with pytest.raises(SameNameError):
        merge_copy(copy, study)


def test_what_was_deleted_here_does_not_come_back_with_an_older_copy(study, recording, copy_of):
    second = copy_of(study, "second")
    marks = put_marks(second, recording, 10)
    merge_copy(study, second)
    third = copy_of(study, "third")
    mark_edits.delete(second, marks)
    assert "Deleted 1 mark" in str(merge_copy(study, second))
    merge_copy(study, third)
    assert every(study, recording) == []
    study.edit("Remove", remove=[recording])
    merge_copy(study, third)
    assert study.recordings() == []


def test_a_study_made_apart_is_matched_by_its_files(study, tmp_path):
    files = {"subject": "P", "seconds": 100, "sound_path": "../a.wav"}
    study.edit("Add", put=[ours := Recording(name="a", sound_fingerprint="1", **files)])
    with Study(tmp_path / "far" / "theirs", "second", create=True) as theirs:
        (tmp_path / "far" / "a.wav").touch()
        same, other = (Recording(name=n, sound_fingerprint=f, **files) for n, f in ("x1", "y2"))
        theirs.edit("Add", put=[same, other])
        put_marks(theirs, same, 7)
        merge_copy(study, theirs)
    assert every(study, ours) == [("second", 7)]
    assert [(r.name, r.sound_path) for r in study.recordings()] == [
        ("a", "../a.wav"),
        ("y", "../far/a.wav"),
    ]


STEPS = st.tuples(
    st.sampled_from(["cough", "cough", "sneeze", "reject", "review", "delete", "uphold", "undo"]),
    st.sampled_from("abc"),
    st.integers(1, 40).map(lambda step: step * 0.17),
)


@settings(max_examples=40)
@given(st.lists(STEPS, min_size=6, max_size=16))
def test_the_consensus_after_each_edit_is_that_of_a_fresh_look(steps):
    with tempfile.TemporaryDirectory() as folder, Study(Path(folder), "a", create=True) as study:
        recording = Recording(name="r", subject="s", seconds=10)
        study.edit("Add", put=[recording], undoable=False)
        for kind, study.rater, time in steps:
            near = sorted(study.marks(recording), key=lambda mark: abs(mark.center - time))[:1]
            if kind in ("cough", "sneeze"):
                put_marks(study, recording, time, label=kind)
            elif kind == "reject":
                place = {"start": time - 0.1, "end": time + 0.3, "center": time}
                study.edit("X", put=[Rejection(recording=recording.id, rater=study.rater, **place)])
            elif kind == "review":
                mark_edits.set_reviewed(study, recording, Span(time, time + 2))
            elif kind == "undo":
                with suppress(ConflictError):
                    study.undo()
            elif near:
                mark_edits.delete(study, near) if kind == "delete" else mark_edits.adjudicate(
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


def test_merging_keeps_channels_apart_and_leaves_out_a_part_of_a_day(study, copy_of):
    def recordings(**wanted):
        return [
            Recording(name=name, subject="P", seconds=99, sound_path="x", **fields)
            for name, fields in wanted.items()
        ]

    copy = copy_of(study, "second")
    beds = {f"bed{n}": {"sound_fingerprint": "stereo", "channel": n} for n in (1, 2)}
    day = {"sound_fingerprint": "first", "later_parts": (Part("y", "second", 50),)}
    study.edit("Add", put=recordings(**beds, day=day))
    copy.edit("Add", put=recordings(**beds, part={"sound_fingerprint": "second"}))
    sneeze = copy.labels()[2]
    label_edits.set_labels(copy, [*copy.labels()[:2], replace(sneeze, name="wheeze")])
    for number, each in enumerate(copy.recordings(), 1):
        put_marks(copy, each, number, label=sneeze.id)
    told = str(merge_copy(study, copy))
    assert [[m.center for m in study.marks(each)] for each in study.recordings()] == [[1], [2], []]
    assert "Left out “part”" in told
    assert "Their label “wheeze” is “sneeze” here" in told


def test_a_raters_word_on_the_cougher_outranks_a_suggestion(study, recording):
    put_marks(study, recording, 5, rater="a", cougher="unknown", suggested=True)
    put_marks(study, recording, 5, rater="b", cougher="patient")
    assert [mark.who for mark in study.marks(recording)] == ["patient"]
