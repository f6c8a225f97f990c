"""Where aligning looks, given the files' wall clocks."""

import time
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from tests.support import bursts, write_sound
from tussis.app.scans.sync import _prior
from tussis.formats.sound.wall_clock import sound_began
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals


@pytest.fixture
def _five_hours_east():
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be set here")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "EAST-5")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.usefixtures("_five_hours_east")
@pytest.mark.parametrize(
    ("began", "offsets"),
    [
        (datetime(2026, 3, 1, 9), [4380, 780, 0]),
        (datetime(2026, 3, 1, 9, tzinfo=timezone(timedelta(hours=5))), [4380, 780, 0]),
        (datetime(2026, 3, 1, 4, tzinfo=UTC), [22380, 4380, 780, 0]),
    ],
)
def test_only_a_zoned_clock_is_tried_in_this_computers_zone(tmp_path, began, offsets):
    sound = write_sound(tmp_path / "REC_20260301_101300.wav", bursts([], 1))
    signals = Signals(motion=Motion(np.zeros((9, 3), np.float32), 50, began=began))
    assert _prior(signals, sound_began(sound), 60, ()).starts == offsets
