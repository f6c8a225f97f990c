"""The files of Axivity, GENEActiv and ActiGraph devices."""

import gzip

import actfast
import numpy as np
import pytest

from tests.formats.device_support import cwa, geneactiv, gt3x, gt3x_log, zipped
from tests.formats.motion_support import examine_file, movement
from tussis.formats import motion as motion_files
from tussis.formats.motion.devices import runs
from tussis.study.errors import TussisError

CWA, BIN, LOG = cwa(15), geneactiv(4), gt3x_log(range(12))


def check_in_time(motion, seconds):
    """Every sample is at the time at which it was taken."""
    assert (motion.rate, motion.seconds) == pytest.approx((100, seconds), abs=0.03)
    present = np.isfinite(motion.values[:, 0])
    wanted = movement(np.arange(motion.frames) / 100)
    np.testing.assert_allclose(motion.values[present], wanted[present], atol=0.009)


@pytest.mark.parametrize(
    ("name", "content", "zone"),
    [
        ("a.cwa", CWA, ""),
        ("a.cwa.gz", gzip.compress(CWA), ""),
        ("a.bin", BIN, "+01:00"),
        ("a.bin", geneactiv(4, "100,0"), "+01:00"),
        ("a.zip", zipped({"a.bin": BIN}), "+01:00"),
        ("a.gt3x", gt3x(LOG), "-05:00"),
        ("a.gt3x.gz", gzip.compress(gt3x(LOG)), "-05:00"),
        ("a.gt3x", gt3x(gt3x_log(range(12), packed=False)), "-05:00"),
    ],
    ids=range(8),
)
def test_devices_are_read_run_by_run(tmp_path, monkeypatch, name, content, zone):
    monkeypatch.setattr(runs, "RUN_SAMPLES", 200)
    motion, account = examine_file(tmp_path / name, content)
    check_in_time(motion, 12)
    assert (account.start, account.gaps, account.doubts) == (f"2026-03-14T10:00:00{zone}", 0, [])
    assert motion_files.holds(tmp_path / name)[:2] == (2, "")


@pytest.mark.parametrize("true_rate", [97.5, 102.5])
def test_an_axivity_that_runs_fast_or_slow_keeps_its_clock(tmp_path, monkeypatch, true_rate):
    monkeypatch.setattr(runs, "RUN_SAMPLES", 500)
    motion, account = examine_file(tmp_path / "a.cwa", cwa(60, true_rate, gyroscope=True))
    check_in_time(motion, 2400 / true_rate)
    assert (account.gaps, motion.rotation.values[0, 0]) == (0, 1000)


def test_idle_sleep_is_a_gap(tmp_path):
    motion, account = examine_file(tmp_path / "a.gt3x", gt3x(gt3x_log([0, 1, 2, 9, 10, 11])))
    check_in_time(motion, 12)
    assert (account.gaps, account.gap_seconds) == (1, 6)


def spoilt(data):
    return data[: len(data) // 2 + 300] + b"?!?" + data[len(data) // 2 + 303 :]


@pytest.mark.parametrize(
    ("wrap", "data", "lost"), [(bytes, CWA, 0.8), (bytes, BIN, 3), (gt3x, LOG, 1)], ids=range(3)
)
def test_damage_is_a_stated_loss(tmp_path, wrap, data, lost):
    motion, account = examine_file(tmp_path / "a", wrap(spoilt(data)))
    check_in_time(motion, 12)
    assert account.gap_seconds == pytest.approx(lost, abs=0.02)
    assert account.doubts[0].startswith("Left out as damaged: 1 ")
    assert examine_file(tmp_path / "b", wrap(data[:-200]))[1].doubts == [runs.CUT_OFF]
    with pytest.raises(TussisError):
        examine_file(tmp_path / "c", wrap(data[:100]))


def test_a_panic_is_an_error_with_a_message(tmp_path, monkeypatch):
    def panic(*_, **__):
        raise type("PanicException", (BaseException,), {})

    monkeypatch.setattr(actfast, "read", panic)
    with pytest.raises(TussisError, match="as an Axivity file: it is damaged"):
        examine_file(tmp_path / "a.cwa", CWA)


@pytest.mark.parametrize(
    ("name", "rate", "rows", "start", "mean"),
    [
        ("ax3_testfile.cwa", 100, 17_400, "2019-02-26T10:55:06", (0.778, 0.127, 0.292)),
        ("GENEActiv_testfile.bin", 85.7, 5031, "2013-05-30T10:12:54.5", (-0.517, 0.29, -0.456)),
        ("example_actigraph.gt3x", 60, 4860, "2024-04-30T14:53:00", (-0.436, -0.321, 0.054)),
        ("WristMotion.csv", 99.5, 1702, "2024-06-23", (0.538, -0.065, -0.462)),
    ],
)
def test_real_files(corpus, tmp_path, name, rate, rows, start, mean):
    account = motion_files.examine(corpus / "awkward/devices" / name, tmp_path)[1]
    assert (round(account.rate, 1), account.rows) == (rate, rows)
    assert account.start.startswith(start)
    assert account.mean_g == pytest.approx(mean, abs=0.001)
