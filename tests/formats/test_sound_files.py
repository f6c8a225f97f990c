import struct

import av
import edfio
import numpy as np
import pytest
import soundfile

from tests.support import write_sound
from tussis.formats import sound
from tussis.formats.sound import parts
from tussis.study.errors import TussisError
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.spectrogram import Spectrograms
from tussis.study.spans import Span


def chirp(rate, seconds=3.0):
    """No two stretches of it are alike, so a shift of one sample shows."""
    t = np.arange(int(seconds * rate)) / rate
    return (0.4 * np.sin(2 * np.pi * (200 * t + 300 * t**2))).astype(np.float32)


def whole(path, **options):
    read = sound.read(path, path.parent / "cache", **options)
    return read.read(0, read.frames)


def encode(path, codec, samples, rate, *, video=False, lose=(), late=None, options=None):
    with av.open(str(path), "w", options=options or {}) as container:
        pictures = container.add_stream("mpeg4", 5, width=32, height=32) if video else None
        stream = container.add_stream(codec, rate, layout="mono", bit_rate=128_000)
        if pictures:
            container.mux(pictures.encode(av.VideoFrame(32, 32, "yuv420p")) + pictures.encode())
        frame = av.AudioFrame.from_ndarray(samples[None], "flt", "mono")
        frame.sample_rate, frame.pts = rate, 0
        packets = stream.encode(frame) + stream.encode()
        for index, seconds in (late or {}).items():
            packets[index].pts += round(seconds / packets[index].time_base)
        container.mux([packet for index, packet in enumerate(packets) if index not in lose])
    return path


def lag(found, truth, at):
    piece = truth[at : at + 4000]
    return int(np.correlate(found[at - 2500 : at + 6500], piece).argmax()) - 2500


@pytest.mark.parametrize(
    ("name", "form", "subtype", "error"),
    [
        *(("a.wav", "WAV", s, 1e-4) for s in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *(("a.wav", "WAV", s, 0.02) for s in ("PCM_U8", "ULAW", "ALAW")),
        ("a.wav", "WAVEX", "PCM_24", 1e-4),
        ("a.wav", "RF64", "PCM_16", 1e-4),
        ("a.w64", "W64", "PCM_16", 1e-4),
        ("a.aiff", "AIFF", "PCM_16", 1e-4),
        ("a.flac", "FLAC", "PCM_16", 1e-4),
        ("misnamed.mp3", "FLAC", "PCM_16", 1e-4),
        ("a.ogg", "OGG", "VORBIS", 0.05),
        ("a.opus", "OGG", "OPUS", 0.1),
        ("a.mp3", "MP3", "MPEG_LAYER_III", 0.05),
    ],
)
def test_a_range_is_true_to_the_sample(tmp_path, name, form, subtype, error):
    truth = chirp(48_000)
    path = write_sound(tmp_path / name, truth, 48_000, format=form, subtype=subtype)
    read = sound.read(path, tmp_path / "cache")
    assert (read.rate, read.frames) == (48_000, len(truth))
    np.testing.assert_allclose(read.read(100_001, 101_000), truth[100_001:101_000], atol=error)


@pytest.mark.parametrize(
    ("name", "codec", "video"),
    [("a.m4a", "aac", False), ("a.webm", "libopus", False), ("a.mp4", "aac", True)],
)
def test_phone_and_video_files_start_on_time(tmp_path, name, codec, video):
    truth = chirp(48_000)
    found = whole(encode(tmp_path / name, codec, truth, 48_000, video=video))
    assert 0 <= len(found) - len(truth) <= 1024
    assert [lag(found, truth, at) for at in (10_000, 130_000)] == [0, 0]


def test_bare_aac_and_an_mp3_without_a_length_are_read_to_the_end(tmp_path):
    truth = np.concatenate([chirp(44_100), np.zeros(44_100, np.float32), chirp(44_100)])
    for path in (
        encode(tmp_path / "a.aac", "aac", truth, 44_100),
        encode(tmp_path / "a.mp3", "libmp3lame", truth, 44_100, options={"write_xing": "0"}),
    ):
        # Such files do not record the encoder's delay.
        assert 0 < len(whole(path)) - len(truth) < 2500


def test_lost_packets_leave_later_sound_where_it_was(tmp_path):
    truth = chirp(48_000)
    found = whole(encode(tmp_path / "a.webm", "libopus", truth, 48_000, lose=range(50, 75)))
    assert not found[52_000:70_000].any()
    assert abs(lag(found, truth, 120_000)) <= 48  # WebM's stamps are whole milliseconds


@pytest.mark.parametrize(
    "late", [{70: 0.019}, {70: 0.06, 71: 0.045, 72: 0.03, 73: 0.015}, {70: 1}, {150: 0.019}]
)
def test_late_stamps_that_the_next_ones_make_up_for_are_no_damage(tmp_path, late):
    truth = chirp(48_000)
    right = whole(encode(tmp_path / "a.webm", "libopus", truth, 48_000))
    read = sound.read(encode(tmp_path / "b.webm", "libopus", truth, 48_000, late=late), tmp_path)
    assert (read.frames, sound.doubts(read)) == (len(right), [])
    np.testing.assert_array_equal(read.read(0, read.frames), right)


def test_one_lost_packet_is_still_noticed(tmp_path):
    truth = chirp(48_000)
    read = sound.read(encode(tmp_path / "a.webm", "libopus", truth, 48_000, lose=[70]), tmp_path)
    assert "damaged" in sound.doubts(read)[0]
    assert abs(lag(read.read(0, read.frames), truth, 120_000)) <= 48


@pytest.mark.parametrize("stated", [0, 2000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wav_whose_header_is_wrong_gives_all_it_holds(tmp_path, stated):
    truth = chirp(16_000)
    content = bytearray(write_sound(tmp_path / "a.wav", truth).read_bytes())
    content[4:8], content[40:44] = struct.pack("<I", 36), struct.pack("<I", stated)
    (tmp_path / "a.wav").write_bytes(content[:-1])
    np.testing.assert_allclose(whole(tmp_path / "a.wav"), truth[:-1], atol=1e-4)
    assert "holds 3.0 s" in sound.about(tmp_path / "a.wav").remark


@pytest.mark.parametrize(
    "tail", [b"LIST\x10\0\0\0" + b"x" * 16, b"abcd\3\0\0\0xyz\0", b"TAG" + b" " * 125]
)
def test_what_follows_the_sound_is_not_sound(tmp_path, tail):
    with write_sound(tmp_path / "a.wav", chirp(16_000)).open("ab") as file:
        file.write(tail)
    assert len(whole(tmp_path / "a.wav")) == 48_000


def test_a_wav_over_4_gib_is_read_and_drawn_past_2_to_the_31_samples(tmp_path):
    frames, at, tone = (1 << 31) + 480_000, (1 << 31) + 100_000, chirp(48_000, 1)
    header = bytearray(write_sound(tmp_path / "a.wav", np.zeros(1), 48_000).read_bytes()[:44])
    header[40:44] = struct.pack("<I", 2 * frames % (1 << 32))
    with (tmp_path / "a.wav").open("wb") as file:  # sparse
        file.write(header)
        file.seek(44 + 2 * at)
        file.write((tone * 32768).astype("<i2").tobytes())
        file.truncate(44 + 2 * frames)
    read = sound.read(tmp_path / "a.wav", tmp_path)
    assert read.frames == frames
    np.testing.assert_allclose(read.read(at, at + 48_000), tone, atol=1e-4)
    pyramid = Pyramid(read.read, read.frames)
    _, highs = pyramid.columns(at + 200 * np.arange(-2, 3))
    assert (highs[:, 0] > 0.3).tolist() == [False, False, True, True]
    picture = Spectrograms(read, pyramid, mel=True).of(Span(at / 48_000 - 1, at / 48_000 + 1), 400)
    first = (picture.decibels.max(axis=0) > -20).argmax() / picture.decibels.shape[1]
    assert picture.span.start + first * picture.span.seconds == pytest.approx(at / 48_000, abs=0.02)
    (tmp_path / "a.wav").unlink()


@pytest.mark.parametrize("name", ["a.flac", "a.ogg", "a.mp3"])
def test_a_file_cut_off_gives_what_is_left(tmp_path, name):
    truth = chirp(16_000, 10)
    content = write_sound(tmp_path / name, truth).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) * 3 // 4])
    found = whole(tmp_path / name)
    assert 0.5 < len(found) / len(truth) < 0.9
    assert lag(found, truth, 60_000) == 0


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.mp3"])
def test_channels_are_mixed_or_chosen(tmp_path, name):
    left = chirp(16_000)
    path = write_sound(tmp_path / name, np.column_stack([left, 0 * left]))
    sizes = [whole(path, channel=channel).std() / left.std() for channel in (None, 1, 2)]
    assert sizes == pytest.approx([0.5, 1, 0], abs=0.05)
    with pytest.raises(TussisError, match="2 channels"):
        whole(path, channel=3)


def zeroed(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 3000] = bytes(3000)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize(
    ("name", "subtype"), [("a.ogg", "VORBIS"), ("a.ogg", "OPUS"), ("a.flac", None)]
)
def test_sound_after_a_damaged_stretch_keeps_its_time(tmp_path, name, subtype):
    truth = np.random.default_rng(0).normal(0, 0.1, 12 * 48_000).astype(np.float32)
    found = whole(zeroed(write_sound(tmp_path / name, truth, 48_000, subtype=subtype)))
    assert (lag(found, truth, 48_000), lag(found, truth, 11 * 48_000)) == (0, 0)
    assert not found[4 * 48_000 : 8 * 48_000].all()


def test_damage_that_cannot_be_timed_is_told_of(tmp_path):
    path = write_sound(tmp_path / "a.mp3", chirp(48_000, 12), 48_000)
    assert sound.doubts(sound.read(path, tmp_path)) == []
    for _ in ("decoded", "from the cache"):
        assert "damaged" in sound.doubts(sound.read(zeroed(path), tmp_path))[0]


def test_a_stream_may_change_its_rate_and_channels(tmp_path):
    one = write_sound(tmp_path / "a.mp3", chirp(16_000), 16_000).read_bytes()
    other = write_sound(tmp_path / "b.mp3", np.tile(chirp(44_100)[:, None], 2), 44_100)
    (tmp_path / "c.mp3").write_bytes(one + other.read_bytes())
    assert len(whole(tmp_path / "c.mp3")) / 16_000 == pytest.approx(6, abs=0.25)


def test_chained_streams_are_all_read(tmp_path):
    path = write_sound(tmp_path / "a.ogg", chirp(48_000), 48_000, subtype="OPUS")
    other = write_sound(tmp_path / "b.ogg", chirp(48_000), 48_000, subtype="OPUS")
    path.write_bytes(path.read_bytes() + other.read_bytes())
    assert len(whole(path)) == pytest.approx(6 * 48_000, abs=1000)


def test_a_damaged_decoded_copy_is_made_again(tmp_path):
    before = whole(write_sound(tmp_path / "a.mp3", chirp(16_000)))
    (copy,) = (tmp_path / "cache").glob("*.f32")
    copy.write_bytes(copy.read_bytes()[:1000])
    np.testing.assert_array_equal(whole(tmp_path / "a.mp3"), before)


def test_decoding_stops_before_the_disk_is_full(tmp_path, monkeypatch):
    monkeypatch.setattr("tussis.formats.sound.reading._SPARE_BYTES", 1 << 60)
    with pytest.raises(TussisError, match="too full"):
        whole(write_sound(tmp_path / "a.mp3", chirp(16_000)))
    assert list((tmp_path / "cache").iterdir()) == []


def test_a_playlist_opens_no_other_file(tmp_path):
    write_sound(tmp_path / "other.wav", chirp(16_000))
    (tmp_path / "a.m4a").write_text("ffconcat version 1.0\nfile other.wav\n")
    with pytest.raises(TussisError, match="as sound"):
        whole(tmp_path / "a.m4a")


def test_a_video_without_sound_says_so(tmp_path):
    with av.open(str(tmp_path / "a.mp4"), "w") as container:
        pictures = container.add_stream("mpeg4", 5, width=32, height=32)
        container.mux(pictures.encode(av.VideoFrame(32, 32, "yuv420p")) + pictures.encode())
    with pytest.raises(TussisError, match="no sound track"):
        whole(tmp_path / "a.mp4")


@pytest.mark.parametrize(
    ("lengths", "runs"),
    [
        ({"REC_9": 60, "REC_10": 60, "REC_11": 7}, [["REC_9", "REC_10", "REC_11"]]),
        ({"R1": 300, "R2": 9, "R3": 300, "R4": 5, "R5": 3}, [["R1", "R2"], ["R3", "R4"]]),
        ({"night part1": 4, "night part2": 5}, [["night part1", "night part2"]]),
        (
            {"20260301_235950": 10, "20260302_000000": 4, "20260302_090000": 4},
            [["20260301_235950", "20260302_000000"]],
        ),
        ({"P01_20260301_120000": 10, "P02_20260301_120010": 4}, []),
        ({"101_20260301_120000": 10, "102_20260301_120010": 4}, []),
        ({"night1": 200, "night2": 130}, []),
        ({"P01": 60, "P02": 60, "P03": 7}, []),
        ({"visit1": 60, "visit2": 60}, []),
        ({"clip1": 5, "clip2": 5, "clip3": 2}, []),
        ({"REC_1": 60, "REC_3": 7}, []),
    ],
)
def test_which_files_are_one_recording(tmp_path, lengths, runs):
    paths = [
        write_sound(tmp_path / f"{n}.wav", np.zeros(s * 1000), 1000) for n, s in lengths.items()
    ]
    assert [[path.stem for path in run] for run in parts.consecutive(paths)] == runs


def test_parts_join_without_a_seam_and_keep_a_pause(tmp_path):
    truth, paths = chirp(8000, 9), []
    for piece, stamp in zip(np.split(truth, 3), ("120000", "120003", "120011"), strict=True):
        soundfile.write(path := tmp_path / f"20260301_{stamp}.wav", piece, 8000, "FLOAT")
        paths.append(path)
    sounds = [sound.read(path, tmp_path) for path in paths]
    starts = parts.starts_of(paths, sounds)
    assert starts == [0, 3, 11]
    joined = parts.join(sounds, starts)
    np.testing.assert_array_equal(joined.read(23_000, 25_000), truth[23_000:25_000])
    np.testing.assert_array_equal(joined.read(88_000, joined.frames), truth[48_000:])
    assert np.ptp(joined.read(48_000, 88_000)) == 0


def test_the_sound_of_a_bdf_is_read_run_by_run(tmp_path, monkeypatch):
    monkeypatch.setattr("tussis.formats.sound.edf._RUN_BYTES", 50_000)
    truth, sizes, read_bdf = chirp(8000, 9), [], edfio.read_bdf
    signal = edfio.BdfSignal(truth.astype(float), 8000, label="Mic", physical_range=(-1, 1))
    edfio.Bdf([signal]).write(path := tmp_path / "a.bdf")
    monkeypatch.setattr(
        edfio, "read_bdf", lambda run, **how: sizes.append(len(run)) or read_bdf(run, **how)
    )
    np.testing.assert_allclose(whole(path), truth, atol=1e-6)
    assert (sound.about(path).seconds, max(sizes) < 80_000) == (9, True)


def test_cancelling_channels_are_looked_for_again_only_in_a_changed_file(tmp_path, monkeypatch):
    left = chirp(16_000)
    path = write_sound(tmp_path / "a.wav", np.column_stack([left, -left]))
    assert "cancel" in sound.mixing_doubts(path)[0]
    with monkeypatch.context() as patch:
        patch.delattr("tussis.formats.sound.reading._reader")
        assert "cancel" in sound.mixing_doubts(path)[0]
    assert sound.mixing_doubts(write_sound(path, np.column_stack([left, left])[1:])) == []
