"""Clocks, and the ways in which loggers and spreadsheets spoil them."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from tests.formats.motion_support import PLAIN, RATE, START, TIMES, check, examine, movement, text
from tussis.formats.motion import MotionLayoutError, spool, timing

IN_UTC, XYZ = START.replace(tzinfo=UTC), ",{x},{y},{z}"
IN_INDIA = START.replace(tzinfo=timezone(timedelta(hours=5.5)))
ISO = "{d:%Y-%m-%dT%H:%M:%S.%f}"


@pytest.mark.parametrize(
    ("header", "stamp", "began"),
    [
        ("time", "{e}", IN_UTC),
        ("time", "{ems}", IN_UTC),
        ("time", "{ems}000", IN_UTC),
        ("time", "{ems}000000", IN_UTC),
        ("timestamp", "{ms}", None),
        ("timestamp", "1000{ms:05}000000", None),
        ("time", ISO, START),
        ("time", ISO + "Z", IN_UTC),
        ("UTC time", ISO, IN_UTC),
        ("time", ISO + "+05:30", IN_INDIA),
        ("Time Zone,GMT +05:30\ntime", "{d:%Y-%m-%d %H:%M:%S}:{milli}", IN_INDIA),
        ("time", "{d:%d.%m.%Y %H:%M:%S.%f}", START),
        ("time", "{d:%m/%d/%y %I:%M:%S.%f %p}", START),
        ("time", "{d:%d-%b-%Y %H:%M:%S.%f}", START),
        ("time", "{d:%Y%m%d_%H%M%S.%f}", START),
        ("time", "{d:%H:%M:%S.%f}", None),
        ("time", "{d:%Y-%m-%d %H:%M:%S}", START),
        ("date,time", "{d:%Y/%m/%d},{d:%H:%M:%S.%f}", START),
        ("Start Date 14/03/2026\nStart Time 10:00:00\ntime", "{t}", START),
        ("date,time,ms", "{d:%Y-%m-%d},{d:%H:%M:%S},{milli}", START),
        ("time,seconds_elapsed", "1.77348E+18,{t}", None),
        ("time,elapsed", "{d:%M:%S}.0,{t}", None),
        ("time,elapsed", "{d:%m/%d/%Y %H:%M},{t}", START),
    ],
)
def test_clocks(tmp_path, header, stamp, began):
    motion, _ = examine(tmp_path, text(f"{header},x,y,z", stamp + XYZ))
    check(motion)
    assert (motion.began and motion.began.isoformat()) == (began and began.isoformat())


def stamped(stamps, times, header="time"):
    rows = np.column_stack([stamps, movement(times)]).tolist()
    return f"{header},x,y,z\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def test_a_spreadsheets_days(tmp_path):
    motion, _ = examine(tmp_path, stamped(46095 + (36000 + TIMES) / 86400, TIMES))
    check(motion)
    assert abs(motion.began - START) < timedelta(milliseconds=1)


def test_a_counter_that_overflows(tmp_path):
    check(examine(tmp_path, stamped((2**32 - 3e6 + TIMES * 1e6).round() % 2**32, TIMES))[0])


@pytest.mark.parametrize("form", ["%d/%m/%Y ", "%m/%d/%Y ", ""])
def test_midnight_settles_day_and_month(tmp_path, form):
    late, row = datetime(2026, 3, 4, 23, 59, 57), f"{{d:{form}%H:%M:%S.%f}}{XYZ}"
    motion, _ = examine(tmp_path, text("time,x,y,z", row, start=late))
    check(motion)
    assert motion.began == (late if form else None)
    assert examine(tmp_path, text("time,x,y,z", row, start=late.replace(hour=1)))[0].began is None


ROWS = PLAIN.splitlines(keepends=True)[1:]
SPOILT = {
    "descending": ROWS[::-1],
    "each twice": [row for row in ROWS for _ in "12"],
    "a stretch sent again": ROWS[:200] + ROWS[100:],
    "swapped": [*ROWS[:10], ROWS[11], ROWS[10], *ROWS[12:]],
    "joined in the wrong order": ROWS[150:] + ROWS[:150],
    "one stamp a packet": [r[r.index(",") * bool(n % 10) :] for n, r in enumerate(ROWS)],
}


@pytest.mark.parametrize("how", SPOILT)
def test_rows_are_put_right(tmp_path, how):
    motion, account = examine(tmp_path, "time,x,y,z\n" + "".join(SPOILT[how]))
    check(motion)
    assert len(account.notes) > 1


def test_descending_rows_began_at_the_last(tmp_path):
    assert examine(tmp_path, text("t,x,y,z", ISO + XYZ, times=TIMES[::-1]))[0].began == START


@pytest.mark.parametrize("chunk", [700, spool.CHUNK])
@pytest.mark.parametrize("kind", ["jitter", "packets", "bursts", "lost samples"])
def test_uneven_stamps_are_evened_out_and_a_gap_stays(tmp_path, monkeypatch, kind, chunk):
    monkeypatch.setattr(spool, "CHUNK", chunk)
    monkeypatch.setattr(timing, "_HELD_BACK", chunk // 10)
    times = np.delete(np.arange(3000) / RATE, np.s_[1000:1500])
    if kind == "jitter":
        times[1:] += np.random.default_rng(0).uniform(-0.006, 0.006, len(times) - 1)
    elif kind == "lost samples":
        times = np.delete(times, np.s_[7::19])
    stamps = np.repeat(times[::10], 10) if kind in ("packets", "bursts") else times
    stamps = stamps + (kind == "bursts") * (np.arange(len(times)) % 10) * 0.0005
    motion, account = examine(tmp_path, stamped(stamps, times))
    assert (motion.rate, motion.seconds) == pytest.approx((RATE, 60), rel=0.002)
    assert (account.gaps, account.gap_seconds) == (1, pytest.approx(10, abs=0.05))
    grid = np.arange(motion.frames) / motion.rate
    present = (grid < 19.95) | (grid > 30.03)
    np.testing.assert_allclose(motion.values[present], movement(grid[present]), atol=0.004)


def test_whole_seconds_that_begin_part_of_the_way_through_one(tmp_path):
    check(examine(tmp_path, stamped(1_773_482_400 + np.floor(TIMES + 0.601), TIMES))[0])


def test_one_wrong_stamp_is_left_out(tmp_path):
    motion, _ = examine(tmp_path, PLAIN.replace("\n3.0,", "\n99999,"))
    check(motion)
    assert "left out" in motion.doubts[0]


def test_a_lowered_rate_is_no_gap_and_a_sensor_that_sleeps_is_no_burst(tmp_path):
    slowed = np.append(TIMES, 6 + np.arange(40) / 10)
    assert examine(tmp_path, stamped(slowed, slowed))[1].gaps == 0
    waking = np.arange(2000).reshape(20, 100)[:, :25].ravel() / RATE
    account = examine(tmp_path, stamped(waking, waking))[1]
    assert (account.rate, account.gaps) == (RATE, 19)


def test_an_empty_cell_is_a_gap(tmp_path):
    rows = [*ROWS[:5], "0.1,,0,1\n", "0.12,NaN,NA,null\n", *ROWS[7:]]
    motion, account = examine(tmp_path, "time,x,y,z\n" + "".join(rows))
    assert np.flatnonzero(np.isnan(motion.values).all(axis=1)).tolist() == [5, 6]
    assert (account.gaps, account.doubts) == (1, [])


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (stamped(TIMES % 3, TIMES), "runs backwards by 2.98 s"),
        (stamped(np.where(TIMES < 3, TIMES + 70, TIMES), TIMES), "runs backwards by 69.98 s"),
        (PLAIN + "9e9,0,0,1\n", "days"),
        (text("time,x,y,z", "1.77348E+12" + XYZ), "spreadsheet has rounded"),
        (text("time,x,y,z", "{n}" + XYZ), "only counts"),
        (text("time,x,y,z", "{e}" + XYZ, times=TIMES * 500), "0.1 samples a second"),
        (text("time,x,y,z", "{d:%Y-%m-%d %H:%M:%S}" + XYZ, times=TIMES / 4), "too seldom"),
    ],
    ids=range(7),
)
def test_a_time_that_cannot_be_trusted_is_asked_about_and_a_rate_answers(tmp_path, content, reason):
    with pytest.raises(MotionLayoutError, match=f"{reason}.*--rate"):
        examine(tmp_path, content)
    assert examine(tmp_path, content, rate=100)[0].seconds == pytest.approx(3, abs=0.011)


def test_unreadable_rows_are_judged_against_the_whole_file(tmp_path):
    times = np.arange(60_000) / RATE
    header, *rows = stamped(times, times).splitlines()
    rows[500:3000:2] = [f"{row.split(',')[0]},oops,0,1" for row in rows[500:3000:2]]
    assert "1,250 rows left out" in examine(tmp_path, "\n".join([header, *rows]))[1].doubts[0]
