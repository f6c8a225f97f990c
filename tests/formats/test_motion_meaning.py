"""Tables that look like one accelerometer's and are not, or not quite."""

from datetime import datetime

import numpy as np
import pytest

from tests.formats.motion_support import PLAIN, TIMES, VALUES, check, examine, examine_file, text
from tussis.formats import motion as motion_files
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.formats.motion.table import HEAD_ROWS

XYZ, GRAVITY = "{t},{x},{y},{z}", np.array([0.6, -0.48, 0.64])


@pytest.mark.parametrize(
    ("names", "per_g", "gravity_per_g"),
    [
        ("accelerationZ,gravityX,gravityZ,q,accelerationX,gravityY,accelerationY", 1, 1),
        ("userAcceleration.z,gravity.x,gravity.z,q,userAcceleration.x,gravity.y,"
         "userAcceleration.y", 9.80665, 9.80665),
        ("lin_acc_z (mg),grav_x,grav_z,q,lin_acc_x (mg),grav_y,lin_acc_y (mg)", 1000, 1),
    ],
)  # fmt: skip
def test_gravity_that_is_given_apart_is_added(tmp_path, names, per_g, gravity_per_g):
    x, y, z = GRAVITY * gravity_per_g
    row = f"{{t}},{{z}},{x},{z},0.1,{{x}},{y},{{y}}"
    content = text(f"time,{names}", row, per_g=per_g, values=VALUES - GRAVITY)
    check(examine(tmp_path, content)[0])
    check(examine(tmp_path, content, columns=["6", "8", "2"], add_gravity=True)[0])
    alone = examine(tmp_path, content, columns=["6", "8", "2"], unit=str(per_g))[0]
    np.testing.assert_allclose(alone.values, VALUES - GRAVITY, atol=1e-4)


def test_idle_zeros_are_a_gap_but_a_still_sensor_without_gravity_is_not(tmp_path):
    values = VALUES.copy()
    values[100:150] = 0
    assert examine(tmp_path, text("t,x,y,z", XYZ, values=values))[1].gap_seconds == 1
    values = np.where(values, values - GRAVITY, 0)
    assert examine(tmp_path, text("t,x,y,z", XYZ, values=values), unit="g")[1].gaps == 0


@pytest.mark.parametrize(
    ("content", "options", "kept"),
    [
        (text("time,acc_z (g)", "{t},{z}"), {}, [0, 0, 1]),
        (text("time;acc_z (g)", "{t};{z}").replace(".", ","), {}, [0, 0, 1]),
        (text("time,Acceleration [g]", "{d:%Y-%m-%d %H:%M:%S.%f},{x}"), {}, [1, 0, 0]),
        (text("time,acc_y (g),acc_x (g),ecg", "{t},{y},{x},{z}"), {}, [1, 1, 0]),
        (text("acc_y (g)", "{y}"), {"rate": 50}, [0, 1, 0]),
        (text("", "{t} {z}"), {"columns": ["", "", "2"], "unit": "g"}, [0, 0, 1]),
        (PLAIN, {"columns": ["z", "x"], "unit": "g"}, [1, 0, 1]),
    ],
    ids=range(7),
)
def test_axes_that_a_file_lacks_are_zero(tmp_path, content, options, kept):
    motion, account = examine(tmp_path, content, **options)
    np.testing.assert_allclose(motion.values, VALUES * kept, atol=1e-4)
    assert (motion.rate, "taken as 0" in account.doubts[0]) == (50, True)


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("a.csv", "t,x-axis (T),y-axis (T),z-axis (T)"),
        ("a.csv", "t,x_uT,y_uT,z_uT"),
        ("a.csv", "t,x (deg/s),y (deg/s),z (deg/s)"),
        ("a.csv", "Units: rad/s\nt,x,y,z"),
        ("a.csv", "t,gravityX,gravityY,gravityZ"),
        ("p01_MagnetometerUncalibrated.csv", "t,x,y,z"),
        ("gyro2.csv", ""),
        ("Gravity.csv", "t,x (g),y (g),z (g)"),
    ],
)
def test_another_sensor_is_read_only_when_told(tmp_path, name, header):
    with pytest.raises(MotionLayoutError, match=r"another sensor.*--columns"):
        examine_file(tmp_path / name, text(header, XYZ))
    assert not motion_files.seems_motion(tmp_path / name)
    account = examine_file(tmp_path / name, text(header, XYZ), columns=["2", "3", "4"])[1]
    assert "not acceleration" in account.doubts[0]


@pytest.mark.parametrize("name", ["Magda.csv", "acc_gyro.csv", "AccelerationWithGravity.csv"])
def test_a_name_that_only_resembles_another_sensors(tmp_path, name):
    check(examine_file(tmp_path / name, PLAIN)[0])


def grouped(title, first, second, before):
    """The known movement as the group `second`, after a first group at the times `before`."""
    other = text(f"time,x,y,z,{title}", "{t},{z},{x},{y}," + first, times=before + 1000)
    return other + text("", f"{XYZ},{second}", times=TIMES + 1000, values=VALUES)


GROUPED = {
    "named, on one clock": ("subject", "1", "2", TIMES - 6),
    "numbered, on one clock": ("受试", "P01", "P02", TIMES - 6),
    "the clock starts again": ("kto", "ola", "jan", TIMES),
    "after a pause, below the head": ("kto", "7", "9", np.arange(HEAD_ROWS + 99) / 50 - 900),
}


@pytest.mark.parametrize("how", GROUPED)
def test_several_subjects_are_asked_about(tmp_path, how):
    title, first, second, _ = GROUPED[how]
    with pytest.raises(MotionLayoutError, match=f"--rows {title}={first},"):
        examine(tmp_path, content := grouped(*GROUPED[how]))
    check(examine(tmp_path, content, rows=[f"{title}={second}"])[0])


@pytest.mark.parametrize("title", ["device", "urządzenie", "label", ""])
def test_devices_in_turns_are_asked_about(tmp_path, title):
    content = text(f"t,x,y,z,{title}", "{t},{z},{x},{y},1\n" + XYZ + ",2")
    with pytest.raises(MotionLayoutError, match="--rows"):
        examine(tmp_path, content)
    check(examine(tmp_path, content, rows=["5=2"])[0])


def test_stretches_of_one_recording_need_no_question(tmp_path):
    assert examine(tmp_path, grouped("czynność", "chód", "bieg", TIMES - 6))[0].seconds == 12
    assert examine(tmp_path, grouped("activity", "1", "2", TIMES - 99))[1].gaps == 1
    content = grouped("subject", "1", "2", TIMES - 6)
    assert examine(tmp_path, content, rows=["all"])[0].seconds == 12


def test_a_stored_recording_opens_without_todays_questions(tmp_path):
    stored = {"columns": None, "rate": None, "unit": None, "time": None}
    options, path = MotionOptions.of_study(stored), tmp_path / "a.csv"
    assert list(options.stored().items()) == list(stored.items())
    path.write_text(grouped("subject", "1", "2", TIMES - 6))
    assert "splits the rows" in motion_files.read(path, tmp_path, options).doubts[0]
    with pytest.raises(MotionLayoutError):
        motion_files.read(path, tmp_path)


@pytest.mark.parametrize(
    ("said", "day", "doubt"),
    [
        ("date format yy/MM/dd\nStart 26/03/04 21:30", "2026-03-04", ""),
        ("date format dd-MMM-yy\nStart 04-Mar-26 21:30", "2026-03-04", ""),
        ("date format yy-MMM-dd\nStart 25-Mar-14 21:30", "2025-03-14", ""),
        ("date format d/M/yyyy\nStart 4/3/2026 9:30:00 pm", "2026-03-04", ""),
        ("Start March 4, 2026 9:30\N{NARROW NO-BREAK SPACE}PM", "2026-03-04", ""),
        ("Start 4 Okt 2026 9:30 p.m.", "2026-10-04", ""),
        ("Start 26/03/04 21:30", "2026-03-04", "year first"),
        ("Start 14.03.26 21:30", "2026-03-14", "could be 2014-03-26"),
        ("Start 04/03/2026 21:30", None, "could be 2026-03-04 or 2026-04-03"),
    ],
)
def test_a_start_follows_its_format_or_says_that_it_is_ambiguous(tmp_path, said, day, doubt):
    account = examine(tmp_path, f"{said}\n{PLAIN}")[1]
    assert account.start == (day and f"{day}T21:30:00")
    assert (len(account.doubts), doubt in "".join(account.doubts)) == (bool(doubt), True)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time (yy-mm-dd)", "{d:%y-%m-%d %H:%M:%S.%f}"),
        ("date,time,half", "{d:%Y-%m-%d},{d:%I:%M:%S.%f},{d:%p}"),
    ],
)
def test_dates_in_columns(tmp_path, header, stamp):
    start, row = datetime(2025, 3, 14, 21, 30), stamp + ",{x},{y},{z}"
    motion, _ = examine(tmp_path, text(f"{header},x,y,z", row, start=start))
    assert (motion.began, motion.doubts) == (start, ())


@pytest.mark.parametrize("hour", [9, 23])
def test_times_written_as_hhmmss(tmp_path, hour):
    start = datetime(2026, 3, 4, hour, 59, 57)
    check(examine(tmp_path, text("time,x,y,z", "{d:%H%M%S.%f},{x},{y},{z}", start=start))[0])
