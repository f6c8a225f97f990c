import json
import os
import re

import numpy as np
import pytest

from tests.support import bursts, read_table, tussis, write_sound
from tussis.study.errors import TussisError
from tussis.study.store.files import write_together

HOSTILE = "=<script>alert(1)</script> é"


def labels(path, *starts):
    path.write_text("".join(f"{start}\t{start + 0.3}\tcough\n" for start in starts))
    return path


@pytest.fixture
def night(tmp_path):
    """Three minutes across 22:00, of which the last is dead."""
    samples = np.concatenate([bursts([], 120, 8000), np.zeros(60 * 8000, np.float32)])
    return write_sound(tmp_path / "20260301_215900.wav", samples, 8000)


def test_two_raters_are_merged_compared_and_reported(night, tmp_path):
    for rater, starts in (("a", (10, 11, 13.8, 70)), ("b", (10, 11, 13.8, 90))):
        given = ("--labels", labels(tmp_path / f"{rater}.txt", *starts), "--rater", rater)
        tussis("add", tmp_path / rater, night, *given, "--reviewed", "--subject", HOSTILE)
    study, out = tmp_path / "a", tmp_path / "out" / "r.html"
    assert "Merged 4 marks" in tussis("merge", study, tmp_path / "b").stdout
    assert json.loads(tussis("agreement", study, "--json").stdout)[0]["f1"] == 0.75

    tussis("report", study, "--out", out, "--bout-gap", "3", "--bout-coughs", "3")
    (row,) = read_table(out.with_name("r-recordings.csv"))
    assert [row[key] for key in ("coughs", "bouts", "undecided", "raters")] == [
        "3",
        "1",
        "2",
        "a; b",
    ]
    assert float(row["coughs_per_hour"]) == pytest.approx(90, rel=0.001)
    assert (float(row["day_coughs_per_hour"]), row["night_coughs"]) == (180, "0")
    assert row["subject"] == f"'{HOSTILE}"
    assert [hour["hour"][11:16] for hour in read_table(out.with_name("r-hours.csv"))] == [
        "21:00",
        "22:00",
    ]

    page = out.read_text(encoding="utf-8")
    assert "<script" not in page
    assert all(
        text in page
        for text in ("&lt;script&gt;", "3 or more coughs", "2 disputed", "1 min without signal")
    )
    assert {address[:5] for address in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}

    pdf = ("report", study, "--out", out.with_suffix(".pdf"))
    assert "r-recordings.csv exists already" in tussis(*pdf, status=2).stderr
    assert not out.with_suffix(".pdf").exists()
    tussis(*pdf, "--overwrite")
    assert out.with_suffix(".pdf").read_bytes().count(b"/Type /Page\n") == 3


def test_proposals_are_never_counted_and_lost_media_lose_no_count(demo, tmp_path):
    (demo / "media/synthetic-2.wav").unlink()
    assert "is missing" in tussis("report", demo, "--out", tmp_path / "r.csv", status=2).stderr
    _, lost, _, untouched = read_table(tmp_path / "r.csv")
    assert (untouched["coughs"], untouched["coughs_per_hour"]) == ("0", "")
    assert int(untouched["undecided"]) > 20
    assert int(lost["coughs"]) == (demo / "media/synthetic-2.txt").read_text().count("cough")
    assert {untouched["synthetic"], lost["synthetic"]} == {"1"}


def test_a_locked_file_leaves_the_earlier_report_whole(tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if source.name == "c":
            raise PermissionError(13, "Access is denied")
        real(source, target)

    for name in "ac":
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(TussisError, match=r"c: Access is denied\. If another program has it open"):
        write_together({tmp_path / name: lambda path: path.write_text("new") for name in "abc"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "c": "old"}


def test_the_same_report_can_be_written_as_html_and_as_pdf(demo, tmp_path):
    for name in ("r.html", "r.pdf"):
        tussis("report", demo, "--out", tmp_path / name)
    done = tussis("report", demo, "--out", tmp_path / "r.htm", "--bout-gap", 1, status=2)
    assert "r-recordings.csv exists already" in done.stderr
    assert not (tmp_path / "r.htm").exists()
