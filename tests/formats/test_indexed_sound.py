"""MP3 and AAC, read by range, against one run of the decoder through the whole file."""

import os
from itertools import pairwise

import av
import numpy as np
import pytest
import soundfile

import tussis as api
from tests.formats.test_sound_files import chirp
from tests.support import as_of_the_first_release
from tussis.app.models import generation
from tussis.app.scans import study_scans
from tussis.formats import sound
from tussis.formats.sound import reading
from tussis.formats.sound.ffmpeg import Stream
from tussis.study.errors import TussisError, doubts_raised
from tussis.study.progress import Cancelled, unwatched
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.store import cache
from tussis.study.study import Study

RATE = 32_000
TRUTH = chirp(RATE, 6) + np.random.default_rng(0).normal(0, 0.02, 6 * RATE).astype(np.float32)


def encode(path, codec, *, rate=RATE, stereo=False, lose=(), jitter=0, noise=False, **options):
    layout, bits = "stereo" if stereo else "mono", options.pop("bits", 48_000)
    # Made-up noise is the one thing in which a range differs from the whole.
    tools = {"aac_pns": str(int(noise))} if codec == "aac" else {}
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, rate, tools, layout=layout, bit_rate=bits)
        planes = np.stack([TRUTH, TRUTH[::-1] / 2][: 1 + stereo])
        frame = av.AudioFrame.from_ndarray(planes, "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        packets = stream.encode(frame) + stream.encode()
        for packet in packets[5:-5:3] if jitter else ():
            packet.pts = packet.dts = packet.pts + jitter
        container.mux([packet for index, packet in enumerate(packets) if index not in lose])


def variable(path):
    fading = TRUTH * np.abs(np.sin(np.arange(len(TRUTH)) / 9000)) ** 8
    soundfile.write(path, fading, RATE, bitrate_mode="VARIABLE", compression_level=0.5)


KINDS = {
    "constant.mp3": lambda path: encode(path, "mp3"),
    "variable.mp3": variable,
    "bare stereo.mp3": lambda path: encode(path, "mp3", stereo=True, write_xing="0"),
    "thin.mp3": lambda path: encode(path, "mp3", rate=16_000, bits=8000),
    "plain.m4a": lambda path: encode(path, "aac"),
    "stereo.m4a": lambda path: encode(path, "aac", stereo=True, movflags="faststart"),
    "paused.m4a": lambda path: encode(path, "aac", lose=range(70, 90)),
    "bare.aac": lambda path: encode(path, "aac"),
    "uneven.m4a": lambda path: encode(path, "aac", jitter=3),
    "noisy.m4a": lambda path: encode(path, "aac", rate=16_000, noise=True, bits=28_000),
}
_JUNK = np.random.default_rng(1).bytes(1500)
HARMS = {
    "zeroed": lambda content, at: content[:at] + bytes(1500) + content[at + 1500 :],
    "overwritten": lambda content, at: content[:at] + _JUNK + content[at + 1500 :],
    "shortened": lambda content, at: content[:at] + content[at + 1500 :],
    "cut off": lambda content, at: content[: at * 3 // 2],
    "doubled": lambda content, at: content * 2,
}


@pytest.fixture(scope="module")
def encoded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("encoded")
    for name, write in KINDS.items():
        write(folder / name)
    return folder


@pytest.fixture(autouse=True)
def even_short_files_are_indexed(monkeypatch):
    monkeypatch.setattr(reading, "_SHORTEST_INDEXED", 0)


def in_one_run(path, channel=None):
    return np.concatenate([block for block, _ in Stream(path, channel).blocks()])


def in_ranges(read):
    edges = [0, 1, *range(777, read.frames, 9001), read.frames - 1, read.frames]
    return np.concatenate([read.read(*pair) for pair in reversed(list(pairwise(edges)))][::-1])


def harmed(source, folder, harm):
    content = source.read_bytes()
    (path := folder / source.name).write_bytes(HARMS[harm](content, len(content) // 2))
    return path


@pytest.mark.parametrize("name", list(KINDS)[:-1])
def test_every_range_has_the_samples_of_one_run(encoded, tmp_path, name):
    right = in_one_run(encoded / name)
    for _ in ("indexed", "from the cache"):
        read = sound.read(encoded / name, tmp_path)
        np.testing.assert_array_equal(in_ranges(read), right)
    assert read.packets.is_surveyed == (name in ("paused.m4a", "bare.aac"))
    assert cache.size(tmp_path) < right.nbytes / 50
    assert bool(sound.doubts(read)) == (name == "paused.m4a")


@pytest.mark.parametrize("name", ["bare stereo.mp3", "stereo.m4a"])
def test_a_channel_is_chosen(encoded, tmp_path, name):
    read = sound.read(encoded / name, tmp_path, channel=2)
    np.testing.assert_array_equal(in_ranges(read), in_one_run(encoded / name, 2))


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("name", ["constant.mp3", "variable.mp3", "stereo.m4a", "bare.aac"])
def test_damage_moves_no_sample_from_where_one_run_puts_it(encoded, tmp_path, name, harm):
    path = harmed(encoded / name, tmp_path, harm)
    right, read = in_one_run(path), sound.read(path, tmp_path)
    found = in_ranges(read)
    assert len(found) == len(right)
    # The first packets after the damage overlap what the decoder last had.
    assert np.count_nonzero(found != right) <= 3 * 1152
    np.testing.assert_array_equal(found[-20_000:-2000], right[-20_000:-2000])


def test_a_packet_that_is_listed_past_the_end_is_no_read_error(encoded, tmp_path):
    content = bytearray((encoded / "plain.m4a").read_bytes())
    content[content.rindex(b"stsz") + 16 + 4 * 100 + 1] = 0x10
    (path := tmp_path / "a.m4a").write_bytes(content)
    np.testing.assert_array_equal(in_ranges(read := sound.read(path, tmp_path)), in_one_run(path))
    assert read.packets.is_surveyed


def test_damage_that_only_reading_finds_is_told_and_remembered(encoded, tmp_path):
    read = sound.read(path := harmed(encoded / "plain.m4a", tmp_path, "zeroed"), tmp_path)
    assert sound.doubts(read) == []
    with doubts_raised() as raised:
        in_ranges(read)
    assert raised == [f"{path}: {sound.doubts(sound.read(path, tmp_path))[0]}"]


def test_damage_that_might_shift_later_sound_is_refused_until_all_is_checked(encoded, tmp_path):
    read = sound.read(path := harmed(encoded / "uneven.m4a", tmp_path, "zeroed"), tmp_path)
    with pytest.raises(TussisError, match=r"damaged at 0:0[23].*Open it again"):
        in_ranges(read)
    with pytest.raises(TussisError, match="Open it again"):
        read.read(read.frames - 1, read.frames)
    again = sound.read(path, tmp_path)
    np.testing.assert_array_equal(in_ranges(again)[-50_000:], in_one_run(path)[-50_000:])


def test_made_up_noise_differs_a_little_unless_one_run_is_asked_for(encoded, tmp_path):
    right, read = in_one_run(encoded / "noisy.m4a"), sound.read(encoded / "noisy.m4a", tmp_path)
    assert 0 < (in_ranges(read) - right).std() < 0.2 * right.std()
    np.testing.assert_array_equal(in_ranges(read), in_ranges(read))
    with reading.in_one_run(read, tmp_path, unwatched) as whole:
        np.testing.assert_array_equal(in_ranges(whole), right)
    assert list(tmp_path.glob("sound-*")) == []


def test_a_study_of_the_first_release_keeps_its_scores(encoded, tmp_path, monkeypatch):
    monkeypatch.setattr("tussis.detectors.cnn._CHUNK_FRAMES", 300)
    with api.open_study(tmp_path / "study", create=True) as made:
        made.add(path := encoded / "noisy.m4a")
    with Study(as_of_the_first_release(tmp_path / "study"), "nurse") as study:
        model = generation.default_model(study)
        found = study_scans.scan_recording(study, study.recordings()[0], model)
        by_range = model.scan(Signals(sound.read(path, study.cache)))
    right = model.scan(Signals(SoundArray(in_one_run(path), 16_000)))
    np.testing.assert_array_equal(found.curve, right.curve)
    assert not np.array_equal(by_range.curve, right.curve)


def test_a_file_whose_rate_changes_is_decoded_whole(encoded, tmp_path):
    both = [(encoded / name).read_bytes() for name in ("constant.mp3", "thin.mp3")]
    (path := tmp_path / "a.mp3").write_bytes(b"".join(both))
    np.testing.assert_array_equal(in_ranges(sound.read(path, tmp_path)), in_one_run(path))


def test_a_damaged_index_is_made_again(encoded, tmp_path):
    before = in_ranges(sound.read(encoded / "plain.m4a", tmp_path))
    (table,) = tmp_path.glob("*.npy")
    os.truncate(table, 1000)
    np.testing.assert_array_equal(in_ranges(sound.read(encoded / "plain.m4a", tmp_path)), before)


@pytest.mark.parametrize("name", ["constant.mp3", "bare.aac"])
def test_cancelled_indexing_leaves_nothing(encoded, tmp_path, name):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        sound.read(encoded / name, tmp_path, cancel)
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_cut_while_in_use_is_not_taken_for_silence(encoded, tmp_path):
    (path := tmp_path / "a.mp3").write_bytes((encoded / "constant.mp3").read_bytes())
    read = sound.read(path, tmp_path)
    os.truncate(path, 10_000)
    with pytest.raises(TussisError, match="has become shorter"):
        in_ranges(read)
