"""A label file gives the right marks or a question, and never a wrong count in silence."""

import json
import random
import re
import shlex
import struct
from argparse import ArgumentParser
from dataclasses import replace
from datetime import datetime, time

import edfio
import numpy as np
import openpyxl
import pytest

from tests.support import ROOT
from tussis.app.commands.label_flags import add_label_flags, label_choice
from tussis.formats import labels
from tussis.formats.labels.draft import draft
from tussis.formats.labels.whose import Owner
from tussis.study.errors import TussisError
from tussis.study.records import Label, Recording

LABELS = [Label(id=n, name=n, colour="", position=0) for n in ("cough", "sneeze", "speech")]
SHORT = Recording(name="p01", subject="p01", seconds=3000, sound_path="../p01.wav")
DAY = replace(SHORT, seconds=86_400, began="2026-03-01T09:00:00")
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\t"
BORIS = "Observation id,n1\n\nTime,Media file path,Subject,Behavior,Status\n"
REGIONS = '"[{""start"":1,""end"":2,""labels"":[""cough""]}]"'
PARSER = ArgumentParser()
add_label_flags(PARSER)


@pytest.fixture
def drafted(tmp_path):
    def make(content, flags="", recording=SHORT, name="labels.csv", others=()):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        answers = label_choice(PARSER.parse_args(shlex.split(flags))).answers
        return draft(labels.read(path, answers), answers, Owner(recording, others), LABELS)

    return make


def coughs(found):
    assert found.questions == []
    return [each.start for each in found.kept if found.plan[each.written] == "cough"]


def spans(found):
    assert found.questions == []
    return [(each.start, each.end, found.plan[each.written]) for each in found.kept]


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        ("participant,start,end,label\nP02,1,2,cough\nP01,3,4,cough", [3]),
        ("Paciente,start,end,label\np01,1,2,cough\np02,3,4,cough", [1]),
        ("id,start,end\np01,1,2\np02,3,4\np03,5,6", [1]),
        ("clip,start,end\nx/p02.wav,1,2\nx/p01.wav,3,4", [3]),
        ("filename\tonset\toffset\tevent_label\np01.wav\t\t\t\np02.wav\t1\t2\tcough", []),
        ("p02.wav\t1\t2\tcough\np01.wav\t3\t4\tcough", [3]),
        ("start,end,cough\n1,2,\n3,4,x", [3]),
        ("start,end,Cough?\n1,2,TRUE\n3,4,FALSE", [1]),
        ("start;end;is_cough\n1;2;0,0\n3;4;1,0", [3]),
        ("start,end,cough\n1,2,\n3,4,", []),
        ("start,end,cough,type\n1,2,1,dry\n3,4,0,\n5,6,0,laugh", [1]),
        ("start,end,speech,cough\n1,2,1,0\n3,4,0,1\n5,6,1,1", [3, 5]),
        ("start,end,n_coughs\n1,2,1\n3,4,1", [1, 3]),
        ("start,end,label,class_id\n1,2,cough,1\n3,4,speech,0\n5,6,cough,1", [1, 5]),
        ("start,end,label,type\n1,2,cough,dry\n3,4,cough,wet", [1, 3]),
        ("start,end,label,confidence\n1,2,cough,1\n3,4,cough,0.5\n5,6,cough,1", [1, 3, 5]),
        ("id,start,end,score\ne1,1,2,0.91\ne2,3,4,0.8", [1, 3]),
        ("subject,start,end,notes\nS7,1,2,after a drink\nS7,3,4,", [1, 3]),
        ("start,end,label,Obs\n1,2,cough,after a drink\n3,4,cough,while lying down", [1, 3]),
        ("start,end,text\n0,1,\n1,2,cough\n2,9,", [1]),
        ("tmin\ttier\ttext\ttmax\n0\ta\t?\t1\n1\ta\tcough\t2", [1]),
        ("Begin Time - ss.msec\tEnd Time - ss.msec\tA\twords\n1\t2\tcough\t\n3\t4\t\thi", [1]),
        ("a\tAnn\t00:00:01.000\t1.0\t00:00:02.000\t2.0\t00:00:01.000\t1.0\tcough", [1]),
        ("1.5\tcough\n3.5\tsneeze", [1.5]),
        ("1\t2\tcough\t0.93\n3\t4\tcough\t0.71", [1, 3]),
        ('start,end\n1.5,2\n"1,200","1,201"', [1.5, 1200]),
        ("start;end\n1.200,5;1.200,9", [1200.5]),
        ("start;end\n1 200,5;1 200,9", [1200.5]),
        ("start;end\n1,250;1,600", [1.25]),
        ("start,end\n00:01:05,00:01:06", [65]),
        ("Name\tStart\tDuration\tTime Format\tType\ncough\t8000\t400\t16000 Hz\tCue", [0.5]),
        (BORIS + "1,v.mp4,,cough,START\n2,v.mp4,,cough,STOP\n3,v.mp4,,cough,POINT", [1, 3]),
        (f"audio,id,label\n/a/p02.wav,1,\n/data/upload/1/0a1b2c3d-p01.wav,2,{REGIONS}", [1]),
        ("WEBVTT\n\nNOTE x\n\nid\n00:01.000 --> 00:02.000 line:0\n<v Ann>[coughs]", [1]),
        ("1\n00:00:01,500 --> 00:00:02,000\ncough\n", [1.5]),
        (
            '"Praat chronological TextGrid text file"\n0 9\n2\n"IntervalTier" "a" 0 9\n'
            '"TextTier" "cough" 0 9\n1 0 1 ""\n2 0.5 ""\n1 1 9 "cough"',
            [0.5, 1],
        ),
    ],
)
def test_read_without_a_question(drafted, text, starts):
    assert coughs(drafted(text)) == starts


@pytest.mark.parametrize(
    ("text", "flags", "starts"),
    [
        ("start,end,class_id\n1,2,1\n3,4,0", "--map 1=cough", [1]),
        ("1,2,0\n3,4,1", "--map 1=cough", [3]),
        ("start,end,coughs\n1,2,2\n3,4,0", "--label-column coughs=count", [1, 1.5]),
        ("start,end,Anzahl\n1,2,2\n3,4,1", "--label-column Anzahl=count", [1, 1.5, 3]),
        ("start,end,Husten\n1,2,nein\n3,4,ja", "--label-column Husten=flag", [3]),
        ("start,end,咳嗽\n1,2,0", "--label-column 咳嗽=flag", []),
        ("start,end,label,ok\n1,2,cough,n\n3,4,cough,y", "--label-column ok=flag", [3]),
        ("start,end,label,cough\n1,2,cough,0\n3,4,cough,1", "--label-column cough=flag", [3]),
        ("start,end,not_cough\n1,2,1\n3,4,0", "--label-column not_cough=tier --tier 0", [3]),
        ("start,end,label,Wer\n1,2,cough,A\n3,4,cough,B", "--label-column Wer=tier --tier B", [3]),
        ("start,end,label\n1,2,cough\n5,6,", "--map =", [1]),
        ("start,end,label,offset\n1,2,cough,60", "--label-column offset=ignore", [1]),
        ("Nº pac,start,end\n101,1,2\n205,3,4", '--label-column "Nº pac=tier" --tier 205', [3]),
        ("start,end,label,valid\n1,2,cough,0", "--label-column valid=flag", []),
        ("start,end,type\n1,2,dry\n3,4,wet", "--label-column type=note", [1, 3]),
        ("patient,start,end\np02,1,2", "--labels-of p02", [1]),
        ("file,start,end\nother.wav,1,2", "--labels-of other.wav", [1]),
        ("patient,start,end\n7,1,2\n8,3,4", "--labels-of 7", [1]),
        ("patient,visit,start,end\np01,a,1,2\np01,b,3,4", '--labels-of "a / p01"', [1]),
        ("Kto,start,end,label\np02,1,2,cough", "--label-column Kto=ignore", [1]),
        ("patient,start,end\np01,1,2\n,3,4\np02,5,6", "--label-column patient=recording", [1, 3]),
        ("1\t2\tcough\tAnn\n3\t4\tcough\tBo", "--label-column 4=tier --tier Bo", [3]),
        (
            RAVEN + "Annotation\tValid\n1\tS\t1\t1\t2\tcough\t0\n2\tS\t1\t3\t4\tcough\t1",
            "--label-column Valid=flag",
            [3],
        ),
        ('start,end\n950,951\n"1,200","1,201"', "--label-decimal point", [950, 1200]),
        ("start,end\n1250,1600", "--label-times ms", [1.25]),
        ("Wann,Was\n1.5,cough", "--label-column Wann=start", [1.5]),
    ],
)
def test_a_question_names_the_flag_that_settles_it(drafted, text, flags, starts):
    (question,) = drafted(text).questions
    assert " ".join(flags.split()[:2]) in question.advice
    assert coughs(drafted(text, flags)) == starts


def test_a_lone_subject_who_is_another_of_the_study_is_asked_about(drafted):
    other = Recording(name="day", subject="Ann", seconds=9)
    assert coughs(drafted("subject,start,end\nAnn,1,2")) == [1]
    assert drafted("subject,start,end\nAnn,1,2", others=[other]).questions
    assert drafted("subject,start,end\nAnn,1,2", recording=replace(SHORT, subject="Bo")).questions


@pytest.mark.parametrize(
    ("text", "flags", "starts"),
    [
        ("Date,Time,Event\n2026-03-01,10:15:02,cough\n2026-03-02,03:10,cough", "", [4502, 65400]),
        ("Date,Time,Event\n01.03.2026,23:00,cough\n01.03.2026,01:00,cough", "", [50400, 57600]),
        ("time,label\n3/1/2026 9:30:05 PM,cough", "", [45005]),
        ("time,label\n1 Mar 2026 21:30,cough", "", [45000]),
        ("time,label\n9:30 pm,cough\n12:10 am,cough", "", [45000, 54600]),
        ("start,end\n23:59:59.8,00:00:00.2", "", [53999.8]),
        (f"timestamp,label\n{datetime(2026, 3, 1, 10).timestamp() * 1000:.0f},cough", "", [3600]),
        (f"start,label\n{datetime(2026, 3, 1, 10).astimezone().isoformat()},cough", "", [3600]),
        ("start,end\n00:01:05.5,00:01:06.0\n13:00:00.0,13:00:01.0", "", [65.5, 46800]),
        ("time,label\n10:15,cough\n03:10,cough", "--label-times clock", [4500, 65400]),
        ("time,label\n10:15:02,cough", "--label-times elapsed", [36902]),
        ("time,label\n46082.5,cough", "--label-times clock", [10800]),
        (
            "time,label\n2026-03-01 10:00,cough\n2026-03-05 10:00,cough",
            "--label-times clock",
            [3600],
        ),
    ],
)
def test_times_of_day(drafted, text, flags, starts):
    assert coughs(drafted(text, flags, DAY)) == starts
    assert bool(drafted(text, "", DAY).questions) == bool(flags)


def test_times_of_day_need_a_start_and_must_fit(drafted):
    for text in ("time,label\n2026-03-01 10:15:02,cough", "time,label\n10:15:02,cough"):
        assert "--began" in drafted(text, recording=replace(DAY, began=None)).questions[0].advice
    assert coughs(drafted("time,label\n09:00:05,cough", "", replace(DAY, seconds=60))) == [5]
    assert drafted("time,label\n2025-03-01 10:00,cough", "--label-times clock", DAY).questions


@pytest.mark.parametrize(
    ("encoding", "note"),
    [
        *(("gbk", "夜间干咳"), ("gbk", "喝水之后"), ("cp950", "夜間咳嗽"), ("cp932", "咳")),
        *(("cp932", "夜中のくしゃみ"), ("cp949", "마른 기침"), ("cp949", "물 마신 후")),
        *(("cp1252", "37 °C, Räuspern"), ("cp1251", "кашель и громкий разговор")),
    ],
)
def test_a_legacy_encoding_is_read_or_asked_about(drafted, encoding, note):
    data = f'start,end,label,note\n1,2,cough,"{note}"\n'.encode(encoding)
    if (found := drafted(data)).questions:
        assert note.split()[0] in found.questions[0].text
        found = drafted(data, f"--label-encoding {encoding}")
    assert (found.questions, found.kept[0].note) == ([], note)


def test_a_workbook_with_a_sheet_for_each_patient(drafted, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Scored in March"])
    for title, start in (("p02", 1), ("p01", 2)):
        for row in (["Time", "Cough"], [time(9, 0, start), True], [time(9, 0, 9), None]):
            (book[title] if title in book else book.create_sheet(title)).append(row)
    book.save(tmp_path / "l.xlsx")
    assert labels.format_of(tmp_path / "l.xlsx") == "xlsx"
    assert coughs(drafted(None, "", replace(DAY, seconds=60), "l.xlsx")) == [2]


def test_audino_names_its_recordings(drafted):
    def file(name, question, value):
        said = {question: {"values": [{"value": value}]}}
        segments = [
            {"start_time": n, "end_time": n + 1, "annotations": a} for n, a in [(1, said), (3, {})]
        ]
        return {"original_filename": name, "segmentations": segments}

    text = json.dumps([file("p02.wav", "Sound", "Sneeze"), file("p01.wav", "Cough", "yes")])
    found = drafted(text, name="l.json")
    assert (spans(found), len(found.file.called(["p02"]))) == ([(1, 2, "cough")], 1)


def test_a_binary_textgrid(drafted):
    data = b"ooBinaryFile\x08TextGrid" + struct.pack(">dd?i", 0, 9, True, 1)
    data += b"\x0cIntervalTier\x00\x01a" + struct.pack(">ddi", 0, 9, 2)
    data += struct.pack(">ddH", 0, 1, 0) + struct.pack(">ddHH", 1, 9, 0xFFFF, 2)
    data += "咳😷".encode("utf-16-be")
    assert spans(drafted(data, name="l.TextGrid")) == [(1, 9, "咳😷")]
    with pytest.raises(TussisError, match="cut short"):
        drafted(data[:-3], name="l.TextGrid")


def test_an_edf_holds_labels_only_if_it_has_annotations(drafted, tmp_path):
    signals = [edfio.EdfSignal(np.arange(40.0), 10)]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, 0.5, "Cough")]).write(tmp_path / "a.edf")
    edfio.Edf(signals, annotations=[]).write(tmp_path / "b.edf")
    assert spans(drafted(None, name="a.edf")) == [(1, 1.5, "cough")]
    assert (labels.format_of(tmp_path / "b.edf"), ".edf" in labels.SUFFIXES) == (None, False)


@pytest.mark.parametrize(
    "row",
    ["{t},{v}", "{t},{v},0.1,0.9", "{t},{v},0.1,0.9,walking", "2026-03-01 10:00:0{t},{v},1,0"],
)
@pytest.mark.parametrize("header", ["", "time,x,y,z,label", "timestamp,a,b,c,label"])
def test_motion_is_not_taken_for_labels(tmp_path, header, row):
    rows = [row.format(t=n / 50, v=0.99 + n % 3 / 100) for n in range(45)]
    titles = ",".join(header.split(",")[: row.count(",") + 1])
    (path := tmp_path / "m.csv").write_text("\n".join([titles, *rows]))
    assert labels.format_of(path) is None


def test_the_manual_lists_the_registry():
    manual = (ROOT / "docs/label-files.md").read_text(encoding="utf-8")
    table = manual[manual.index("## Formats") : manual.index("### Tables")]
    rows = re.findall(r"^\| `([\w-]+)` \| (.*?) \| (yes|no) \|", table, re.MULTILINE)
    assert rows == [
        (kind, ", ".join(f"`{s}`" for s in each.suffixes), "yes" if each.render else "no")
        for kind, each in labels.REGISTRY.items()
    ]
    assert all(f"| `{role}` |" in manual for role in labels.answers.ROLES)


ODD_TITLES = ["Spalte", "列", "столбец", "valeur", "var_3", "Q7", "열"]


def random_table(rng):
    """Return the columns of a table by their titles, and the starts of p01's coughs in it."""
    size = rng.choice([2, 3, 5, 12, 40])
    starts = [round(3 * n + rng.uniform(0.1, 1), 2) for n in range(size)]
    columns = {"start": starts, "end": [round(start + 0.4, 2) for start in starts]}
    counts = [True] * size

    def deciding(titles, yes, *no):
        cells = [yes, rng.choice(no), *(rng.choice([yes, yes, *no]) for _ in range(size - 2))]
        rng.shuffle(cells)
        columns[rng.choice(titles) if rng.random() < 0.5 else odd.pop()] = cells
        counts[:] = [count and cell == yes for count, cell in zip(counts, cells, strict=True)]

    odd = rng.sample(ODD_TITLES, len(ODD_TITLES))
    if rng.random() < 0.6:
        deciding(["label", "Event", "type", "class"], "cough", "speech", "door")
    if rng.random() < 0.4:
        pair = rng.choice([("1", "0"), ("x", ""), ("yes", "no"), ("1.0", "0.0"), ("是", "否")])
        deciding(["cough", "is_cough", "valid"], *pair)
    if rng.random() < 0.4:
        names = rng.choice([("p01", "p02", "p03"), ("p01.wav", "b.wav"), ("P01", "Ann")])
        deciding(["patient", "file", "recording_id"], *names)
    harmless = {
        "id": range(1, size + 1),
        "confidence": [round(rng.random(), 3) for _ in starts],
        "note": ["", *(rng.choice(["", "after a drink", "loud"]) for _ in starts[1:])],
        "site": [3] * size,
    }
    for title in rng.sample(list(harmless), rng.randrange(4)):
        columns[title if rng.random() < 0.7 else odd.pop()] = harmless[title]
    shuffled = dict(rng.sample(list(columns.items()), len(columns)))
    return shuffled, [start for start, count in zip(starts, counts, strict=True) if count]


def test_any_table_gives_the_right_marks_or_a_question(drafted):
    asked = 0
    for seed in range(SEEDS := 400):
        columns, right = random_table(rng := random.Random(seed))
        rows = [list(columns), *zip(*columns.values(), strict=True)]
        between = rng.choice(",;\t")
        found = drafted(text := "\n".join(between.join(map(str, row)) for row in rows))
        asked += bool(found.questions)
        assert found.questions or coughs(found) == right, f"seed {seed}:\n{text}"
    assert asked < SEEDS / 2
