import codecs
from dataclasses import replace

import pytest

from tests.support import bursts, put_marks, put_reviewed, read_table, tussis, write_sound
from tussis import LabelAnswers, open_study
from tussis.app.files.add_files import add_recording
from tussis.app.output import export
from tussis.formats import labels
from tussis.formats.folders import look_in
from tussis.formats.pairing import Files, pair
from tussis.study.edits.verdicts import adjudicate
from tussis.study.errors import TussisError
from tussis.study.records import Mark
from tussis.study.study import Study

TIERED = "tier,start,end,label\nA,1,2,Hust\nA,3,4,door\nA,5,6,wheeze\nB,1,2,cough\n"


@pytest.fixture
def two(study, tmp_path):
    """Two recordings: a cough and a laugh in "a", and in "b" an unsure cough with a note."""
    a, b = (
        add_recording(study, Files(n, write_sound(tmp_path / "in" / f"{n}.wav", bursts([], s))))
        for n, s in (("a", 9), ("b", 10))
    )
    own = {"rater": "first", "start": 1.0004, "end": 2.0, "center": 1.2}
    marks = [Mark(recording=a.id, **own), Mark(recording=a.id, label="laugh", note="a\r=1", **own)]
    marks.append(Mark(recording=b.id, tags=("not sure",), note='=Rö, "x"\ny', **own))
    study.edit("Mark", put=marks)
    return a, b


def stored(folder):
    with Study(folder, "first") as study:
        names = {label.id: label.name for label in study.labels()}
        marks = [(r.name, m) for r in study.recordings() for m in study.statements(Mark, r)]
        return sorted((name, names[m.label], round(m.start, 2), m.rater) for name, m in marks)


@pytest.mark.parametrize("kind", labels.FORMATS)
def test_an_export_pairs_with_its_sounds_and_doubles_nothing(study, two, tmp_path, kind):
    form = labels.FORMATS[kind]
    out = tmp_path / "in" / (f"all{form.suffix}" if form.holds_several else "labels")
    summary, before = export.export(study, two, kind, out), stored(study.folder)
    with Study(tmp_path / "other", "first", create=True) as other:
        for files in pair(look_in(tmp_path / "in").paths):
            add_recording(study, files)
            add_recording(other, files)
    assert stored(study.folder) == before
    assert stored(tmp_path / "other") == (before[:1] if kind == "epfl" else before)
    assert ("without 2 other marks" in summary) == (kind == "epfl")


def test_the_csv_suits_excel_and_comes_back_whole(study, two, tmp_path):
    export.export(study, two, "csv", out := tmp_path / "m.csv")
    assert out.read_bytes().startswith(codecs.BOM_UTF8)
    assert [row["recording"] for row in read_table(out)] == ["a", "a", "b"]
    tussis("add", tmp_path / "s", tmp_path / "in/b.wav", "--labels", out)
    with Study(tmp_path / "s", "first") as other:
        (mark,) = other.statements(Mark, other.recordings()[0])
    assert (mark.center, mark.tags, mark.note) == (1.2, ("not sure",), '=Rö, "x"\ny')


def test_the_marks_of_one_recording_do_not_slip_into_another(study, two, tmp_path):
    export.export(study, two[:1], "csv", out := tmp_path / "m.csv")
    with pytest.raises(TussisError, match="holds the labels of “a”"):
        add_recording(study, Files("m", labels=out), into=two[1])


def test_tiers_and_spellings_are_chosen_for_an_existing_recording(study, two, tmp_path):
    (path := tmp_path / "l.csv").write_text(TIERED)
    adding = ("add", study.folder, "--labels", path, "--name", "b", "--map", "hust=cough")
    assert "count twice" in tussis(*adding, status=2).stderr
    done = tussis(*adding, "--tier", "A", "--map", "door=", "--rater", "Ann")
    assert "“door” ×1 left out" in done.stderr
    assert "“wheeze” ×1 as a new label" in done.stderr
    assert [row[:3] for row in stored(study.folder) if row[3] == "Ann"] == [
        *(("b", "cough", 1), ("b", "wheeze", 5))
    ]


def test_a_dry_run_prints_the_pairing_and_adds_nothing(two, tmp_path):
    for name in ("a_labels.txt", "c.txt"):
        (tmp_path / "in" / name).write_text("1\t2\n")
    assert tussis("add", tmp_path / "s", tmp_path / "in", "--dry-run").stdout.splitlines() == [
        "a = sound a.wav, labels a_labels.txt",
        "b = sound b.wav",
        "Left out labels c.txt: no recording is free for it.",
    ]
    assert "c.txt" in tussis("add", tmp_path / "s", tmp_path / "in", "--reviewed", status=2).stderr
    assert not (tmp_path / "s").exists()


def test_a_format_for_one_recording_refuses_two_and_leaves_nothing(study, two, tmp_path):
    exporting_ = ("export", study.folder, "--format", "elan", "--out", tmp_path / "out/x.eaf")
    assert "Export to a folder" in tussis(*exporting_, status=2).stderr
    assert list((tmp_path / "out").iterdir()) == []


def test_a_question_is_exit_2_and_its_answer_holds_for_the_next_file(study, two, tmp_path):
    (path := tmp_path / "l.csv").write_text("file,start,end,code\na,4,5,7\na,6,7,0\nb,4,5,7\n")
    adding = ("add", study.folder, "--labels", path, "--name", "a", "--rater", "Ann")
    assert "--map 7=cough" in tussis(*adding, status=2).stderr
    done = tussis(*adding, "--map", "7=cough", "--map", "0=", "--reviewed")
    assert "1 of 3 rows becomes a cough. Left out: 1 row of other recordings" in done.stderr
    study.refresh()
    add_recording(study, Files("l", labels=path), into=two[1])
    assert [row[:3] for row in stored(study.folder) if row[2] > 1] == [
        *(("a", "cough", 4), ("b", "cough", 4))
    ]
    # Ann had not seen the first rater's cough when she passed it over.
    assert study.standing(two[0]).disputed == 1


def test_the_api_asks_and_takes_the_same_answers(two, tmp_path):
    (path := tmp_path / "l.csv").write_text("start,end,Anzahl\n1,2,3\n4,5,2\n")
    with open_study(tmp_path / "s", create=True) as opened:
        with pytest.raises(TussisError, match="Anzahl=count"):
            opened.add(tmp_path / "in/a.wav", labels=path)
        assert opened.recordings() == []
        answers = LabelAnswers(columns={"Anzahl": "count"})
        opened.add(tmp_path / "in/a.wav", labels=path, answers=answers, rater="Ann")
        assert [mark.rater for mark in opened.marks("a")] == ["Ann"] * 5


@pytest.mark.parametrize("columns", [None, 17], ids=["with verdicts", "from before verdicts"])
def test_an_export_comes_back_with_its_count(study, tmp_path, columns):
    files = Files("a", write_sound(tmp_path / "a.wav", bursts([], 12)))
    recording = add_recording(study, files)
    _, upheld, overruled, _ = put_marks(study, recording, 1.0, 3.0, 5.0, 7.0, rater="Ann")
    put_marks(study, recording, 1.0, rater="Bo")
    put_reviewed(study, recording, 0, 12, rater="Bo")
    adjudicate(study, upheld, is_cough=True)
    adjudicate(study, overruled, is_cough=False)
    export.export(study, [recording], "csv", out := tmp_path / "m.csv")
    lines = [",".join(line.split(",")[:columns]) for line in out.read_text().splitlines()]
    out.write_text("\n".join(lines))
    with Study(tmp_path / "other", "Cy", create=True) as other:
        back = add_recording(other, replace(files, labels=out))
        assert [mark.center for mark in other.counted(back).coughs] == [1, 3]
        if not columns:
            export.export(other, [back], "csv", tmp_path / "again.csv")
            # Of two marks that are alike in all, either may stand for both.
            again, first = (read_table(path) for path in (tmp_path / "again.csv", out))
            assert [row | {"agreed": ""} for row in again] == [r | {"agreed": ""} for r in first]
            assert other.standing(back)[:2] == study.standing(recording)[:2] == (2, 1)
