import shutil
from dataclasses import replace
from itertools import permutations

import pytest

from tests.support import put_marks, put_reviewed
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits import labels as label_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.edits.descriptions import annotate
from tussis.study.edits.merge import SameNameError, merge_copy, merge_from
from tussis.study.edits.verdicts import adjudicate
from tussis.study.errors import TussisError
from tussis.study.records import Mark, Part, Recording
from tussis.study.results.agreement import agreements
from tussis.study.study import DATABASE, Study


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


def test_the_order_of_merging_changes_nothing(study, recording, copy_of):
    work = {"p": ([10.3, 10.9, 30], 0.5), "q": ([10.0, 10.62, 40], 0), "r": ([10.88, 30.1], 0.3)}
    copies = [copy_of(study, rater) for rater in work]
    for copy, (centers, seconds) in zip(copies, work.values(), strict=True):
        put_marks(copy, recording, *centers, seconds=seconds)
        put_reviewed(copy, recording, 0, 35)
    outcomes = []
    for order in permutations(copies):
        lead = copy_of(study, "lead")
        for copy in order:
            merge_copy(lead, copy)
        outcomes.append((lead.final_marks(recording), agreements(lead, [recording])))
    assert all(outcome == outcomes[0] for outcome in outcomes)
    assert [(m.center, m.is_unsure) for m in outcomes[0][0]] == [
        (10.3, True),
        (10.88, False),
        (30, True),
        (40, False),
    ]


def test_what_a_colleague_undoes_after_a_merge_is_undone_by_the_next(study, recording, copy_of):
    copy = copy_of(study, "second")
    moved, dropped = put_marks(copy, recording, 10, 20)
    merge_copy(study, copy)
    copy.edit("Correct", put=[replace(moved, center=10.1)], remove=[dropped])
    merge_copy(study, copy)
    copy.undo()
    merge_copy(study, copy)
    assert every(study, recording) == [("second", 10), ("second", 20)]


def test_changes_to_different_fields_of_one_mark_are_both_kept(study, recording, copy_of):
    (mark,) = put_marks(study, recording, 10, rater="second")
    copy = copy_of(study, "second")
    annotate(study, mark, "", "check this")
    copy.edit("Move", put=[replace(mark, end=10.5)])
    merge_copy(study, copy)
    assert study.marks(recording) == [replace(mark, end=10.5, note="check this")]


def test_opposite_verdicts_leave_the_cough_disputed(study, recording, copy_of):
    (mark,) = put_marks(study, recording, 10)
    put_reviewed(study, recording, 0, 100, "second")
    copy = copy_of(study, "third")
    adjudicate(study, mark, is_cough=True), adjudicate(copy, mark, is_cough=False)
    merge_copy(study, copy), merge_copy(copy, study)
    assert study.consensus(recording).disputed == copy.consensus(recording).disputed == {mark.id}
    adjudicate(copy, mark, is_cough=True)
    merge_copy(study, copy)
    assert study.counted(recording).number == 1


def test_one_person_who_marked_a_cough_in_both_copies_counts_it_once(study, recording, copy_of):
    copy = copy_of(study, study.rater)
    put_marks(study, recording, 10.3, seconds=0.6)
    put_marks(copy, recording, 10, 20, seconds=0, tags=("wet",))
    with pytest.raises(SameNameError):
        merge_copy(study, copy)
    merge_copy(study, copy, study.rater)
    assert [(m.center, m.tags) for m in study.marks(recording)] == [
        (10.3, ("wet",)),
        (20, ("wet",)),
    ]


def test_a_conflict_copy_brings_every_kind_of_work_and_is_put_away(study, recording, copy_of):
    kept, deleted = put_marks(study, recording, 5, 6, rater="second")
    anchor_edits.pin(study, recording, 1, 2)
    other = copy_of(study, study.rater)
    mark_edits.delete(other, [deleted])
    put_marks(other, recording, 30)
    anchor_edits.pin(other, recording, 50, 51)
    other.edit("Describe", put=[replace(recording, subject="P02")])
    label_edits.set_labels(other, [replace(other.labels()[0], name="Husten"), *other.labels()[1:]])
    other.set_setting("tolerance", 0.3)
    study.edit("Rename", put=[replace(recording, name="day")])
    put_marks(study, recording, 40)
    copy = shutil.copy(other.path, study.folder / "study-LAPTOP.sqlite")

    assert "study-LAPTOP.sqlite is now in the study's backups" in str(merge_from(study, copy))
    assert every(study, recording) == [("first", 30), ("first", 40), ("second", kept.center)]
    assert study.recordings() == [replace(recording, name="day", subject="P02")]
    assert study.time_map(recording).anchors == ((1, 2), (50, 51))
    assert (study.labels()[0].name, study.setting("tolerance")) == ("Husten", 0.3)
    assert [path.name for path in study.folder.glob("*.sqlite")] == [DATABASE]
    (saved,) = study.folder.glob("backups/merged-*")
    assert saved.read_bytes() == other.path.read_bytes()


def test_a_conflict_copys_anchors_are_left_out_if_time_would_run_backwards(
    study, recording, copy_of
):
    anchor_edits.pin(study, recording, 1, 2)
    other = copy_of(study, "second")
    anchor_edits.pin(study, recording, 50, 60), anchor_edits.pin(other, recording, 52, 55)
    merged = merge_from(study, shutil.copy(other.path, study.folder / "study (1).sqlite"))
    assert (merged.left_out, study.time_map(recording).anchors) == (1, ((1, 2), (50, 60)))


def test_a_damaged_conflict_copy_is_named_and_stays(study, recording):
    (copy := study.folder / "study 2.sqlite").write_bytes(b"garbage " * 600)
    with pytest.raises(TussisError, match=r"study 2.sqlite is damaged.*Nothing was merged"):
        merge_from(study, copy)
    assert copy.exists()
