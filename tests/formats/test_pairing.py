import pytest

from tussis.formats.folders import look_in
from tussis.formats.pairing import kind_of, pair

MOTION, LABELS = "time,x,y,z\n0,0,0,1\n0.02,0,0,1\n", "1\t2\tcough\n"


def paired(folder, names, **contents):
    """Each recording as "name: files", with "?" after a guess."""
    for name in names.split():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(contents.get(path.stem, MOTION if path.suffix == ".csv" else LABELS))
    found = []
    for files in pair(look_in(folder).paths):
        paths = filter(None, (files.sound, files.motion, files.labels))
        listed = " ".join(path.relative_to(folder).as_posix() for path in paths)
        found.append(f"{files.title}: {listed}{'?' if files.doubt else ''}")
    return found


@pytest.mark.parametrize(
    "recordings",
    [
        ["p01: p01.wav p01_accel.csv p01_labels.txt", "p02: p02.wav P02.Table.1.selections.txt"],
        ["p1: p1.wav", "p11: p11.wav labels-p11.txt"],
        [
            "d1 a: audio/d1/a.wav imu/d1/a.csv labels/d1/a.txt",
            "d2 a: audio/d2/a.wav labels/d2/a.txt",
        ],
        ["s1: s1/accel.csv s1/marks.txt", "s2: s2/accel.csv s2/marks.txt"],
        ["bystander: bystander.wav", "outward_facing_mic: outward_facing_mic.wav imu.csv?"],
        ["night: night.wav watch.csv?"],
        ["a: ward/a.wav anna/a.txt?", "b: ward/b.wav"],
        ["p01: p01.wav", "p02: p02.txt"],
        ["p1 night (subject p1): p1/night.wav", "p2 night (subject p2): p2/night.csv"],
        ["day (subject P01): P01/day.wav", "night (subject P01): P01/night.wav", "P2: P2/mic.wav"],
        ["P01 v1 (subject P01): v1/P01.wav", "P01 v2 (subject P01): v2/P01.wav"],
        ["P1 v a (subject P1): P1/v/a.wav", "P2 v a (subject P2): P2/v/a.wav"],
        ["a: a.wav", "b: b.wav", "marks: marks.txt"],
        ["a: a.wav a_labels.txt?", "a_marks: a_marks.txt"],
    ],
)
def test_layouts(tmp_path, recordings):
    names = " ".join(each.split(": ")[1].rstrip("?") for each in recordings)
    assert paired(tmp_path, names) == recordings


def test_a_table_goes_to_the_recordings_that_it_names(tmp_path):
    table = "file,start,end\na.wav,1,2\nc.wav,3,4\n"
    assert paired(tmp_path, "a.wav b.wav c.wav all.csv", all=table) == [
        *("a: a.wav all.csv", "b: b.wav", "c: c.wav all.csv")
    ]


def test_a_table_of_other_recordings_and_notes_are_not_paired(tmp_path):
    contents = {
        "all": "file,start,end\nz.wav,1,2\n",
        "notes": "slept badly",
        "a": '{\n"start": {\n}}',
    }
    assert paired(tmp_path, "a.wav a.json all.csv notes.txt", **contents) == [
        *("a: a.wav", "all: all.csv")
    ]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("start,end,label\n1,2,cough\n", "labels"),
        ("time,x,y,z,label\n0,0,0,1,cough\n", "motion"),
        ("0,0.1,0.2,1\n0.02,0.1,0.2,1\n", "motion"),
        ("3,40,250\n3,41,251\n2,40,250\n", "motion"),
    ],
)
def test_a_csv_is_told_by_its_content(tmp_path, text, kind):
    (tmp_path / "a.csv").write_text(text)
    assert kind_of(tmp_path / "a.csv") == kind


def test_the_layouts_of_the_corpus(corpus):
    subjects = pair(look_in(corpus / "motion").paths)
    assert [(f.name, f.labels.parent.name) for f in subjects] == [
        (f"s{n}", f"s{n}") for n in range(1, 9)
    ]
    assert {kind_of(path) for path in (corpus / "device-exports").glob("*.csv")} == {"motion"}
