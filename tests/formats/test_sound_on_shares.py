"""Sound on a share, where opening a file is slow and any read may fail."""

import errno
import json
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from tests.formats.test_sound_files import chirp, encode
from tests.support import write_sound
from tests.surroundings.kernel import Watch, linux_only
from tussis import detect, open_study
from tussis.formats import sound
from tussis.formats.sound import parts
from tussis.study.errors import TussisError
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import SoundArray
from tussis.study.signal.spectrogram import Spectrograms
from tussis.study.spans import Span


class Share(Watch):
    """Fails read number `left` of `path`, whether Python or a library's native code asks."""

    def __init__(self):
        super().__init__(("read", "pread64"), self._fails)
        self.path, self.left = "", 0

    def _fails(self, call, pid, arguments):
        with suppress(OSError):
            if self.left and os.readlink(f"/proc/{pid}/fd/{arguments[0]}") == self.path:
                self.left -= 1
                return 0 if self.left else errno.EIO
        return 0


@linux_only
def test_whichever_read_fails_the_sound_is_right_or_the_error_is_told(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.1, 5 * 16_000).astype(np.float32)
    paths = [write_sound(tmp_path / f"a.{kind}", noise) for kind in ("wav", "flac", "aiff", "ogg")]
    paths.append(encode(tmp_path / "a.m4a", "aac", noise, 48_000))
    paths.append(encode(tmp_path / "a.mp3", "libmp3lame", np.tile(noise, 4), 48_000))
    with Share().running() as share:
        reader = share.python("-m", "tests.formats.failing_reads", *paths)
        said = None
        for line in reader.stdout:
            if isinstance(said := json.loads(line), list):
                came_to_pass = not share.left
                share.path, share.left = said
                print(json.dumps(came_to_pass), file=reader.stdin, flush=True)
        assert reader.wait() == 0, reader.stderr.read()
    for path in paths:
        during, afterwards = map(set, zip(*said[path.name], strict=True))
        told = {text.partition(" Check")[0] for text in during - {"right"}}
        assert told == {f"Cannot read {path}: Input/output error."}
        assert afterwards == {"right"}


@linux_only
def test_a_scan_that_meets_a_read_error_is_not_kept(tmp_path, demo):
    coughs, rate = soundfile.read(demo / "media/synthetic-1.wav")
    path = write_sound(tmp_path / "a.flac", np.resize(coughs, 2_000_000), rate, subtype="PCM_24")
    with open_study(tmp_path / "study", create=True) as study:
        study.add(path)
    # Between two of the blocks from which the file's fingerprint is taken.
    bad = (path.stat().st_size - 65_536) // 2 + 32_768

    def fails(call, pid, arguments):
        with suppress(OSError):
            if os.readlink(f"/proc/{pid}/fd/{arguments[0]}") == str(path):
                at = int(Path(f"/proc/{pid}/fdinfo/{arguments[0]}").read_text().split()[1])
                return errno.EIO if at <= bad < at + arguments[2] else 0
        return 0

    with Watch(("read",), fails).running() as share:
        scan = share.python("-m", "tussis", "detect", tmp_path / "study")
        errors = scan.communicate()[1]
    assert (scan.returncode, f"Cannot read {path}: Input/output error" in errors) == (2, True)
    with open_study(tmp_path / "study") as study:
        assert study.detect()["a"] == detect(path) != []


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff"])
def test_a_file_that_is_cut_while_in_use_is_not_taken_for_silence(tmp_path, name):
    read = sound.read(path := write_sound(tmp_path / name, chirp(16_000, 10)), tmp_path)
    os.truncate(path, path.stat().st_size // 2)
    with pytest.raises(TussisError, match="has become shorter"):
        read.read(0, read.frames)


@pytest.mark.parametrize(("kind", "count"), [("wav", 1), ("flac", 1), ("wav", 2)])
def test_a_spectrogram_opens_each_file_once_and_leaves_none_open(
    tmp_path, monkeypatch, kind, count
):
    noise = np.random.default_rng(0).normal(0, 0.1, 3_600_000 // count)
    paths = [write_sound(tmp_path / f"{n}.{kind}", noise, 1000) for n in range(count)]
    read = parts.join([sound.read(path, tmp_path) for path in paths], [0, 1800][:count])
    (pyramid := Pyramid(read.read, read.frames)).fill()
    right = Spectrograms(SoundArray(read.read(0, read.frames), 1000), pyramid, mel=True)
    opened, plain = [], open

    with monkeypatch.context() as patch:
        patch.setattr("builtins.open", lambda *how: opened.append(str(how[0])) or plain(*how))
        picture = Spectrograms(read, pyramid, mel=True).of(Span(0, 3600), 300)
    assert opened == list(map(str, paths))
    assert not {file.path for file in psutil.Process().open_files()} & set(opened)
    np.testing.assert_array_equal(picture.decibels, right.of(Span(0, 3600), 300).decibels)
