"""What differs on Windows, by simulation."""

import ctypes
import io
import multiprocessing
import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import bursts, ramp, write_motion, write_sound
from tests.surroundings.windows import simulated
from tussis import __main__
from tussis.app import cli, log, streams
from tussis.app.models import trial_process
from tussis.formats import motion
from tussis.formats.text import file_stems
from tussis.study.errors import TussisError
from tussis.study.progress import unwatched
from tussis.study.store import files, media


@pytest.fixture
def windows(monkeypatch):
    """Puts the rules of Windows in force. Gives a list of what is done in each pause for a file."""
    if sys.platform != "linux":
        pytest.skip("the simulation reads /proc")
    meanwhile = []
    pause = SimpleNamespace(sleep=lambda seconds: meanwhile and meanwhile.pop(0)())
    monkeypatch.setattr(files, "time", pause)
    with simulated():
        yield meanwhile


def write(path, text="new"):
    with files.written_whole(path) as scratch:
        scratch.write_text(text)


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(windows, tmp_path):
    write(path := tmp_path / "a.csv", "old")
    windows += [lambda: None, path.open().close]
    write(path)
    assert (path.read_text(), windows) == ("new", [])


def test_a_file_that_stays_open_is_named_and_nothing_changes(windows, tmp_path):
    write(first := tmp_path / "a.html", "old")
    write(second := tmp_path / "a.csv", "old")
    with second.open(), pytest.raises(TussisError, match=r"a\.csv.*close it there"):
        files.write_together(dict.fromkeys((first, second), lambda path: path.write_text("new")))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old", "old"]


def test_a_scratch_file_that_cannot_be_deleted_does_not_hide_the_fault(windows, tmp_path):
    held = []
    with (
        pytest.raises(TussisError, match=r"Cannot write .*a\.csv"),
        files.written_whole(tmp_path / "a.csv") as scratch,
    ):
        held.append(scratch.open("w"))
    held[0].close()


def test_motion_is_read_again_while_its_cached_copy_is_mapped(windows, tmp_path):
    times = np.arange(500) / 50
    path, cache = write_motion(tmp_path / "a.csv", times, ramp(times)), tmp_path / "cache"
    first = motion.read(path, cache)
    # Emptying the cache in another window deletes all but what is mapped.
    next(cache.glob("*.npz")).unlink()
    with pytest.raises(PermissionError):
        next(cache.glob("*.npy")).unlink()
    np.testing.assert_array_equal(motion.read(path, cache).values, first.values)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("NUL.csv", "for a device"),
        ("com¹ .html", "for a device"),
        ("aux/report.html", "for a device"),
        ("night 22:00.csv", "allows no ':'"),
        ("visit 2./report.html", "dot or space at the end"),
    ],
)
def test_a_name_that_windows_would_misread_is_refused(windows, tmp_path, name, reason):
    with pytest.raises(TussisError, match=reason):
        write(tmp_path / name)
    assert not any(tmp_path.iterdir())
    write(tmp_path / f"{file_stems([name])[0]}.csv")


def test_a_path_that_is_too_long_is_called_so(windows, tmp_path):
    # The file's own path would fit, and that of its scratch file does not.
    (folder := tmp_path / ("a" * (245 - len(str(tmp_path))))).mkdir()
    with pytest.raises(TussisError, match="too long for Windows"):
        write(folder / "a.csv")
    assert not files.is_writable(folder)
    with pytest.raises(TussisError, match="too long for Windows"):
        media.fingerprint(sound := folder / "the first night.wav")
    assert "too long for Windows" in str(media.MediaError(sound, changed=False))


def test_the_commands_move_and_delete_nothing_that_they_hold_open(windows, demo, tmp_path):
    windows.append(lambda: pytest.fail("Tussis waited for a file that it holds itself."))
    sound, out = write_sound(tmp_path / "con.wav", bursts([(2, 2.4)])), tmp_path / "out"
    exports = [("export", demo, "--format", k, "--out", out / k) for k in ("elan", "wav", "npz")]
    report = ("report", demo, "--out", out / "report.html", "--overwrite")
    for words in (("add", demo, sound), *exports, report, report, ("restore", demo)):
        if words[0] == "restore":
            (demo / "study.sqlite").write_bytes(b"damaged" * 1000)
        options = cli._parser(words[0]).parse_args(map(str, words))
        assert options.run(options) == 0
    assert (out / "elan" / "_con.eaf").exists()


@pytest.fixture
def run_main(monkeypatch):
    """Runs the program in this process, and leaves the log as it was."""
    monkeypatch.setattr(log, "start", lambda: None)
    monkeypatch.setattr(streams, "unseen", [])
    monkeypatch.setattr(os, "environ", dict(os.environ))

    def run(*words, stdout, stderr):
        with monkeypatch.context() as patch:
            for name, value in {"argv": ["", *words], "stdout": stdout, "stderr": stderr}.items():
                patch.setattr(sys, name, value)
            status = __main__.main()
            sys.stdout.close()
            return status

    return run


def test_without_a_console_the_reason_for_ending_is_shown_in_a_box(run_main, monkeypatch):
    boxes = []
    user32 = SimpleNamespace(MessageBoxW=lambda parent, text, title, icon: boxes.append(text))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(user32=user32), raising=False)
    assert run_main("detect", "absent.wav", stdout=None, stderr=None) == 2
    assert len(boxes) == 1
    assert "absent.wav" in boxes[0]


def test_messages_are_utf_8_whatever_the_code_page(run_main):
    stdout, stderr = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
    assert run_main("detect", "кашель.wav", stdout=stdout, stderr=stderr) == 2
    stderr.flush()
    assert "кашель.wav" in stderr.buffer.getvalue().decode("utf-8")


def test_a_policy_that_forbids_a_second_program_is_named(monkeypatch):
    def refuse(process):
        raise OSError("This program is blocked by group policy")

    monkeypatch.setattr(multiprocessing.get_context("spawn").Process, "start", refuse)
    with pytest.raises(TussisError, match="blocked by group policy"):
        trial_process.run_apart(None, unwatched, lambda *point: None)
