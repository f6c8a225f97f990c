import numpy as np
import pytest
import soundfile

from tests.support import read_table, table, tussis


def spans(rows):
    return np.array([[float(row["start"]), float(row["end"])] for row in rows])


def test_it_holds_the_coughs_and_its_sound_maps_back(demo, tmp_path):
    night, out = demo / "media" / "synthetic-2.wav", tmp_path / "short.wav"
    rows = table(tussis("shortlist", night, "--minutes", "0,75", "--sound", out).stdout)
    assert list(rows[0]) == ["recording", "start", "end", "score"]
    listed = spans(rows)
    assert np.diff(listed).sum() <= 45
    lines = (line.split("\t") for line in night.with_suffix(".txt").read_text().splitlines())
    coughs = [(float(start) + float(end)) / 2 for start, end, label in lines if label == "cough"]
    assert all(((listed[:, 0] < at) & (at < listed[:, 1])).any() for at in coughs)

    times = read_table(tmp_path / "short-times.csv")
    assert spans(times) == pytest.approx(listed)
    (whole, rate), (short, _) = soundfile.read(night), soundfile.read(out)
    there, here = (round(float(times[3][key]) * rate) for key in ("start", "clip_start"))
    np.testing.assert_allclose(short[here : here + rate], whole[there : there + rate], atol=1e-3)
    assert (
        "not a shortlist"
        in tussis("shortlist", night, "--sound", night, "--overwrite", status=2).stderr
    )


def test_each_recording_of_a_study_gets_its_own_minutes_and_a_bad_file_is_named(demo, tmp_path):
    (tmp_path / "bad.wav").write_bytes(b"RIFF")
    done = tussis("shortlist", tmp_path / "bad.wav", demo, "--minutes", 0.1, status=2)
    assert "bad.wav" in done.stderr
    for number in range(1, 5):
        own = [row for row in table(done.stdout) if row["recording"] == f"Synthetic {number}"]
        assert 5 < np.diff(spans(own)).sum() <= 6
