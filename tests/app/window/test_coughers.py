import numpy as np
import soundfile

from tests.support import RATE, read_table, table, tussis, write_sound
from tussis.formats.labels import audacity


def test_a_visitors_coughs_are_suggested_confirmed_and_left_out(start, corpus, tmp_path):
    folder = corpus / "audio/coughseg/test"
    pieces, rows = [], []
    # Two real people, one after the other: the two with the most coughs.
    for labels in sorted(folder.glob("*.txt"), key=lambda p: (-len(audacity.read(p)), p))[:2]:
        rows.append(np.loadtxt(labels) + sum(map(len, pieces)) / RATE)
        pieces.append(soundfile.read(labels.with_suffix(".flac"))[0])
    path = write_sound(tmp_path / "ward" / "two.wav", np.concatenate(pieces))
    np.savetxt(path.with_suffix(".txt"), np.concatenate(rows), "%.3f", "\t")
    own, visitors = map(len, rows)

    app = start(path, path.with_suffix(".txt"))
    app.press("Ctrl+G")
    app.settle()
    assert "First assign 3" in app.status
    app.press("Home", *[".", "W", "."] * (own // 2), "Ctrl+G")
    app.settle()
    assert [mark.who for mark in app.marks[own:]].count("unknown?") > visitors / 2
    assert "patient?" in [mark.who for mark in app.marks[:own]]

    for row in range(own, own + 3):
        app.click_row(app.views.marks, row)
        app.press("Shift+W")
        app.fill(app.dialog().name.lineEdit(), "visitor")
        app.confirm()
    study = app.bench.study.folder
    printed = table(tussis("coughers", study).stdout)
    app.press("Ctrl+G")
    app.settle()
    assert [row["cougher"] for row in printed] == [m.cougher for m in app.marks if m.suggested]
    assert "visitor?" in [mark.who for mark in app.marks[own:]]

    app.press("Esc", "Y")
    assert not any(mark.suggested for mark in app.marks)
    tussis("report", study, "--out", tmp_path / "r.csv")
    counted = int(read_table(tmp_path / "r.csv")[0]["coughs"])
    assert own // 2 < counted == sum(mark.cougher == "patient" for mark in app.marks) < own + 3


def test_a_cough_without_movement_is_put_down_to_someone_else(start, demo):
    app = start(demo)
    app.click_row(app.views.recordings, 2)
    quiet = 1.0
    app.click(quiet)
    app.press("M", "Esc", "Ctrl+G")
    app.settle()
    assert [(round(m.center - quiet), m.who) for m in app.marks if m.cougher] == [
        (0, "someone else?")
    ]
    app.press("Home", "Shift+N", "W")
    assert app.marks[0].who == "patient"
    app.press("F", "W")
    assert app.marks[0].is_patients


def test_a_wrong_alignment_does_not_make_every_cough_a_strangers(reviewer):
    reviewer.accept_all()
    reviewer.press("A", "Alt+Right", "Ctrl+G")
    reviewer.settle()
    assert "alignment seems wrong" in reviewer.status
    assert not any(mark.cougher for mark in reviewer.marks)
