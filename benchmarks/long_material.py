"""Long files for timing: corpus clips laid end to end, and synthetic motion. Made once."""

import io
import shutil
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import soundfile

from benchmarks import corpus
from tussis.app.files.add_files import Wishes, add_recording
from tussis.formats.pairing import Files
from tussis.study.records import Mark
from tussis.study.store.files import written_whole
from tussis.study.study import Study

FOLDER = corpus.CACHE / "long"
MINUTE, HOUR, DAY = 60, 3600, 86_400
_BLOCK = 600


def _block() -> np.ndarray:
    """Ten minutes of room noise with a clip every ten seconds, and coughs in every fourth."""
    rng, rows = np.random.default_rng(0), corpus.rows("evaluate")
    coughing = [row for row in rows if len(row.coughs())]
    samples = rng.normal(0, 0.001, _BLOCK * corpus.RATE)
    for first in range(0, len(samples), 10 * corpus.RATE):
        pool = rows if first % (40 * corpus.RATE) else coughing
        clip = pool[rng.integers(len(pool))].samples()[: 5 * corpus.RATE]
        samples[first : first + len(clip)] += 0.5 * clip
    return samples


def sound(seconds: int) -> Path:
    if not (path := FOLDER / f"{seconds}.wav").exists():
        block = _block()
        with (
            written_whole(path) as scratch,
            soundfile.SoundFile(scratch, "w", corpus.RATE, 1) as file,
        ):
            for done in range(0, seconds, _BLOCK):
                file.write(block[: (seconds - done) * corpus.RATE])
    return path


def mp3(seconds: int) -> Path:
    """At 44.1 kHz. Without tags or an info frame, so that its blocks can simply be joined."""
    if not (path := FOLDER / f"{seconds}.mp3").exists():
        frame = av.AudioFrame.from_ndarray(_block().astype(np.float32)[None], "flt", "mono")
        frame.sample_rate, bare = corpus.RATE, {"write_xing": "0", "id3v2_version": "0"}
        with av.open(block := io.BytesIO(), "w", "mp3", options=bare) as container:
            stream = container.add_stream("mp3", 44_100, layout="mono", bit_rate=64_000)
            container.mux(stream.encode(frame) + stream.encode())
        with written_whole(path) as scratch, scratch.open("wb") as file:
            file.writelines([block.getvalue()] * (seconds // _BLOCK))
    return path


def m4a(seconds: int) -> Path:
    """AAC at 44.1 kHz. The packets of one block are written again and again."""
    if not (path := FOLDER / f"{seconds}.m4a").exists():
        frame = av.AudioFrame.from_ndarray(_block().astype(np.float32)[None], "flt", "mono")
        frame.sample_rate = corpus.RATE
        with written_whole(path) as scratch, av.open(str(scratch), "w") as container:
            stream = container.add_stream("aac", 44_100, layout="mono", bit_rate=64_000)
            block = [bytes(packet) for packet in stream.encode(frame)]
            for number in range(seconds * 44_100 // 1024):
                packet = av.Packet(block[number % len(block)])
                packet.stream, packet.time_base = stream, Fraction(1, 44_100)
                packet.pts = packet.dts = 1024 * number
                packet.duration = 1024
                container.mux(packet)
    return path


def motion(seconds: int) -> Path:
    """At 100 Hz, with a jolt every seven seconds."""
    if not (path := FOLDER / f"{seconds}.csv").exists():
        times = np.arange(100 * _BLOCK) / 100
        jolts = np.exp(-(((times % 7 - 3) / 0.08) ** 2))[:, None] * [0.3, -0.2, 0.1]
        values = np.random.default_rng(0).normal([0, 0, 1], 0.004, (len(times), 3)) + jolts
        rows = [",".join(f"{value:.4f}" for value in row) for row in values.tolist()]
        with written_whole(path) as scratch, scratch.open("w") as file:
            file.write("time,x,y,z\n")
            file.writelines(f"{n / 100:.2f},{rows[n % len(rows)]}\n" for n in range(100 * seconds))
    return path


def study(seconds: int) -> Path:
    """A new study with a mark every 8.64 s, which is 10,000 in a day."""
    shutil.rmtree(folder := FOLDER / f"study-{seconds}", ignore_errors=True)
    with Study(folder, "benchmark", create=True) as made:
        files = Files("timing", sound(seconds), motion(seconds))
        recording = add_recording(made, files, Wishes(began="2026-03-01T09:12:00"))
        marks = [
            Mark(recording=recording.id, rater=made.rater, start=t, center=t + 0.2, end=t + 0.4)
            for t in np.arange(1, seconds - 1, 8.64).tolist()
        ]
        made.edit("Add", put=marks)
    return folder
