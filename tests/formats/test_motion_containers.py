"""Archives, JSON, MAT and BDF, and the quick look at what a file holds."""

import gzip
import io
import json
import re
import zipfile

import edfio
import numpy as np
import pytest
import scipy.io

from tests.formats.device_support import zipped
from tests.formats.motion_support import PLAIN, RATE, TIMES, VALUES, check, examine_file, text
from tests.support import ROOT
from tussis.formats import motion as motion_files
from tussis.formats.motion import MotionLayoutError, edf, json_values, matlab, source
from tussis.study.errors import TussisError

PHONE, XYZ = "seconds_elapsed,x,y,z", "{t},{x},{y},{z}"
LINEAR = text(PHONE, XYZ, values=VALUES - VALUES.mean(axis=0))
ROWS = np.column_stack([TIMES, VALUES]).tolist()
RECORDS = [dict(zip("txyz", row, strict=True)) for row in ROWS]
COLUMNS = {key: [record[key] for record in RECORDS] for key in "txyz"}
TURNING = [{"t": t, "x": 5, "y": 6, "z": 7} for t in TIMES.tolist()]


def lines(values):
    return "".join(f"{json.dumps(value)}\n" for value in values)


def mat(**variables):
    scipy.io.savemat(file := io.BytesIO(), variables, do_compression=True)
    return file.getvalue()


def packets(pack):
    return [{"timestamp_ms": 20 * at, **pack(VALUES[at : at + 4])} for at in range(0, 300, 4)]


JSON = {
    "records": RECORDS,
    "rows": ROWS,
    "columns": COLUMNS,
    "nested": [{"t": t, "acc": dict(zip("xyz", v, strict=True)), "hr": 60} for t, *v in ROWS],
    "vectors": {"samples": [{"t": t, "acc": v} for t, *v in ROWS]},
    "a matrix and a rate": {"sampleRate": RATE, "unit": "g", "data": VALUES.tolist()},
    "a frame by columns": {key: dict(enumerate(column)) for key, column in COLUMNS.items()},
    "a split frame": {"columns": list("txyz"), "index": list(range(300)), "data": ROWS},
    "a list for each sensor": {"gyroscope": TURNING, "accelerometer": RECORDS},
    "one sensor after the other": [
        *({"sensor": "Gyroscope", **each} for each in TURNING),
        *({"sensor": "TotalAcceleration", **each} for each in RECORDS),
    ],
    "packets": {
        "data": packets(lambda v: {"Acc": [dict(zip("xyz", r, strict=True)) for r in v.tolist()]})
    },
    "packets of columns": packets(lambda v: dict(zip("xyz", v.T.tolist(), strict=True))),
    "packets of rows": packets(lambda v: {"acc": v.tolist()}),
}
READABLE = {f"{name}.json": json.dumps(value, indent=1) for name, value in JSON.items()} | {
    "lines.jsonl": lines(RECORDS),
    "lines of lists.txt": lines(ROWS),
    "a line of JSON above a table.csv": '{"ward": 3}\n' + PLAIN,
    "a.json.gz": gzip.compress(lines(RECORDS).encode("utf-16")),
    "a.csv.gz": gzip.compress(PLAIN.encode()),
    "a.zip": zipped({"__MACOSX/._a.csv": "\0", "in/a.csv.gz": gzip.compress(PLAIN.encode())}),
    "matrix.mat": mat(acc=VALUES.T, fs=RATE, gyro=VALUES * 90),
    "vectors.mat": mat(t=TIMES, ax=VALUES[:, 0], ay=VALUES[:, 1], az=VALUES[:, 2]),
    "struct.mat": mat(imu={"time": TIMES, "mag": VALUES[:, ::-1], "acc": VALUES}, who="P1"),
    "with its time.mat": mat(acc=np.array(ROWS)),
}


@pytest.mark.parametrize("name", READABLE)
def test_motion_reads_the_same_in_any_container(tmp_path, monkeypatch, name):
    monkeypatch.setattr(json_values, "_BLOCK", 2000)
    check(examine_file(tmp_path / name, READABLE[name])[0])
    assert motion_files.holds(tmp_path / name)[:2] == (2, "")


@pytest.mark.parametrize("content", [json.dumps(RECORDS)[:-20], lines(RECORDS)[:-20]], ids="ab")
def test_json_that_is_cut_off_is_read_as_far_as_it_goes(tmp_path, content):
    motion, account = examine_file(tmp_path / "a.json", content)
    assert (motion.frames, len(account.doubts)) == (299, 1)


def test_bdf_is_read_run_by_run(tmp_path, monkeypatch):
    monkeypatch.setattr(edf, "_RUN_BYTES", 1000)
    signals = [
        edfio.BdfSignal(axis, RATE, label=f"Acc {name}", physical_dimension="g")
        for name, axis in zip("XYZ", VALUES.T, strict=True)
    ]
    edfio.Bdf(signals).write(path := tmp_path / "a.bdf")
    check(motion_files.read(path, tmp_path))


def test_a_phones_export_gives_its_total_acceleration_and_says_what_is_left(tmp_path):
    members = {"Accelerometer.csv": LINEAR, "Gravity.csv": text(PHONE, "{t},0,0,9.8")}
    members |= {"AccelerometerUncalibrated.csv": PLAIN, "Microphone.mp4": "noise"}
    members |= {"TotalAcceleration.csv": text(PHONE, XYZ, per_g=9.80665)}
    motion, account = examine_file(tmp_path / "a.zip", zipped(members))
    check(motion)
    assert re.match(r"Only “Total.*Gravity.csv.*Microphone.mp4", account.doubts[0])


@pytest.mark.parametrize(
    ("content", "second"),
    [
        (zipped({"p1.csv": text(PHONE, "{t},{z},{x},{y}"), "p2.csv": PLAIN}), "p2.csv"),
        (json.dumps({"p1": RECORDS[:100], "p2": RECORDS}), "p2"),
        (mat(p1=VALUES[::-1], p2=VALUES, t=TIMES), "p2"),
    ],
    ids=range(3),
)
def test_several_like_tables_are_asked_about(tmp_path, content, second):
    with pytest.raises(MotionLayoutError, match=r"several tables.*--table"):
        examine_file(tmp_path / "a", content)
    check(examine_file(tmp_path / "a", content, table=second)[0])


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (gzip.compress(PLAIN.encode() * 100), "unpacks to over"),
        (gzip.compress(PLAIN.encode())[:-30], "cut off or damaged"),
        (gzip.compress(gzip.compress(gzip.compress(b"1"))), "archives within archives"),
        (zipped({"a.csv": PLAIN}, zipfile.ZIP_BZIP2), "unusual compression"),
        (zipped({"a.txt": "notes", "b.jpg": "photo"}), r"not a motion table.*\.gt3x"),
        (b"MATLAB 7.3 MAT-file".ljust(600), r"MATLAB 7\.3.*'-v7'"),
        (mat(acc=np.zeros((50_000, 3))), "too much for a MAT file"),
        (mat(note="slept badly"), "without a matrix"),
        ('{"a":' * 5000, "not a motion table"),
    ],
    ids=range(9),
)
def test_refusals_name_their_cause(tmp_path, monkeypatch, content, reason):
    monkeypatch.setattr(source, "MOST_UNPACKED", 500_000)
    monkeypatch.setattr(matlab, "MOST_BYTES", 500_000)
    with pytest.raises(TussisError, match=reason):
        examine_file(tmp_path / "a", content)


def test_a_damaged_tag_in_a_mat_file_does_not_reach_scipy(tmp_path):
    scipy.io.savemat(file := io.BytesIO(), {"acc": VALUES, "about": {"fs": RATE, "who": "P1"}})
    check(examine_file(tmp_path / "a.mat", data := file.getvalue())[0])
    with pytest.raises(TussisError, match="it is damaged"):
        examine_file(tmp_path / "b.mat", data.replace(b"acc\0\x09", b"acc\0\xf9"))


SPANS = [{"start": n, "end": n + 0.3, "score": 0.5, "id": n} for n in range(50)]
HELD = {
    "Accelerometer.csv": (LINEAR.encode(), 1, ""),
    "Gyroscope.csv.gz": (gzip.compress(PLAIN.encode()), 0, "a gyroscope's table"),
    "Microphone.csv": (text("time,elapsed,dBFS", "{e},{t},-40").encode(), 0, "a table of loudness"),
    "settings.json": (b'{"gain": {"x": 1, "y": 2, "z": 3}}', 0, "not a table of motion"),
    "labels.json": (json.dumps(SPANS).encode(), 0, "not a table of motion"),
    "firmware.bin": (bytes(range(256)) * 20, 0, "not a table of motion"),
    "photos.zip": (zipped({"a.jpg": "1", "b.jpg": "2"}), 0, "not a table of motion"),
    "cut.zip": (zipped({"a.csv": PLAIN})[:99], 0, "not readable as motion"),
}


@pytest.mark.parametrize("name", HELD)
def test_a_quick_look_says_what_a_file_holds(tmp_path, name):
    (tmp_path / name).write_bytes(HELD[name][0])
    assert motion_files.holds(tmp_path / name)[:2] == HELD[name][1:]


def test_the_docs_list_every_container():
    page = (ROOT / "docs/motion-files.md").read_text(encoding="utf-8")
    for each in motion_files.CONTAINERS:
        assert f"| {each.name} | {' '.join(f'`{s}`' for s in each.suffixes)} |" in page
