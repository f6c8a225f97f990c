"""The detectors of motion on a wearer who moves. All motion here is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support import jolts
from tussis.detectors.learning import train
from tussis.detectors.options import TrainingOptions
from tussis.detectors.template_options import preset
from tussis.study.datasets.labelled import Labelled, for_daily_life
from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span

BRIEF = TrainingOptions(kernels=1200)
TIMES, COUGHS = np.arange(0, 240, 0.02), np.arange(5.0, 115, 7)
BOTH = pytest.mark.parametrize("detector", ["mnc", "rocket-motion"])


def sways(moments):
    slow = sum(np.exp(-(((TIMES - moment) / 0.15) ** 2)) for moment in moments)
    return slow[:, None] * np.array([0, 0.3, 0.1])


def sitting(subject="a", more=0):
    """Someone coughs and sways for two minutes, which are reviewed. Then `more` happens."""
    values = jolts(TIMES, COUGHS) + sways(COUGHS + 3.5) + more
    recording = Recording(name=subject, subject=subject, seconds=240)
    marks = [Mark(recording=recording.id, rater="", start=t, end=t, center=t) for t in COUGHS]
    signals = Signals(motion=Motion(values.astype(np.float32), 50))
    return Labelled(recording, signals, marks, reviewed=[Span(0, 120)])


def centers(model, motion):
    return [p.center for p in model.scan(Signals(motion=motion)).above(model.file.threshold)]


@BOTH
def test_a_turned_sensor_and_a_first_walk_change_nothing(detector):
    model = train(detector, [sitting()], BRIEF)
    walked = sitting(more=jolts(TIMES, np.arange(140, 220, 0.55)) - (0, 0, 1)).signals.motion
    turned = walked.values @ Rotation.from_euler("xyz", (2, 1, -1.3)).as_matrix().astype("f4")
    # The first and last steps have stillness on one side.
    found = [time for time in centers(model, Motion(turned, 50)) if time < 138 or 144 < time < 216]
    assert found == pytest.approx(COUGHS, abs=0.1)


@BOTH
def test_silent_time_gives_the_negatives_that_nobody_has_reviewed(detector):
    unreviewed = replace(sitting(), reviewed=[])
    with pytest.raises(TussisError, match="not a cough"):
        train(detector, [unreviewed], BRIEF)
    silent = replace(unreviewed, silent=[Span(t + 1.5, t + 5.5) for t in COUGHS])
    assert centers(train(detector, [silent], BRIEF), silent.signals.motion) == pytest.approx(
        COUGHS, abs=0.1
    )
    as_published = replace(BRIEF, form="published", templates=preset("paper", "mnc"))
    with pytest.raises(TussisError, match="not a cough"):
        train(detector, [silent], as_published)


def test_rocket_finds_a_rare_look_alike_among_many_plain_movements(monkeypatch):
    monkeypatch.setattr("tussis.detectors.rocket.learning._MOST_MOVEMENTS", 8)
    doubles = np.array([130, 130.14, 190, 190.14])
    more = 0.7 * (jolts(TIMES, doubles) - (0, 0, 1)) + sways(np.arange(135, 185, 2.3))
    whole = replace(sitting(more=more), reviewed=[Span(0, 240)])
    model = train("rocket-motion", [whole], BRIEF)
    assert centers(model, whole.signals.motion) == pytest.approx(COUGHS, abs=0.1)


def test_the_few_coughs_of_a_subject_in_hand_count_more():
    done = [replace(sitting(name), reviewed=[Span(0, 240)]) for name in "abc"]
    begun = replace(sitting("d"), marks=sitting().marks[:8], reviewed=[Span(0, 57)])
    assert [each.weight for each in for_daily_life([*done, begun])] == [1, 1, 1, 2]
    assert [each.weight for each in for_daily_life([begun])] == [1]
