import numpy as np
import pytest
import soundfile

from tests.support import RATE, bursts, write_sound
from tussis.formats import pairing, sound
from tussis.formats.labels import audacity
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
