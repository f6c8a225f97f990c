import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.app.window.driver import LEFT, NONE
from tests.support import bursts, put_marks, write_sound
from tussis.app import preferences
from tussis.app.files.add_files import add_recording
from tussis.formats import labels
from tussis.formats.pairing import Files
from tussis.study.study import Study

TIERED = "tier,start,end,label\nA,1,2,<b>Hust\nA,3,4,door\nA,5,6,wheeze\nB,1,2,cough\n"


def tick(tree, item):
    place = tree.visualItemRect(item)
    QTest.mouseClick(tree.viewport(), LEFT, NONE, QPoint(place.left() + 10, place.center().y()))


def choose(tree, item, column, text):
    cell = tree.indexFromItem(item, column)
    QTest.mouseClick(tree.viewport(), LEFT, NONE, tree.visualRect(cell).center())
    box = tree.indexWidget(cell)
    assert box.view().isVisible()
    for key in ("Home", *["Down"] * box.findText(text), "Return"):
        QTest.keySequence(box.view(), key)
    QApplication.processEvents()
    assert item.text(column) == text


def test_spellings_are_mapped_made_new_or_left_out(app, tmp_path):
    (tmp_path / "l.csv").write_text(TIERED)
    app.drop(tmp_path / "l.csv")
    dialog = app.dialog()
    assert (dialog.summary.text(), app.marks) == ("1 of 4 rows becomes a cough.", [])
    tick(dialog.list, dialog.list.tiers["A"])
    choose(dialog.list, dialog.list.rows["A", "<b>Hust"], 2, "cough")
    choose(dialog.list, dialog.list.rows["A", "door"], 2, "(leave out)")
    app.push(dialog.ok)
    assert "count twice" in dialog.problem.text()
    tick(dialog.list, dialog.list.tiers["B"])
    app.confirm()
    names = app.bench.work.labels
    assert [(m.start, names[m.label].name) for m in app.marks] == [(1, "cough"), (5, "wheeze")]
    app.press("Ctrl+Z")
    assert app.marks == []


def test_a_pairing_is_corrected_before_anything_is_added(start, tmp_path):
    for seconds, name in enumerate("ab", 3):
        write_sound(tmp_path / f"{name}.wav", bursts([], seconds))
    (tmp_path / "other.txt").write_text("1\t2\tCoughing\n")
    app = start(tmp_path)
    dialog = app.dialog()
    assert "other.txt" in dialog.unused.text()
    assert not (tmp_path / "Tussis study").exists()
    (_, a), (_, b) = dialog.rows
    for item in (a, b):
        choose(dialog.list, item, 3, "other.txt")
    app.push(dialog.ok)
    assert "two recordings" in dialog.problem.text()
    tick(dialog.list, a)
    app.confirm()
    assert [row.name for row in app.views.recordings.items] == ["b"]
    assert [(mark.span, mark.is_cough) for mark in app.marks] == [((1, 2), True)]


def test_label_files_find_their_recordings_and_every_format_is_exported(app, tmp_path):
    for name in ("night", "unknown"):
        (tmp_path / f"{name}.txt").write_text("1\t2\n")
    app.drop(tmp_path / "night.txt", tmp_path / "unknown.txt")
    app.confirm()
    for index, kind in enumerate(("elan", "textgrid", "raven", "labelstudio", "epfl"), 2):
        app.press("Ctrl+E")
        dialog = app.dialog()
        for _ in range(index):
            QTest.keySequence(dialog.format, "Down")
        out = tmp_path / dialog.out.text()
        app.confirm()
        file = labels.read(out)
        assert (file.kind, file.sheets[0].annotations[0][:3]) == (kind, (1, 2, "cough"))


@pytest.mark.parametrize("name", ["ward/other.wav", "P02/night.wav"])
def test_labels_named_after_another_file_are_asked_about(app, tmp_path, name):
    other = write_sound(tmp_path / name, bursts([], 5))
    other.with_suffix(".txt").write_text("1\t1.4\tcough\n")
    folder, night = app.bench.study.folder, app.bench.recording
    app.drop(other.with_suffix(".txt"))
    app.answer("Add it to that file")
    assert (app.bench.recording.seconds, len(app.marks)) == (5, 1)
    with Study(folder, "another") as study:
        assert study.marks(night) == []


def test_labels_go_under_the_name_in_the_status_bar(app, noise_file):
    shown = app.bench.study.rater
    preferences.remember("rater", "as set in another window")
    noise_file.with_suffix(".txt").write_text("1\t1.4\tcough\n")
    app.drop(noise_file.with_suffix(".txt"))
    assert [mark.rater for mark in app.marks] == [shown]


def pick(box, text):
    QTest.mouseClick(box, LEFT)
    for key in ("Home", *["Down"] * box.findText(text), "Return"):
        QTest.keySequence(box.view(), key)
    QApplication.processEvents()


def test_like_tables_ask_once_and_the_answer_is_remembered(start, tmp_path):
    for seconds, name in enumerate("abc", 6):
        folder = tmp_path / ("later" if name == "c" else "ward")
        write_sound(folder / f"{name}.wav", bursts([(1, 1.4)], seconds))
        table = "start,end,label,Gültig\n1,1.4,cough,ja\n3,3.4,cough,nein\n4,5,cough,nein\n"
        (folder / f"{name}.csv").write_text(table, encoding="utf-8")
    app = start(tmp_path / "ward")
    app.confirm()
    dialog = app.dialog()
    app.push(dialog.ok)
    assert "Gültig" in dialog.questions.text()
    assert "Answer the question" in dialog.problem.text()
    pick(dialog.table.boxes[3], "Tick for a cough")
    assert dialog.summary.text() == "1 of 3 rows becomes a cough."
    assert [mark[:3] for mark in dialog.plot.marks] == [(1, 1.4, "cough")]
    assert dialog.width() <= 1366
    assert dialog.height() <= 700
    app.confirm()
    app.settle()
    study = app.bench.study
    assert [study.counted(each).number for each in study.recordings()] == [1, 1]
    assert "b.csv: 1 of 3 rows becomes a cough. Left out: 2 rows without a tick." in app.warnings()
    with Study(study.folder, "another") as own:
        files = Files("c", tmp_path / "later/c.wav", labels=tmp_path / "later/c.csv")
        assert own.counted(add_recording(own, files)).number == 1


def test_a_colleagues_labels_are_their_independent_work(app, tmp_path):
    study, recording = app.bench.study, app.bench.recording
    put_marks(study, recording, 1.2, 5)
    (tmp_path / "ann.txt").write_text("1\t1.4\tcough\n")
    app.window.acts["colleague"].trigger()
    app.choose(tmp_path / "ann.txt")
    dialog = app.dialog()
    app.push(dialog.ok)
    assert "colleague's name" in dialog.problem.text()
    app.fill(dialog.rater, "Ann")
    app.click_on(dialog.reviewed, QPoint(8, dialog.reviewed.height() // 2))
    app.confirm()
    assert study.standing(recording)[:2] == (1, 1)
    app.press("Ctrl+Z")
    assert study.standing(recording) == (2, 0, 0)
