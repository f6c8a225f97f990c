"""Conflict copies and the cache, as the commands see them."""

import os
import shutil

import pytest

from tests.support import bursts, read_table, tussis, write_sound
from tussis.study.store import cache

COPY = "study (WARD-PC's conflicted copy 2026-03-01).sqlite"


@pytest.fixture
def forked(tmp_path):
    """A study with one cough, and a conflict copy in which another rater has marked a second."""
    sound = write_sound(tmp_path / "night.wav", bursts([(2, 2.4), (6, 6.5)]))
    (tmp_path / "a.txt").write_text("2\t2.4\tcough\n")
    (tmp_path / "b.txt").write_text("2\t2.4\tcough\n6\t6.5\tcough\n")
    tussis("add", "here", sound, "--labels", "a.txt", "--rater", "a", cwd=tmp_path)
    shutil.copytree(tmp_path / "here", tmp_path / "there")
    tussis("add", "there", sound, "--labels", "b.txt", "--rater", "b", "--reviewed", cwd=tmp_path)
    shutil.copyfile(tmp_path / "there/study.sqlite", tmp_path / "here" / COPY)
    return tmp_path / "here"


@pytest.mark.parametrize("named", [False, True])
def test_a_conflict_copy_keeps_the_count_open_until_it_is_merged(forked, tmp_path, named):
    out = tmp_path / "r.csv"
    assert COPY in tussis("report", forked, "--out", out, status=2).stderr
    (row,) = read_table(tmp_path / "r-subjects.csv")
    assert (row["coughs"], row["final"], COPY in row["problem"]) == ("1", "0", True)
    assert COPY in tussis("export", forked, "--format", "csv", "--out", tmp_path / "m.csv").stderr

    assert "Merged 2 marks" in tussis("merge", forked, *[forked / COPY] * named).stdout
    assert tussis("report", forked, "--out", out, "--overwrite").stderr == ""
    assert [(row["coughs"], row["final"]) for row in read_table(out)] == [("2", "1")]


def test_the_cache_is_kept_to_its_limit_and_can_be_cleared(tmp_path):
    tussis("add", tmp_path / "study", write_sound(tmp_path / "day.mp3", bursts([])))
    assert cache.size(cache.user_cache()) > 600_000
    assert "kept to 0.0005 GB" in tussis("cache", "--limit", "0.0005").stdout
    assert cache.size(cache.user_cache()) == 0

    (old := cache.cache_path(cache.user_cache(), "sound", "old", suffix=".f32")).write_bytes(b"x")
    os.utime(old, (0, 0))
    tussis("add", tmp_path / "study", tmp_path / "day.mp3")
    assert not old.exists()
    tussis("cache", "--clear", tmp_path / "study")
    assert list(cache.user_cache().iterdir()) == []
