from dataclasses import replace

import numpy as np
import pytest

from benchmarks import daily_motion
from benchmarks.worn_days import worn_day
from tests.support import RATE, jolts
from tussis.study.count import tiles
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.signal.time_map import TimeMap
from tussis.study.signal.wearer import UNLIKELY, Wearer
from tussis.study.spans import Span

OWN = [2.0, 9.0, 9.6, 15.0, 24.0, 30.0]


@pytest.fixture(scope="module")
def worn():
    """On the sound's clock: a gap from 50 s, a stuck sensor from 70 s, and a run from 100 s."""
    times = np.arange(0, 150, 0.02)
    values = jolts(times, np.add(OWN, 10.05)) + (np.sin(18 * times) * (times > 110))[:, None]
    values[60 * 50 : 65 * 50], values[80 * 50 : 95 * 50] = np.nan, values[80 * 50]
    sound = SoundArray(np.zeros(200 * RATE, np.float32), RATE)
    return Signals(sound, Motion(values.astype(np.float32), 50), TimeMap(((0.0, 10.0),)))


def test_a_cough_is_the_wearers_or_anothers_or_cannot_be_told(worn):
    others, untold = [5.0, 40.0], [49.9, 52.0, 77.0, 120.0, 180.0]
    wearer = Wearer.of(worn, OWN + others + untold)
    assert (wearer.chances(OWN) > 0.95).all()
    assert (wearer.chances(others) < 0.1).all()
    assert np.isnan(wearer.chances(untold)).all()
    assert tiles.tile(worn, Span(5.0, 5.3), wearer).wearers < 0.1


def test_nothing_is_said_of_motion_that_is_unaligned_or_blank(worn):
    assert Wearer.of(replace(worn, time_map=TimeMap()), OWN) is None
    blank = replace(worn, motion=Motion(worn.motion.values * np.nan, 50))
    assert np.isnan(Wearer.of(blank, OWN).chances(OWN)).all()


def test_the_unit_of_the_motion_and_the_lack_of_marks_do_not_matter(worn):
    counts = replace(worn, motion=Motion(worn.motion.values * 4096, 50, "unknown"))
    assert (Wearer.of(counts, []).chances([2.0, 5.0]) > UNLIKELY).tolist() == [True, False]


def test_in_daily_motion_it_flags_others_and_spares_the_wearer(corpus):
    flags = []
    for seed, person in enumerate(daily_motion.wearers()):
        day = worn_day(person, seed, hours=1, crowded=False, others=10)
        clocks = TimeMap(tuple((t, day.to_motion(t)) for t in (0.0, 3600.0)))
        every = [*day.own, *day.others]
        wearer = Wearer.of(replace(day.signals, time_map=clocks), every)
        flags.append(wearer.chances(every) < UNLIKELY)
    own, others = np.hsplit(np.array(flags), [25])
    assert own.mean() <= 0.03
    assert others.mean() >= 0.5


def test_a_wearer_is_learnt_anew_only_from_many_more_coughs(worn):
    wearer = Wearer.of(worn, OWN * 2)
    few, many = wearer.with_coughs([*OWN * 2, 40.0]), wearer.with_coughs([*OWN * 2, 40.0, 44.0])
    assert (few.jolts is wearer.jolts, few.coughs[-1]) == (True, 50)
    assert many.share == Wearer.of(worn, [*OWN * 2, 40.0, 44.0]).share != wearer.share
