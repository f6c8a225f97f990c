"""Text tables: their layouts, columns and units."""

import re

import numpy as np
import pytest

from tests.formats.motion_support import EPOCH, PLAIN, TIMES, VALUES, check, examine, text
from tussis.formats import motion as motion_files
from tussis.formats.motion import MotionLayoutError, MotionOptions
from tussis.study.errors import TussisError

XYZ, METRIC = "{t},{x},{y},{z}", 9.80665
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
SWAY = VALUES - VALUES.mean(axis=0)

LAYOUTS = {
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', SEMICOLONS).replace(";", ","),
    "bars": PLAIN.replace(",", " | "),
    "spaces": text("# t (s)  x (g)  y (g)  z (g)", "  {t:<8} {x:9} {y:9} {z:9}"),
    "date split from time": text("time x y z", "{d:%Y-%m-%d %H:%M:%S.%f} {x} {y} {z}"),
    "trailing commas, CR": PLAIN.replace("\n", ",\r"),
    "title and blank rows": "Night one, ward 3, bed 2\n\n" + PLAIN + ",,,\n\n",
    "numbers in the preamble": "Offset,0.1,0.2,0.3\nGain,1,1,1\n" + PLAIN,
    "no header": text("", XYZ),
    "numbered header": text("0,1,2,3", XYZ),
    "no header, with subject and activity": text("", "33,Walking,{ems},{x},{y},{z};"),
    "no header, with a counter": text("", "{n},{t},{x},{y},{z},36.6"),
    "unnamed row numbers": text(",time,x,y,z", "{n}," + XYZ),
    "names that say nothing": text("when,a,b,c", XYZ),
    "reversed": text("Z,Y,X,Time (ms)", "{z},{y},{x},{ms}"),
    "units row": text("t;ax;ay;az\ns;mg;mg;mg", "{t};{x};{y};{z}", per_g=1000),
    "thousands": text("t;x;y;z", "{t:.2f};{x:,.0f};{y:,.0f};{z:,.0f}", per_g=16384),
    "sensor above its axes": text(
        ",Gyroscope,,,Accelerometer,,\nt,x,y,z,x,y,z", "{t},0,0,1,{x},{y},{z}"
    ),
    "header in a comment": text(";Title, logger\n;Headers, time,Ax,Ay,Az", XYZ) + "; shutdown\n",
    "camel case": text(
        "loggingSample(N),accelerometerTimestamp_sinceReboot(s),motionGravityX(G),motionGravityY(G),"
        "motionGravityZ(G),accelerometerAccelerationX(G),accelerometerAccelerationY(G),"
        "accelerometerAccelerationZ(G)",
        "{n},{t},0,0,1,{x},{y},{z}",
    ),
    "linear beside total": text(
        "t,lin_acc_x,lin_acc_y,lin_acc_z,acc_x,acc_y,acc_z", "{t},0,0,0,{x},{y},{z}"
    ),
    "magnetometer first": text("t,mx,my,mz,ax,ay,az", "{t},0,1,0,{x},{y},{z}"),
    "numbered axes": text("t,acc1,acc2,acc3,temp", XYZ + ",30"),
    "sensors in turns": text("t,sensor,x,y,z", "{t},GYRO,5,6,7\n{t},ACC,{x},{y},{z}"),
    "sensors in rows of their own": text("t,ax,ay,az,hr", "{t},{x},{y},{z},\n{t},,,,70"),
    "rate in the preamble": text("Gyro rate: 200 Hz\nSampling rate (Hz): 50\nx,y,z", "{x},{y},{z}"),
    "period in the preamble": text("# Sample interval: 20 ms\nx,y,z", "{x},{y},{z}"),
    "start and rate as rows": text(
        f"{EPOCH}.0, {EPOCH}.0, {EPOCH}.0\n50.0, 50.0, 50.0", "{x},{y},{z}"
    ),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", PLAIN),
    "minus behind": re.sub(r"-([\d.]+)", r"\1-", PLAIN),
    "numbered sensors in turns": text("t,sensor type,x,y,z", "{t},4,5,6,0\n{t},1,{x},{y},{z}"),
    "four header rows": text(
        "S,S,S,S\nTime,X,Y,Z\nCAL,CAL,CAL,CAL\nmSecs,g,g,g", "{ms},{x},{y},{z}"
    ),
    "line break in a note": re.sub(r"\n0\.02,", ',"slept\nbadly"\n0.02,', PLAIN),
    "header again": PLAIN.replace("\n3.0,", "\ntime,x,y,z\n3.0,"),
    "summary below": PLAIN + "\nMean,0.6,-0.48,0.64\n",
    "cut off": PLAIN + "6.0,0.",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_motion_reads_the_same_however_it_is_laid_out(tmp_path, layout):
    check(examine(tmp_path, LAYOUTS[layout])[0])
    assert motion_files.seems_motion(tmp_path / "m.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    header = "Zeit (µs)\tGröße x (m/s²)\tGröße y (m/s²)\tGröße z (m/s²)"
    content = text(header, "{ms}000\t{x}\t{y}\t{z}", per_g=METRIC).replace("\n", "\r\n")
    motion, account = examine(tmp_path, content, encoding)
    check(motion)
    assert (account.columns[0], account.doubts) == ("Größe x (m/s²)", [])


@pytest.mark.parametrize(
    ("per_g", "unit"), [(1, "g"), (METRIC, "m/s²"), (1000, "mg"), (256, "counts"), (4096, "counts")]
)
def test_gravity_shows_the_unit(tmp_path, per_g, unit):
    row = "{t},{x:.0f},{y:.0f},{z:.0f}" if per_g > 10 else XYZ
    motion, account = examine(tmp_path, text("t,x,y,z", row, per_g=per_g))
    check(motion, 0.003)
    assert (account.unit, account.per_g) == (unit, per_g)


@pytest.mark.parametrize(
    ("header", "per_g", "sure"),
    [
        ("t,x (m/s^2),y (m/s^2),z (m/s^2)", METRIC, True),
        ("t,X_IN_G,Y_IN_G,Z_IN_G", 1, True),
        ("t,x [mg],y [mg],z [mg]", 1000, True),
        ("Range: 16 g\nUnits: m/s2\nt,x,y,z", METRIC, True),
        ("Sensitivity: 340 counts/g\nt,x,y,z", 340, True),
        ("t,FreeAcc_X,FreeAcc_Y,FreeAcc_Z", METRIC, False),
        ("t,userAcceleration.x,userAcceleration.y,userAcceleration.z", 1, False),
        ("seconds_elapsed,x,y,z", METRIC, False),
    ],
)
def test_without_gravity_the_words_give_the_unit(tmp_path, header, per_g, sure):
    motion, _ = examine(tmp_path, text(header, XYZ, per_g=per_g, values=SWAY))
    np.testing.assert_allclose(motion.values, SWAY, atol=1e-4)
    assert bool(motion.doubts) != sure


def test_a_unit_that_nothing_shows_is_asked_for(tmp_path):
    # Its size is that of 1 g, but it has no lasting direction.
    values = np.random.default_rng(0).normal(0, 0.65, (len(TIMES), 3))
    content = text("t,x,y,z", XYZ, values=values)
    with pytest.raises(MotionLayoutError, match=r"no gravity.*--unit"):
        examine(tmp_path, content)
    for unit, per_g, name in (("m/s2", METRIC, "g"), ("2", 2, "g"), ("unknown", 1, "file units")):
        motion, _ = examine(tmp_path, content, unit=unit)
        np.testing.assert_allclose(motion.values, values / per_g, atol=1e-4)
        assert motion.unit == name


def test_gravity_overrules_a_wrong_header_and_says_so(tmp_path):
    motion, _ = examine(tmp_path, text("t,x (g),y (g),z (g)", XYZ, per_g=METRIC))
    check(motion)
    assert "says g" in motion.doubts[0]
    header = "t,Accel x,Accel y,Accel z,Gyro Y,Gyro P,Gyro R"
    motion, _ = examine(tmp_path, text(header, "{t},1.5,2.5,104.5,{x},{y},{z}", per_g=METRIC))
    check(motion)
    assert ("Gravity is in Gyro Y" in motion.doubts[0], motion.rotation) == (True, None)


@pytest.mark.parametrize("header", ["t,ax,ay,az,gx,gy,gz", "t,x,y,z,wx (rad/s),wy,wz", ""])
def test_a_gyroscope_is_read_beside_the_accelerometer(tmp_path, header):
    motion, _ = examine(tmp_path, text(header, XYZ + ",{y}e2,{z}e2,{x}e2"))
    check(motion)
    np.testing.assert_allclose(motion.rotation.values, VALUES[:, [1, 2, 0]] * 100, atol=0.01)


def test_the_users_choices_overrule_the_file(tmp_path):
    content = text("t,x,y,z,a (V),b,c,late", "{t},0,0,1,{x},{y},{z},{ms}e-4", per_g=3)
    check(examine(tmp_path, content, columns=["a", "6", "C"], unit="3")[0])
    assert examine(tmp_path, content, time="late")[0].rate == pytest.approx(500)
    assert examine(tmp_path, content, rate=20)[0].seconds == 15


def test_an_unreadable_row_is_a_gap_and_is_named(tmp_path):
    motion, account = examine(tmp_path, re.sub(r"\n0\.2,[^,]*", "\n0.2,oops", PLAIN))
    assert np.flatnonzero(np.isnan(motion.values).any(axis=1)).tolist() == [10]
    assert account.doubts == ["1 row left out; line 12: cannot read “oops” in x."]


def test_a_bad_first_row_keeps_its_place_in_time(tmp_path):
    motion, _ = examine(tmp_path, "x,y,z\n#REF!,0,1\n" + text("", "{x},{y},{z}"), rate=50)
    np.testing.assert_allclose(motion.values[1:], VALUES, atol=1e-4)


COUNTS = "".join(f"{n % 3 * n},{n % 3 * 7},{n % 3 * 2 * n}\n" for n in range(99))


@pytest.mark.parametrize(
    ("content", "reason", "asks"),
    [
        ("", "is empty", False),
        ("slept badly\n", "not a motion table", False),
        ("1,2,3" * 500_000, "a line of over", False),
        (PLAIN.replace(".", ","), "more cells than its header", False),
        (PLAIN + "7,oops,0,1\n" * 30, "line 302: cannot read “oops” in x", False),
        ("Epoch Period (hh:mm:ss) 00:01:00\n" + COUNTS, "activity counts", False),
        (text("x,y,z", "{x},{y},{z}"), "no time column", True),
        (text("t,a,b,c,d", XYZ + ",{x}", values=SWAY), "which columns", True),
        (text("t,gyro_x,gyro_y,gyro_z", XYZ), "another sensor", True),
        (text("t,x,y,z", XYZ, per_g=3), "not gravity in a known unit", True),
        (text("t,x,y,z", "{t},{x:.0f},{y:.0f},{z:.0f}", values=VALUES * 83 + 2048), "zero", True),
        (text("t,x,y,z,a", "{t},{x},{y},,1"), "no numbers in z", True),
    ],
    ids=range(12),
)
def test_unsafe_motion_is_refused_with_the_cause(tmp_path, content, reason, asks):
    with pytest.raises(TussisError, match=reason) as raised:
        examine(tmp_path, content)
    assert isinstance(raised.value, MotionLayoutError) == asks


@pytest.mark.parametrize(
    "content",
    [
        text("start,end,label", "{t},{e},cough"),
        text("recording,start,end,center,score", "a.wav,{t},{t},{t},{x}"),
        text("Selection\tChannel\tBegin Time (s)\tEnd Time (s)", "{n}\t1\t{t}\t{e}"),
        text("", "{t},{e},{x}"),
        text("", "{t}\t{e}\tcough\n\\\t100\t900\n\\\t100\t900"),
        text("t,gyro_x,gyro_y,gyro_z", XYZ),
        "subject,age,height,weight\nP1,50,170,80\nP2,60,160,70\n",
        "slept badly\n",
    ],
    ids=range(8),
)
def test_other_tables_do_not_seem_motion(tmp_path, content):
    (tmp_path / "t.csv").write_text(content)
    assert not motion_files.seems_motion(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("name", "rate", "unit", "size"),
    [
        ("device-exports/phyphox_accelerometer", 100.7, "m/s²", 9.77),
        ("device-exports/phyphox_linear", 100.7, "m/s²", 2.3),
        ("device-exports/sensorlogger_accelerometer", 100, "m/s²", 0.98),
        ("device-exports/physics_toolbox", 44, "g", 1.02),
        ("device-exports/actigraph_raw", 100, "g", 1.02),
        ("device-exports/axivity_ax3_unix", 100, "g", 1.06),
        ("device-exports/axivity_ax6_datetime", 100, "g", 0.07),
        ("device-exports/geneactiv", 100, "g", 1.29),
        ("device-exports/metawear", 12.5, "g", 0.96),
        ("device-exports/shimmer_semicolon", 52, "m/s²", 10.1),
        ("device-exports/xsens_dot", 60, "m/s²", 0.90),
        ("device-exports/empatica_e4_ACC", 32, "counts", 65),
        ("motion/s1/accel", 64, "counts", 260),
        ("paired/imu", 100, "m/s²", 10),
    ],
)
def test_real_exports(corpus, tmp_path, name, rate, unit, size):
    options = MotionOptions(rate=rate) if name == "paired/imu" else None
    motion, account = motion_files.examine(corpus / f"{name}.csv", tmp_path, options)
    assert (motion.rate, account.unit) == (pytest.approx(rate, rel=0.02), unit)
    median = np.median(np.linalg.norm(motion.values, axis=1)) * account.per_g
    assert median == pytest.approx(size, rel=0.04)


def test_real_activity_counts_are_refused(corpus, tmp_path):
    with pytest.raises(TussisError, match="activity counts"):
        motion_files.read(corpus / "device-exports/actigraph_epoch_counts.csv", tmp_path)


@pytest.mark.parametrize(("separator", "mark"), [(";", "."), ("\t", ",")])
def test_thousands_separators_are_not_decimal_marks(tmp_path, separator, mark):
    values = np.round(1000 * VALUES[:, ::-1] * [1.6, 0.2, 0.2])
    rows = [(20 * n, *map(int, row)) for n, row in enumerate(values)]
    lines = [separator.join(f"{cell:,}".replace(",", mark) for cell in row) for row in rows]
    header = separator.join(["t (ms)", "x (mg)", "y (mg)", "z (mg)"])
    motion, _ = examine(tmp_path, "\n".join([header, *lines]))
    np.testing.assert_allclose(motion.values, values / 1000, atol=1e-6)


def test_a_code_for_missing_is_a_gap_and_ticks_are_asked_about(tmp_path):
    values = VALUES.copy()
    values[100] = -9999
    motion, account = examine(tmp_path, text("time,x,y,z", "{t},{x},{y},{z}", values=values))
    assert np.flatnonzero(np.isnan(motion.values[:, 0])).tolist() == [100]
    assert "-9999" in account.doubts[0]
    with pytest.raises(MotionLayoutError, match="--rate"):
        examine(tmp_path, text("Timestamp (ticks),x,y,z", "{ms},{x},{y},{z}", times=TIMES * 32.768))
