"""The window on a share or in a synced folder. The share and the sync service are simulated."""

import os
import shutil
import sqlite3
import threading
import time

import pytest

from tests.app.window.driver import CONTROL, wait_until
from tests.support import bursts, put_marks, write_sound
from tussis.study.store import cache
from tussis.study.study import DATABASE, Study


def leave_conflict_copy(app, tmp_path, name):
    study, recording = app.bench.opened()
    with Study(shutil.copytree(study.folder, tmp_path / "other"), "second") as other:
        put_marks(other, recording, 2.2)
    shutil.copyfile(other.folder / DATABASE, study.folder / name)
    return study.folder


def test_a_conflict_copy_is_offered_on_opening_and_merged_in_one_step(app, start, tmp_path):
    folder = leave_conflict_copy(app, tmp_path, "study-OTHERPC.sqlite")
    app.click(6.2, CONTROL)
    app.window.close()
    again = start(folder)
    assert "study-OTHERPC.sqlite" in again.dialog().text()
    again.answer("Merge")
    assert [mark.rater == "second" for mark in again.marks] == [True, False]
    assert not (folder / "study-OTHERPC.sqlite").exists()


def test_a_conflict_copy_that_arrives_later_is_told_without_taking_the_keys(app, tmp_path):
    leave_conflict_copy(app, tmp_path, "study (conflicted copy).sqlite")
    app.window.do.merge.timer.timeout.emit()
    app.settle()
    assert "study (conflicted copy).sqlite" in app.warnings()[0]
    app.click(6.2, CONTROL)
    app.window.acts["merge copy"].trigger()
    app.answer("Merge")
    assert len(app.marks) == 2


def test_marking_goes_on_after_the_database_is_replaced(app, tmp_path):
    folder = leave_conflict_copy(app, tmp_path, "arriving")
    app.click(6.2, CONTROL)
    os.replace(folder / DATABASE, folder / "study-THISPC.sqlite")
    os.replace(folder / "arriving", folder / DATABASE)
    app.click(8, CONTROL)
    app.settle()
    assert [round(mark.center) for mark in app.marks] == [2, 8]
    replaced, copy = app.warnings()
    assert ("lacks the latest edits" in replaced, "study-THISPC.sqlite" in copy) == (True, True)
    app.window.acts["merge copy"].trigger()
    app.answer("Merge")
    assert [round(mark.center) for mark in app.marks] == [2, 6, 8]


def test_another_computers_lock_file_warns_of_conflict_copies(app, start):
    folder = app.bench.study.folder
    (lock,) = (p for p in folder.rglob("*open-*"))
    process, program, _, *rest = lock.read_text().splitlines()
    app.window.close()
    lock.write_text("\n".join([process, program, "WARD-PC", "another machine", *rest[1:]]))
    (warning,) = start(folder).warnings()
    assert ("WARD-PC" in warning, "take turns" in warning) == (True, True)
    lock.unlink()


def test_the_check_at_opening_never_keeps_a_mark_waiting(app, start, monkeypatch):
    """Any long statement on the study's own file, in a job, stalls until the mark is made."""
    study, recording = app.bench.opened()
    put_marks(study, recording, *(n / 3000 for n in range(3000)), label="speech")
    app.window.close()
    marked, connect = threading.Event(), sqlite3.connect

    def stalling(path, *arguments, **more):
        link = connect(path, *arguments, **more)
        if str(path).endswith(DATABASE) and threading.current_thread() != threading.main_thread():
            link.set_trace_callback(lambda sql: link.set_progress_handler(stall(sql), 100))
        return link

    def stall(sql):
        return lambda: "quick_check" in sql and not marked.wait(20)

    monkeypatch.setattr(sqlite3, "connect", stalling)
    again = start()
    again.window.open_paths([study.folder])
    wait_until(lambda: again.bench.signals)
    time.sleep(0.3)
    again.click(6.2, CONTROL)
    marked.set()
    assert (again.warnings(), again.marks[-1].is_cough) == ([], True)


@pytest.fixture
def compressed(start, tmp_path):
    return start(write_sound(tmp_path / "ward" / "day.mp3", bursts([(2, 2.4)])))


def test_decoded_sound_is_kept_out_of_the_study(compressed):
    folder = compressed.bench.study.folder
    assert [path.suffix for path in folder.rglob("*") if path.suffix in (".f32", ".npz")] == []
    assert len(list(cache.user_cache().glob("sound-*.f32"))) == 1


def test_clearing_the_cache_spares_the_open_sound(compressed):
    compressed.window.acts["cache"].trigger()
    compressed.push(compressed.dialog().clear)
    compressed.confirm()
    assert {path.name.partition("-")[0] for path in cache.user_cache().iterdir()} == {"sound"}
    compressed.click(2.2, CONTROL)
    assert compressed.marks[0].span == pytest.approx((2, 2.4), abs=0.1)


def test_the_cache_that_an_earlier_release_left_in_a_study_is_deleted(app, start):
    (old := app.bench.study.folder / "cache").mkdir()
    cache.cache_path(old, "sound", "a day", suffix=".f32").write_bytes(bytes(100))
    app.window.close()
    start(old.parent)
    assert not old.exists()
