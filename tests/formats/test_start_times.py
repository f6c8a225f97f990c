import struct
from datetime import datetime

import av
import numpy as np
import pytest
import soundfile

from tests.support import bursts, write_sound
from tussis.formats.sound.named_times import time_in
from tussis.formats.sound.wall_clock import sound_start
from tussis.study.records import Recording
from tussis.study.results.conventions import Conventions, hours_of, nights_of
from tussis.study.wall_clock import WallClock


@pytest.mark.parametrize(
    ("name", "expected", "doubted"),
    [
        ("REC_20251104_071502", "2025-11-04T07:15:02", False),
        ("Memo 2025-11-04 at 7.15.02 pm", "2025-11-04T19:15:02", False),
        ("2025-11-04 12-05-00 AM ward", "2025-11-04T00:05:00", False),
        ("night 4 Nov 2025 21h30", "2025-11-04T21:30:00", False),
        ("Nov 4, 2025 9.30 PM", "2025-11-04T21:30:00", False),
        ("04.11.2025 21.30", "2025-11-04T21:30:00", False),
        ("24-11-2025_2130", "2025-11-24T21:30:00", False),
        ("04-11-2025_2130", "2025-11-04T21:30:00", True),
        ("251104-213000", "2025-11-04T21:30:00", False),
        ("251124_213000", "2025-11-24T21:30:00", True),
        ("251104_0012", "2025-11-04T00:12:00", True),
        ("20251104T213000Z", "2025-11-04T21:30:00+00:00", False),
        ("20251104T213000+0530", "2025-11-04T21:30:00+05:30", False),
        ("20251104_213000-2", "2025-11-04T21:30:00", False),
        ("2025-11-04_S12_0930", None, False),
        ("20251104", None, False),
        ("123456_9999", None, False),
    ],
)
def test_a_name_gives_its_time_or_none(name, expected, doubted):
    found = time_in(name)
    assert (found and found.moment.isoformat(), bool(found and found.doubt)) == (expected, doubted)


def stamped(path, name, body):
    plain = write_sound(path, bursts([], 1)).read_bytes()
    chunk = name + struct.pack("<I", len(body)) + body
    path.write_bytes(
        b"RIFF" + struct.pack("<I", len(plain) - 8 + len(chunk)) + b"WAVE" + chunk + plain[12:]
    )
    return path


def test_a_later_stamp_yields_to_the_name_and_that_is_said(tmp_path):
    stamp = (bytes(320) + b"2025-12-0110:13:07").ljust(602, b"\0")
    start = sound_start(stamped(tmp_path / "20251104_213000 cut.wav", b"bext", stamp))
    assert (start.moment, "disagree" in start.doubt) == (datetime(2025, 11, 4, 21, 30), True)


def test_recorders_own_stamps_keep_their_zones(tmp_path):
    guano = stamped(
        tmp_path / "a.wav", b"guan", b"GUANO|Version: 1\nTimestamp: 2025-11-04T21:30+02:00 "
    )
    with soundfile.SoundFile(moth := tmp_path / "b.wav", "w", 8000, 1) as file:
        file.comment = "Recorded at 03:00:00 05/11/2025 (UTC+5:30) by AudioMoth 0."
        file.write(np.zeros(800))
    assert [sound_start(path).moment.isoformat() for path in (guano, moth)] == [
        "2025-11-04T21:30:00+02:00",
        "2025-11-05T03:00:00+05:30",
    ]


@pytest.mark.parametrize(
    ("name", "expected", "doubted"),
    [
        ("memo", "2025-11-05T02:30:01+00:00", True),
        ("20251104_213000", "2025-11-04T21:30:00-05:00", False),
    ],
)
def test_a_phones_stamp_is_in_doubt_until_the_name_bears_it_out(tmp_path, name, expected, doubted):
    with av.open(path := tmp_path / f"{name}.m4a", "w") as file:
        file.metadata["creation_time"] = "2025-11-05T02:30:01Z"
        stream = file.add_stream("aac", 16_000, layout="mono")
        frame = av.AudioFrame.from_ndarray(bursts([], 1)[None], "fltp", "mono")
        frame.sample_rate = 16_000
        file.mux(stream.encode(frame) + stream.encode(None))
    start = sound_start(path)
    assert (start.moment.isoformat(), bool(start.doubt)) == (expected, doubted)


@pytest.mark.parametrize(
    ("began", "hours", "night"),
    [("2026-03-28T21:00:00", [0, 2, 3], 7), ("2026-10-24T21:00:00", [0, 1, 1], 9)],
)
def test_hours_and_nights_follow_summer_time_where_the_zone_is_known(began, hours, night):
    day = {"name": "", "subject": "", "seconds": 12 * 3600, "began": began}
    zoned = Recording(**day, zone="Europe/London")
    assert [hour.begins.hour for hour in hours_of(zoned)[3:6]] == hours
    assert nights_of(zoned, Conventions()) == [(3600, 3600 * (1 + night))]
    assert nights_of(Recording(**day), Conventions()) == [(3600, 3600 * 9)]
    assert WallClock.of(zoned).seconds_at(WallClock.of(zoned).at(40_000)) == 40_000
