import sqlite3
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tussis.study.edits import labels as label_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.edits.descriptions import annotate, toggle_tag
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.records import Recording
from tussis.study.spans import Span
from tussis.study.study import DATABASE, Study


def add(study, recording, center, label="cough"):
    return mark_edits.add_mark(study, recording, center, Span(center - 0.2, center + 0.2), label)


def test_an_edit_is_on_disk_before_listeners_hear_of_it(study, recording):
    stored = []

    def look():
        with Study(study.folder, "other") as other:
            stored.append(len(other.marks(recording)))

    study.listeners.append(look)
    add(study, recording, 5)
    assert stored == [1]


def test_undo_and_redo_outlive_a_restart(study, recording):
    first, second = add(study, recording, 5), add(study, recording, 9)
    study.undo()
    with Study(study.folder, study.rater) as again:
        assert again.marks(recording) == [first]
        again.redo()
        assert again.marks(recording) == [first, second]
        again.undo(), again.undo()
        assert again.marks(recording) == []
        assert again.undo() == []
        assert again.recordings() == [recording]


def test_a_new_edit_ends_redo_but_a_setting_does_not(study, recording):
    add(study, recording, 5)
    study.undo()
    study.set_setting("threshold", 0.3)
    assert study.redoable.action == "Add mark"
    add(study, recording, 7)
    assert study.redoable is None


def test_the_history_tells_who_and_is_append_only(study, recording):
    add(study, recording, 5)
    study.undo()
    told = [(entry.rater, entry.kind, entry.action) for entry in study.history()[1:]]
    assert told == [("first", "edit", "Add mark"), ("first", "undo", "Add mark")]
    connection = sqlite3.connect(study.folder / DATABASE)
    assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)
    for sql in ("DELETE FROM history", "UPDATE history SET rater = 'x'"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            connection.execute(sql)
    connection.close()


def test_a_rater_never_undoes_or_overwrites_the_work_of_another(study, recording):
    mark = add(study, recording, 5)
    with Study(study.folder, "second") as other:
        assert other.undoable is None
        annotate(other, mark, "", "heard it twice")
    with pytest.raises(TussisError, match="changed meanwhile"):
        mark_edits.relabel(study, [mark], "sneeze")
    with pytest.raises(TussisError, match="changed meanwhile"):
        study.undo()
    assert [(m.label, m.note) for m in study.marks(recording)] == [("cough", "heard it twice")]


def test_a_failed_edit_changes_nothing(study, recording):
    mark = add(study, recording, 5)
    with pytest.raises(TussisError):
        study.edit("Half good", put=[replace(mark, note="x"), replace(mark, id="2", label="none")])
    with Study(study.folder, "second") as other:
        assert other.marks(recording) == study.marks(recording) == [mark]
    assert study.undoable.action == "Add mark"


def test_a_newer_study_is_refused_untouched(study):
    connection = sqlite3.connect(study.folder / DATABASE)
    connection.execute("PRAGMA user_version = 99")
    connection.close()
    before = (study.folder / DATABASE).read_bytes()
    with pytest.raises(TussisError, match="newer Tussis"):
        Study(study.folder, "first")
    assert (study.folder / DATABASE).read_bytes() == before


def test_a_damaged_database_is_named(tmp_path):
    (tmp_path / DATABASE).write_bytes(b"not a database" * 100)
    with pytest.raises(TussisError, match="damaged"):
        Study(tmp_path, "first")


def test_labels_keep_their_marks_when_renamed_and_cannot_go_while_in_use(study, recording):
    add(study, recording, 5, "sneeze")
    cough, clearing, sneeze, *_ = study.labels()
    label_edits.set_labels(study, [replace(sneeze, name="Niesen"), cough])
    assert [(label.name, label.position) for label in study.labels()] == [
        ("Niesen", 1),
        ("cough", 2),
    ]
    for wanted, reason in (([cough], "on 1 mark"), ([sneeze], "counted"), ([cough, cough], "own")):
        with pytest.raises(TussisError, match=reason):
            label_edits.set_labels(study, wanted)
    study.undo()
    assert study.labels()[:3] == [cough, clearing, sneeze]


def _apply(study, recording, kind, time):
    marks = study.marks(recording)
    if kind == "add" or not marks:
        add(study, recording, time)
    elif kind in ("review", "unreview"):
        set_reviewed(study, recording, Span(time, time + 2), reviewed=kind == "review")
    else:
        mark = min(marks, key=lambda mark: abs(mark.center - time))
        {
            "split": lambda: mark_edits.split(study, mark, mark.center),
            "merge": lambda: mark_edits.merge(study, marks[:2]),
            "delete": lambda: mark_edits.delete(study, [mark]),
            "tag": lambda: toggle_tag(study, [mark], "far"),
            "drag": lambda: study.edit(
                "Drag", put=[mark_edits.with_center(mark, time, recording.whole)]
            ),
        }[kind]()


KINDS = st.sampled_from(["add", "split", "merge", "delete", "tag", "drag", "review", "unreview"])


@settings(max_examples=25)
@given(st.lists(st.tuples(KINDS, st.floats(0.2, 9)), max_size=12))
def test_undo_and_redo_pass_through_every_state(steps):
    with tempfile.TemporaryDirectory() as folder, Study(Path(folder), "a", create=True) as study:
        recording = Recording(name="r", subject="s", seconds=10)
        study.edit("Add", put=[recording], undoable=False)

        def state():
            return study.marks(recording), study.reviewed(recording)

        states = [state()]
        study.listeners.append(lambda: states.append(state()))
        for kind, time in steps:
            try:
                _apply(study, recording, kind, time)
            except NotApplicableError:
                assert state() == states[-1]
        study.listeners.clear()
        for earlier in reversed(states[:-1]):
            study.undo()
            assert state() == earlier
        for later in states[1:]:
            study.redo()
            assert state() == later


def test_undo_keeps_later_changes_to_other_fields_and_passes_over_what_it_cannot_do(
    study, recording
):
    first, second = add(study, recording, 5), add(study, recording, 9)
    mark_edits.relabel(study, [second], "sneeze")
    with Study(study.folder, "second") as other:
        annotate(other, other.marks(recording)[1], "", "mine")
    study.undo()
    assert study.marks(recording) == [first, replace(second, note="mine")]
    with pytest.raises(TussisError, match="passed over"):
        study.undo()
    study.undo()
    assert study.marks(recording) == [replace(second, note="mine")]
