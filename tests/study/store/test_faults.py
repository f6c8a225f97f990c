import sqlite3

import pytest

from tests.support import put_marks
from tussis.study.edits import marks as mark_edits
from tussis.study.errors import DamagedError, TussisError
from tussis.study.records import Recording
from tussis.study.store import backups
from tussis.study.study import DATABASE, Study

DAMAGE = {
    "garbage": lambda content: b"garbage " * 500,
    "emptied": lambda content: b"",
    "cut off": lambda content: content[: len(content) // 2],
    "a page zeroed": lambda content: content[:-4096] + bytes(4096),
}


@pytest.fixture
def worked(tmp_path):
    """A study that was backed up, and then worked on."""
    recording = Recording(name="night", subject="P01", seconds=100.0)
    with Study(tmp_path, "first", create=True) as study:
        study.edit("Add", put=[recording])
        first, _ = put_marks(study, recording, 5, 9)
    with Study(tmp_path, "second") as study:
        mark_edits.delete(study, [first])
        put_marks(study, recording, 20)
        return recording, study.marks(recording), study.history()


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("copies_too", [False, True])
def test_a_damaged_study_is_restored_to_its_last_edit(tmp_path, worked, damage, copies_too):
    recording, marks, history = worked
    for path in [tmp_path / DATABASE, *(tmp_path.glob("backups/*.sqlite") if copies_too else ())]:
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
    damaged = (tmp_path / DATABASE).read_bytes()
    with pytest.raises(DamagedError), Study(tmp_path, "second") as study:
        study.check()

    assert backups.restore(tmp_path).lost == 0
    with Study(tmp_path, "second") as study:
        assert (study.marks(recording), study.history()) == (marks, history)
        study.undo()
        assert study.marks(recording) == marks[:1]
    assert [path.read_bytes() for path in tmp_path.glob("backups/damaged-*")] == [damaged]


def test_a_deleted_database_is_not_taken_for_a_new_study(tmp_path, worked):
    (tmp_path / DATABASE).unlink()
    (tmp_path / "backups/edits.jsonl").unlink()
    with pytest.raises(DamagedError, match="missing"):
        Study(tmp_path, "first", create=True)
    assert "“Add” by first" in str(backups.restore(tmp_path))


def test_backups_roll(tmp_path, worked, monkeypatch):
    monkeypatch.setattr(backups, "_EVERY_SECONDS", 0)
    for center in range(30, 42):
        with Study(tmp_path, "first") as study:
            put_marks(study, worked[0], center)
    assert [int(path.stem[6:]) for path in sorted(tmp_path.glob("backups/study-*"))] == [
        *range(9, 17)
    ]


def test_a_full_disk_refuses_the_edit_and_keeps_the_rest(study, recording):
    kept = put_marks(study, recording, 5)
    connection = study._database._connection._link
    connection.execute("PRAGMA max_page_count = 1")  # SQLite's own way to be out of room
    with pytest.raises(TussisError, match="disk is full"):
        put_marks(study, recording, *range(10, 90))
    assert study.marks(recording) == kept
    connection.execute("PRAGMA max_page_count = 100000")
    kept += put_marks(study, recording, 7)
    with Study(study.folder, "first") as again:
        assert again.marks(recording) == kept


def test_a_read_only_study_can_be_read_and_tuned_and_is_never_written(tmp_path, worked):
    recording, marks, _ = worked
    before = (tmp_path / DATABASE).read_bytes()
    tmp_path.chmod(0o555)
    try:
        with Study(tmp_path, "first") as study:
            study.set_setting("threshold", 0.3)
            assert (study.marks(recording), study.setting("threshold")) == (marks, 0.3)
            assert tmp_path not in study.cache.parents
            with pytest.raises(TussisError, match="read-only"):
                put_marks(study, recording, 50)
    finally:
        tmp_path.chmod(0o755)
    assert (tmp_path / DATABASE).read_bytes() == before


def test_a_garbled_record_is_damage_too(tmp_path, worked):
    connection = sqlite3.connect(tmp_path / DATABASE, isolation_level=None)
    connection.execute("UPDATE marks SET tags = '[oops'")
    connection.close()
    with pytest.raises(DamagedError, match="marks"), Study(tmp_path, "first") as study:
        study.check()


def test_edits_that_were_abandoned_for_an_older_copy_stay_abandoned(tmp_path, worked):
    recording, _, _ = worked
    (first_copy,) = tmp_path.glob("backups/*.sqlite")
    (tmp_path / DATABASE).write_bytes(first_copy.read_bytes())
    with Study(tmp_path, "first") as study:
        put_marks(study, recording, 70)
    (tmp_path / DATABASE).write_bytes(b"")
    backups.restore(tmp_path)
    with Study(tmp_path, "first") as study:
        assert [mark.center for mark in study.marks(recording)] == [5, 9, 70]


def test_backups_go_on_after_an_older_database_is_put_back(tmp_path, worked):
    for copy in tmp_path.glob("backups/study-*"):
        copy.unlink()
    for number in range(8):
        (tmp_path / f"backups/study-{900 + number:09}.sqlite").touch()
    with Study(tmp_path, "first") as study:
        put_marks(study, worked[0], 50)
    assert len(list(tmp_path.glob("backups/study-*"))) == 9
