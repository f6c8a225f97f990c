"""Workbooks, Parquet, EDF, long files and the cache."""

import subprocess
import sys
import zipfile
from datetime import UTC, timedelta

import edfio
import numpy as np
import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from tests.formats.motion_support import PLAIN, RATE, START, TIMES, VALUES, check, examine, text
from tests.support import ROOT
from tussis.formats import motion as motion_files
from tussis.formats.motion import delimited
from tussis.study.errors import TussisError
from tussis.study.progress import Cancelled

MOMENTS = [START + timedelta(seconds=time) for time in TIMES.tolist()]


def write_workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["Slept badly"])
    for title, values in (("Gyroscope", VALUES * 3), ("Accelerometer", VALUES)):
        sheet = book.create_sheet(title)
        for row in (["Night one"], [], ["Time", "X", "Y", "Z"]):
            sheet.append(row)
        for moment, row in zip(MOMENTS, values.tolist(), strict=True):
            sheet.append([moment, *row])
    book.save(path)


def write_parquet(path):
    times = pyarrow.array(MOMENTS, pyarrow.timestamp("ns", "UTC"))
    counts = dict(zip("xyz", np.round(VALUES.T * 4096).astype(np.int16), strict=True))
    pyarrow.parquet.write_table(
        pyarrow.table({"tags": [[1]] * len(TIMES), **counts, "at": times}), path
    )


def write_edf(path):
    signals = [edfio.EdfSignal(np.sin(np.arange(1500.0)), 250, label=f"ECG {n}") for n in "1234"]
    signals += [
        edfio.EdfSignal(axis * 1000, RATE, label=f"Accelerometer_{name}", physical_dimension="mg")
        for name, axis in zip("XYZ", VALUES.T, strict=True)
    ]
    recording = edfio.Recording(startdate=START.date())
    edfio.Edf(signals, recording=recording, starttime=START.time()).write(path)


WRITERS = {".xlsx": write_workbook, ".parquet": write_parquet, ".edf": write_edf}


@pytest.mark.parametrize("suffix", WRITERS)
def test_other_containers(tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"m{suffix}")
    check(motion := motion_files.read(path, tmp_path))
    assert motion.began == START.replace(tzinfo=UTC if suffix == ".parquet" else None)
    assert motion_files.seems_motion(path)
    path.write_bytes(path.read_bytes()[:400])
    with pytest.raises(TussisError, match=r"Cannot read .* Export it again"):
        motion_files.read(path, tmp_path)


def test_an_edf_that_is_cut_off_is_read_as_far_as_it_goes(tmp_path):
    write_edf(path := tmp_path / "m.edf")
    path.write_bytes(path.read_bytes()[:-100])
    motion = motion_files.read(path, tmp_path)
    assert (motion.seconds, "cut off" in motion.doubts[0]) == (5, True)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "m.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 20_000_000)
    with pytest.raises(TussisError, match="unpacks to 20 MB"):
        motion_files.read(path, tmp_path)


@pytest.mark.parametrize(
    "content",
    [
        text("t,x,y,z", "{d:%Y-%m-%d %H:%M:%S}:{milli}, {x}, {y}, {z},") + "the end\n",
        text("t;x;y;z", "{ems};{x};{y};{z}").replace(".", ","),
        text("t x y z", " {t:<7} {x:9} {y:9} {z:9}"),
        text("t,kind,x,y,z", '{t},"gyro",5,,7\n{t},"accel",{x},{y},{z}'),
    ],
    ids=range(4),
)
def test_long_files_go_through_arrow_to_the_same_values(tmp_path, monkeypatch, content):
    monkeypatch.setattr(delimited, "_BLOCK", 2000)
    monkeypatch.setattr(delimited, "_WORTH_ARROW", 0)
    slow, rows = [], delimited._Text._rows
    monkeypatch.setattr(delimited._Text, "_rows", lambda *both: slow.append(1) or rows(*both))
    check(examine(tmp_path, content)[0])
    assert len(slow) == ("the end" in content)


def test_cancelling_leaves_nothing_behind(tmp_path):
    def cancel(share):
        if share > 0.75:
            raise Cancelled

    (path := tmp_path / "m.csv").write_text(PLAIN)
    with pytest.raises(Cancelled):
        motion_files.read(path, tmp_path / "cache", None, cancel)
    assert not list((tmp_path / "cache").iterdir())


@pytest.mark.parametrize("suffix", [".npy", ".npz"])
@pytest.mark.parametrize("damage", ["emptied", "cut", "overwritten"])
def test_a_damaged_cache_is_made_again(tmp_path, suffix, damage):
    examine(tmp_path, PLAIN)
    (cached,) = (tmp_path / "cache").glob(f"*{suffix}")
    data = cached.read_bytes()
    spoilt = {"emptied": b"", "cut": data[:-40], "overwritten": data[:300] + bytes(40) + data[340:]}
    cached.write_bytes(spoilt[damage])
    check(examine(tmp_path, PLAIN)[0])


def test_a_second_read_needs_no_slow_library(tmp_path):
    write_parquet(path := tmp_path / "m.parquet")
    motion_files.read(path, tmp_path)
    script = (
        "import pathlib, sys; from tussis.formats import motion; p = pathlib.Path(sys.argv[1]); "
        "print(motion.read(p, p.parent).frames, "
        "*{'pyarrow', 'openpyxl', 'edfio', 'charset_normalizer'} & {*sys.modules})"
    )
    said = subprocess.check_output([sys.executable, "-c", script, path], cwd=ROOT, text=True)
    assert said.split() == ["300"]
