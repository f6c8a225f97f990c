import numpy as np
import pytest
import soundfile

from tests.support import RATE, bursts, ramp, write_motion, write_sound
from tussis.formats import motion as motion_files
from tussis.formats import pairing, sound
from tussis.formats.labels import audacity
from tussis.formats.motion import MotionOptions
from tussis.formats.text import file_stems
from tussis.study.errors import TussisError


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3", ".aiff"])
def test_a_range_of_sound_is_true_to_the_sample(tmp_path, suffix):
    left = bursts([(1, 2), (6, 7)])
    path = write_sound(tmp_path / f"a{suffix}", np.column_stack([left, left / 2]))
    whole = soundfile.read(path)[0].mean(axis=1)
    for _ in ("decoded", "from the cache"):
        read = sound.read(path, tmp_path / "cache")
        assert (read.rate, read.frames) == (RATE, len(whole))
        assert read.read(100_003, 104_000) == pytest.approx(whole[100_003:104_000], abs=1e-5)


@pytest.mark.parametrize(("content", "reason"), [(b"", "empty"), (b"hello" * 99, "as sound")])
def test_what_is_not_sound_is_refused(tmp_path, content, reason):
    (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(TussisError, match=reason):
        sound.read(tmp_path / "a.wav", tmp_path)


def read_motion(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "m.csv").write_bytes(text.encode(encoding))
    return motion_files.read(tmp_path / "m.csv", tmp_path / "cache", MotionOptions(**options))


PLAIN = "time,x,y,z\n0.00,0.1,0.0,1.0\n0.02,0.2,0.0,1.0\n0.04,0.3,0.0,1.0\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (PLAIN.replace(",", ";").replace(".", ",").replace("time", "time (Größe)"), "cp1252"),
        (PLAIN.replace("\n", ",\r"), "ascii"),
        ("Night one\n\n" + PLAIN + ",,,\n\n", "ascii"),
        (PLAIN.removeprefix("time,x,y,z\n"), "ascii"),
        ("Z,Y,X,Time (ms)\n1,0,0.1,500\n1,0,0.2,520\n1,0,0.3,540\n", "ascii"),
        ("t,acc_x,acc_y,acc_z\n0,25.6,0,256\n0.02,51.2,0,256\n0.04,76.8,0,256\n", "ascii"),
        ("t,x (mg),y (mg),z (mg)\n0,100,0,1000\n0.02,200,0,1000\n0.04,300,0,1000\n", "ascii"),
        (PLAIN.replace("\n0.", "\n2026-03-01T10:00:00."), "ascii"),
    ],
)
def test_motion_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    motion = read_motion(tmp_path, text, encoding)
    assert (motion.rate, motion.unit) == (pytest.approx(50, rel=1e-4), "g")
    assert motion.values == pytest.approx(
        np.array([[0.1, 0, 1], [0.2, 0, 1], [0.3, 0, 1]]), abs=1e-4
    )


def test_jitter_is_evened_out_and_a_gap_stays_a_gap(tmp_path):
    times = np.arange(3000) / 100 + np.random.default_rng(0).uniform(-0.003, 0.003, 3000)
    times = np.delete(times - times[0], np.s_[1000:1500])
    motion = motion_files.read(write_motion(tmp_path / "m.csv", times, ramp(times)), tmp_path)
    wanted = np.arange(0.5, 29, 0.01)
    seconds = motion.at(wanted)[:, 0] * 1000
    assert np.isnan(seconds[(wanted > 10.01) & (wanted < 14.98)]).all()
    present = (wanted < 9.97) | (wanted > 15.03)
    assert seconds[present] == pytest.approx(wanted[present], abs=0.002)


def test_columns_and_a_rate_can_be_given(tmp_path):
    text = ",a,b,c,d\n0,7,0,0,9.80665\n1,7,0,0,9.80665\n"
    motion = read_motion(tmp_path, text, columns=["b", "4", "D"], rate=100)
    assert (motion.rate, motion.values.tolist()) == (100, [[0, 0, 1]] * 2)


def test_without_gravity_or_a_unit_the_values_are_not_called_g(tmp_path):
    values = np.random.default_rng(0).normal(0, 0.6, (500, 3))
    motion = motion_files.read(
        write_motion(tmp_path / "m.csv", np.arange(500) / 50, values), tmp_path
    )
    assert motion.unit == "file units"
    assert motion.values == pytest.approx(values, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "not a motion table"),
        (PLAIN + "0.06,oops,0,1\n", "line 5: cannot read “oops” in x"),
        (PLAIN + "0.01,0,0,1\n", "row 4 is missing or runs backwards"),
        (PLAIN.replace("0.02,", "n/a,"), "row 2 is missing"),
        (PLAIN + "9e9,0,0,1\n", "days"),
        ("x,y,z\n0,0,1\n0,0,1\n", "no time column"),
        ("time,a,b,c\n0,0,0,1\n0.02,0,0,1\n", "which columns"),
        ("time,x,y,z\n0,0,0,1\n20,0,0,1\n40,0,0,1\n", "0.05 samples a second"),
    ],
)
def test_unsafe_motion_is_refused_with_the_cause(tmp_path, text, reason):
    with pytest.raises(TussisError, match=reason):
        read_motion(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_audacity_labels(tmp_path, encoding):
    text = (
        "1.5\t2,25\tRäuspern\r\n\\\t100.0\t900.0\r\n\r\n3\t3\t\r\n4\t5\r\n" + '"6"\t"7"\t"cough"\n'
    )
    (tmp_path / "l.txt").write_bytes(text.encode(encoding))
    assert audacity.read(tmp_path / "l.txt") == [
        (1.5, 2.25, "Räuspern"),
        (3, 3, ""),
        (4, 5, ""),
        (6, 7, "cough"),
    ]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"1\t2\n3\tx\n", "line 2"),
        (b"2\t1\n", "cannot run"),
        (b"nan\t1", "cannot run"),
        (b"1\t2\t\xe4", "UTF-8"),
    ],
)
def test_bad_labels_are_refused_with_the_cause(tmp_path, content, reason):
    (tmp_path / "l.txt").write_bytes(content)
    with pytest.raises(TussisError, match=reason):
        audacity.read(tmp_path / "l.txt")


def test_every_real_audacity_file_is_read(corpus):
    for path in (corpus / "label-files" / "audacity").iterdir():
        lines = [line for line in path.read_text().splitlines() if line and line[0] != "\\"]
        assert [label.start for label in audacity.read(path)] == [
            float(x.split()[0]) for x in lines
        ]


def test_files_pair_by_name_or_by_folder(tmp_path):
    names = ["a.wav", "a.csv", "b.flac", "b.txt", "b.wav", "P1/mic.wav", "P1/imu.csv"]
    paired = pairing.pair(tmp_path / name for name in names)
    assert [(f.name, *(p and p.name for p in (f.sound, f.motion, f.labels))) for f in paired] == [
        ("a", "a.wav", "a.csv", None),
        ("b", "b.flac", None, "b.txt"),
        ("b.wav", "b.wav", None, None),
        ("P1", "mic.wav", "imu.csv", None),
    ]


def test_names_become_distinct_and_harmless_file_names():
    assert file_stems(["../a", "A", "a", "con", ""]) == ["_a", "A", "a (2)", "_con", "_"]


def test_samples_that_share_their_packets_stamp_are_spread_out(tmp_path):
    times = np.delete(np.arange(1000) / 50, np.s_[400:500])
    stamps = np.repeat(times[::10], 10)
    motion = motion_files.read(write_motion(tmp_path / "m.csv", stamps, ramp(times)), tmp_path)
    assert motion.rate == pytest.approx(50, abs=0.5)
    assert motion.at(np.array([3.14, 3.16]))[:, 0] * 1000 == pytest.approx([3.14, 3.16], abs=0.002)
    assert np.isnan(motion.at(np.array([9.0]))).all()


def test_a_gyroscope_is_read_beside_the_accelerometer(tmp_path):
    motion = read_motion(
        tmp_path, "t,gyro_x,gyro_y,gyro_z,ax,ay,az\n0,0,9.8,0,0,0,1\n0.02,0,9.8,0,0,0,1\n"
    )
    assert (motion.values[0].tolist(), motion.rotation.values[0].tolist()) == (
        [0, 0, 1],
        pytest.approx([0, 9.8, 0]),
    )
