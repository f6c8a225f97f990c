import json

import numpy as np
import pytest

from tests.formats.motion_support import VALUES, text
from tests.support import bursts, tussis, write_sound


def inspect(*arguments):
    return json.loads(tussis("inspect", *arguments, "--json").stdout)


def test_sound(tmp_path):
    found = inspect(write_sound(tmp_path / "a.flac", bursts([], 2)))
    assert (found["kind"], found["rate"], found["seconds"]) == ("sound", 16000, 2)


def test_motion(tmp_path):
    (path := tmp_path / "a.txt").write_text(text("t;z;y;x", "{ems};{z};{y};{x}", per_g=9.80665))
    found = inspect(path)
    assert [found[key] for key in ("kind", "rate", "seconds", "unit")] == ["motion", 50, 6, "m/s²"]
    assert found["mean_g"] == pytest.approx(VALUES.mean(axis=0), abs=1e-4)
    assert found["start"] == "2026-03-14T10:00:00+00:00"
    assert "The unit is from gravity" in tussis("inspect", path).stdout
    assert list(tmp_path.iterdir()) == [path]


def test_flags_answer_what_the_file_does_not(tmp_path):
    (path := tmp_path / "a.csv").write_text(text("a,b,c,d", "7,{x},{y},{z}", per_g=3))
    assert "--columns" in tussis("inspect", path, status=2).stderr
    found = inspect(path, "--columns", "b,c,4", "--rate", 100, "--unit", 3)
    assert (found["seconds"], found["unit"]) == (3, "counts")
    assert found["mean_g"] == pytest.approx(VALUES.mean(axis=0), abs=1e-4)


def test_sound_and_labels_are_inspected_too(tmp_path):
    path = write_sound(tmp_path / "20260301_213000.flac", np.zeros((4000, 2)), 8000)
    found = json.loads(tussis("inspect", path, "--json").stdout)
    assert (found["seconds"], found["channels"], found["start"]) == (0.5, 2, "2026-03-01T21:30:00")
    (tmp_path / "l.txt").write_text("1\t2\tcough\n3\t4\tcough\n")
    assert "2 × “cough”" in tussis("inspect", tmp_path / "l.txt").stdout
