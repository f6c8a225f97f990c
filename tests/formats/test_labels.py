import json
from collections import Counter

import pympi
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from praatio import textgrid

from tussis.formats import labels
from tussis.formats.labels import Sheet, sheet
from tussis.study.edits.annotations import Annotation
from tussis.study.errors import TussisError

NAMES = st.sampled_from(["cough", "=1+1", "'-a", '"', "<b>&", "a [b]", "7", "é, 咳; !", "\\n"]) | (
    st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=8)
)
MARKS = st.lists(
    st.builds(
        lambda start, length, text, tags: Annotation(
            start / 1000, (start + length) / 1000, text, tags=tags
        ),
        st.integers(0, 20) | st.integers(0, 86_400_000),
        st.sampled_from([0, 1, 10, 350]),
        NAMES,
        st.sampled_from([(), ("not sure",), ("far", "not sure")]),
    ),
    max_size=8,
).map(sorted)
CROWDED = [Annotation(*row, "cough") for row in ((1, 2), (1.5, 2.5), (2, 2), (2, 2), (2, 3))]

RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\t"
GRID = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n-0\n9\n<exists>\n'
EAF = """<?xml version="1.0" encoding="UTF-8"?><ANNOTATION_DOCUMENT>
<HEADER><MEDIA_DESCRIPTOR MIME_TYPE="audio/x-wav" TIME_ORIGIN="500"/></HEADER><TIME_ORDER>
<TIME_SLOT TIME_SLOT_ID="s1" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="s2"/>
<TIME_SLOT TIME_SLOT_ID="s3" TIME_VALUE="2000"/></TIME_ORDER>
<TIER TIER_ID="events"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a1" TIME_SLOT_REF1="s1" TIME_SLOT_REF2="s2">
<ANNOTATION_VALUE>cough</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="kind"><ANNOTATION><REF_ANNOTATION ANNOTATION_ID="a2" ANNOTATION_REF="a1">
<ANNOTATION_VALUE>wet</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
</ANNOTATION_DOCUMENT>"""


def read(tmp_path, text, name="labels.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return labels.read(tmp_path / name)


def task(audio, *annotations):
    return {"data": {"audio": audio}, "annotations": list(annotations)}


def regions(start, **more):
    value = {"start": start, "end": start + 1}
    results = [{"value": value | {"labels": ["Cough"]}}, {"value": value | {"text": ["wet"]}}]
    return {"result": results, **more}


@pytest.mark.parametrize("kind", labels.FORMATS)
@settings(max_examples=30)
@given(marks=MARKS)
@example(marks=CROWDED)
def test_round_trip(tmp_path_factory, kind, marks):
    if kind == "epfl":
        marks = [mark._replace(text="cough", tags=()) for mark in marks]
    path = tmp_path_factory.getbasetemp() / "no suffix to go by"
    labels.write(path, kind, [Sheet(marks, "night", 86_401)])
    back = labels.read(path)
    assert (back.kind, sorted(back.annotations_of(["night"]))) == (kind, sorted(marks))


def test_praatio_and_pympi_read_overlaps_and_points(tmp_path):
    for kind in ("elan", "textgrid"):
        labels.write(tmp_path / kind, kind, [Sheet(CROWDED, "night", 10, "a b.wav")])
    grid = textgrid.openTextgrid(str(tmp_path / "textgrid"), False, reportingMode="error")
    assert [[entry[:-1] for entry in tier.entries] for tier in grid.tiers] == [
        *([(1, 2), (2, 3)], [(1.5, 2.5)], [(2,)], [(2,)])
    ]
    eaf = pympi.Eaf(str(tmp_path / "elan"))
    assert [[a[:2] for a in eaf.get_annotation_data_for_tier(tier)] for tier in eaf.tiers] == [
        *([(1000, 2000), (2000, 3000)], [(1500, 2500)], [(2000, 2001)], [(2000, 2001)])
    ]
    assert eaf.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "./a b.wav"


@pytest.mark.parametrize(
    ("text", "kind", "rows"),
    [
        (EAF, "elan", [(1.5, 2, "cough", "events"), (1.5, 2, "wet", "kind")]),
        (
            GRID + '2\n"IntervalTier" "a" 0 9 2 ! 2 items\n0 5e-1 ""\n5e-1 9 "say ""1"""\n'
            '"TextTier" "a" 0 9 1\n3 "x"\n',
            "textgrid",
            [(0.5, 9, 'say "1"', "a"), (3, 3, "x", "a (2)")],
        ),
        (
            RAVEN + "Delta Time (s)\tSound\n1\tWaveform 1\t1\t1,5\t2\t0,5\tcough\n"
            "1\tSpectrogram 1\t1\t1,5\t2\t0,5\tcough\n",
            "raven",
            [(1.5, 2, "cough", "")],
        ),
        ('{"start_times": [1.5], "end_times": [2]}', "epfl", [(1.5, 2, "cough", "")]),
        (
            '[{"audio": "a.wav", "annotator": 1, "x": [{"start": 1, "end": 2, "labels": ["a"]}]}]',
            "labelstudio",
            [(1, 2, "a", "")],
        ),
        ("Night 1\nLabel;Onset (ms);Duration (ms)\nx;1500;500\n;;\n", "csv", [(1.5, 2, "x", "")]),
        ("time,event\n1:00:01.5,cough\n", "csv", [(3601.5, 3601.5, "cough", "")]),
        ("id,start,end,heard\nn1,1.5 s,2,speech\n", "csv", [(1.5, 2, "speech", "")]),
        ("1.5,2,cough\n", "audacity", [(1.5, 2, "cough", "")]),
        ("1\t2\t1\n3\t4\t2\n", "audacity", [(1, 2, "1", ""), (3, 4, "2", "")]),
    ],
)
def test_the_content_tells_the_format(tmp_path, text, kind, rows):
    file = read(tmp_path, text)
    assert (file.kind, [a[:4] for a in file.sheets[0].annotations]) == (kind, rows)


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp1252", "Räuspern"), ("cp1251", "кашель и громкий разговор"), ("utf-16-le", "咳")],
)
def test_encodings(tmp_path, encoding, word):
    file = read(tmp_path, f"1\t2\t{word}\r\n", encoding=encoding)
    assert file.sheets[0].annotations == [Annotation(1, 2, word)]


def test_only_the_right_task_is_taken_and_its_annotators_stay_apart(tmp_path):
    both = [regions(5, completed_by=1), regions(7, completed_by=2), regions(9, was_cancelled=True)]
    tasks = [task("/data/upload/1/0a1b2c3d-p11.wav", regions(1)), task("s3://b/p1.wav", *both)]
    file = read(tmp_path, json.dumps(tasks))
    assert [a.start for a in file.annotations_of(["p11"])] == [1]
    assert [(a.start, a.tier) for a in file.annotations_of(["P1"])] == [
        *((5, "annotator 1"), (7, "annotator 2"))
    ]
    with pytest.raises(TussisError, match=r"none of them is called “1”.*p11\.wav"):
        file.annotations_of(["1"])
    twins = read(tmp_path, json.dumps([task(f"{p}/a.wav", regions(1)) for p in "xy"]))
    with pytest.raises(TussisError, match="2 of them are called"):
        twins.annotations_of(["a"])


def test_raven_times_in_a_sequence_are_those_of_each_file(tmp_path):
    rows = "1\tS\t1\t1\t2\ta.wav\t1\n2\tS\t1\t63\t64\tb.wav\t3\n"
    file = read(tmp_path, f"{RAVEN}Begin File\tFile Offset (s)\n{rows}")
    assert file.annotations_of(["b"]) == [Annotation(3, 4, "")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (GRID + '1\n"IntervalTier" "a" 0 9 2\n0 1 "x"\n', "cut short"),
        (GRID + '1\n"TextTier" "a" 0 9 1\n-1 "x"\n', "cannot run from -1"),
        (EAF[:-30], "as an ELAN document"),
        (EAF.replace('REF="a1"', 'REF="a2"'), "missing or misplaced"),
        (EAF.replace("?>", '?><!DOCTYPE x [<!ENTITY a "b">]>'), "entities"),
        ('{"start_times": [1, 2], "end_times": [2]}', "same length"),
        ('{"annotations": [3]}', "missing or misplaced"),
        ("start,end\n1,2\n3,soon\n", "line 3 has 'soon'"),
        ("start,end,center\n,2,1.5\n", "no start"),
        ("1\t2\n#REF!\t4\n", "line 2 has '#REF!'"),
        ("start,end\n1,5,2,5\n", "more cells"),
        ('start,end,label\n1,2,"a\n3,4,b\n', "end of data"),
        ("recording,start,end,center,score\na,1,2,1.5,0.9\n", "proposals"),
    ],
)
def test_bad_files_are_refused_with_the_cause(tmp_path, text, reason):
    with pytest.raises(TussisError, match=reason):
        read(tmp_path, text)


@pytest.mark.parametrize("suffix", [".eaf", ".TextGrid", ".json", ".csv"])
def test_an_empty_file_means_no_labels_only_for_audacity(tmp_path, suffix):
    assert read(tmp_path, "").sheets == [Sheet([])]
    with pytest.raises(TussisError):
        read(tmp_path, "", f"labels{suffix}")


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.write(b"1\t2\n" * 20_000)
        file.truncate(sheet.MOST_BYTES + 1)
    with pytest.raises(TussisError, match="over 200 MB"):
        labels.read(tmp_path / "huge.txt")


@pytest.mark.filterwarnings("ignore:Parsing unknown version")
def test_every_real_file_is_read_as_other_readers_do(corpus):
    counts = Counter()
    for path in (corpus / "label-files").glob("*/*"):
        file = labels.read(path)
        assert file.kind == path.parent.name
        found = sorted(a[:3] for each in file.sheets for a in each.annotations)
        counts[file.kind] += len(found)
        if file.kind == "textgrid":
            grid = textgrid.openTextgrid(str(path), False, "silence", "rename")
            assert found == sorted((e[0], e[-2], e[-1]) for t in grid.tiers for e in t.entries)
        elif file.kind == "elan":
            eaf = pympi.Eaf(str(path))
            # pympi cannot give the times of all dependent annotations, so those are only counted.
            rows = (a for aligned, *_ in eaf.tiers.values() for a in aligned.values())
            times = {slot: time / 1000 for slot, time in eaf.timeslots.items()}
            assert {(times[a[0]], times[a[1]], a[2].strip()) for a in rows} <= set(found)
            assert len(found) == len(eaf.annotations)
    assert (counts["raven"], counts["audacity"], len(counts)) == (17, 239, 5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("start,end,is_cough\n1,2,0", (1, 2, "other", ())),
        ("start,end,notes\n1,2,speech", (1, 2, "speech", ())),
        (f"{RAVEN}Notes\n1\tS\t1\t1\t2\tspeech", (1, 2, "speech", ())),
        (f"{RAVEN}Occupancy\tSound\n1\tS\t1\t1\t2\t0.5\tspeech", (1, 2, "speech", ())),
        ('start_ms,end_milliseconds\n"1,200",1600', (1.2, 1.6, "", ())),
        ("start_ms,duration\n1000,500", (1, 1.5, "", ())),
        ("start,end (mm:ss)\n0:01.0,0:02.0", (1, 2, "", ())),
        ("1\t2\tcough [Far, Not sure]", (1, 2, "cough", ("far", "not sure"))),
    ],
)
def test_no_column_is_passed_over_that_would_change_a_count(tmp_path, text, expected):
    (path := tmp_path / "labels.txt").write_text(text)
    (found,) = labels.read(path).sheets[0].annotations
    assert (*found[:3], found.tags) == expected


def test_an_end_in_an_unknown_unit_is_refused(tmp_path):
    (path := tmp_path / "labels.csv").write_text("start,end_sample,label\n1,32000,cough")
    with pytest.raises(TussisError, match="endsample"):
        labels.read(path)


def test_a_name_is_one_recording_however_its_accents_are_stored(tmp_path):
    file = read(tmp_path, "recording,start,end\nZo\xeb,1,2\nZoe\u0308,3,4\nother,5,6\n")
    assert [each.start for each in file.annotations_of(["Zo\xeb"])] == [1, 3]
