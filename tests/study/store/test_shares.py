"""A study on a share or in a synced folder, where files vanish and are replaced."""

import os
import shutil
import sqlite3

import psutil
import pytest

from tests.support import put_marks
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.store import conflict_copies
from tussis.study.study import DATABASE, Study


def stored_centers(folder, recording):
    with Study(folder, "reader") as study:
        return [mark.center for mark in study.marks(recording)]


def test_marking_goes_on_when_a_dropped_share_is_back(study, recording, tmp_path):
    put_marks(study, recording, 5)
    away = study.folder.rename(tmp_path / "away")
    study.folder.mkdir()  # the empty mount point
    with pytest.raises(TussisError, match="reachable"):
        put_marks(study, recording, 6)
    assert list(study.folder.iterdir()) == []
    shutil.copytree(away, study.folder, dirs_exist_ok=True)
    put_marks(study, recording, 7)
    assert (stored_centers(study.folder, recording), study.was_replaced) == ([5, 7], False)


@pytest.mark.parametrize("in_place", [False, True])
def test_a_database_that_a_sync_service_replaces_is_followed(study, recording, tmp_path, in_place):
    with Study(shutil.copytree(study.folder, tmp_path / "other"), "second") as other:
        put_marks(other, recording, 20)
    put_marks(study, recording, 5)
    (shutil.copyfile if in_place else os.replace)(other.path, study.path)
    put_marks(study, recording, 7)
    assert [mark.center for mark in study.marks(recording)] == [7, 20]
    assert (stored_centers(study.folder, recording), study.was_replaced) == ([7, 20], True)
    study.undo()
    assert study.undoable is None


def test_a_check_lets_others_write_between_its_steps(study, recording):
    put_marks(study, recording, *(n / 30 for n in range(3000)))
    writer, shares = sqlite3.connect(study.path, timeout=0, isolation_level=None), []

    def lock(share):
        writer.execute("BEGIN EXCLUSIVE"), writer.execute("ROLLBACK")
        shares.append(share)

    study.check(lock)
    writer.close()
    assert (len(shares) > 20, shares[-1]) == (True, 1)


def test_a_step_is_done_again_if_another_edit_comes_before_its_own(study):
    names = []

    def add():
        names.append([recording.name for recording in study.recordings()])
        if len(names) == 1:
            with Study(study.folder, "second") as other:
                other.edit("Add", put=[Recording(name="a", subject="P", seconds=1)])
        study.edit("Add", put=[Recording(name=f"after {names[-1]}", subject="P", seconds=1)])

    study.atomically(add)
    assert [recording.name for recording in study.recordings()] == ["a", "after ['a']"]


def test_a_closed_study_still_takes_a_late_edit_and_holds_no_file(study, recording):
    study.close()
    put_marks(study, recording, 5)
    assert stored_centers(study.folder, recording) == [5]
    assert str(study.path) not in [file.path for file in psutil.Process().open_files()]


def test_conflict_copies_are_known_by_the_names_that_sync_services_give(study):
    copies = [
        "study (1).sqlite",
        "study (A's conflicted copy 2026-03-01).sqlite",
        "study 2.sqlite",
        "study-OTHERPC.sqlite",
        "study.sqlite (SFConflict a 2026-03-01)",
        "study.sync-conflict-20260301-101500-ABCDEFG.sqlite",
    ]
    for name in (*copies, f"{DATABASE}-journal", "study-PC.sqlite-journal", "notes.sqlite"):
        (study.folder / name).touch()
    assert [path.name for path in conflict_copies.find(study.folder)] == copies
