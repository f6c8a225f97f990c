"""The shipped models on the corpus's validation rows. The `evaluate` rows are for benchmarks."""

from itertools import islice

import numpy as np
import pytest

from benchmarks import adapting, conditions
from benchmarks import corpus as audio
from benchmarks.sound_accuracy import VARIANTS, tally
from tests.support import ROOT
from tussis.detectors import shipped
from tussis.detectors.models import load_model
from tussis.study.scoring import Tally

FOLDER = ROOT / "tussis" / "resources" / "models"
EVERY = [model_id for generation in shipped.GENERATIONS for model_id in generation]


@pytest.fixture(scope="module")
def duo():
    return load_model("duo")


def measured(name, condition, cases=34):
    model = load_model(name)
    some = islice(conditions.CONDITIONS[condition]("validation"), cases)
    return conditions.tally(conditions.scanned(model, some), model.file.threshold)


@pytest.mark.parametrize("model_id", EVERY)
def test_each_is_reached_by_its_id_and_has_its_card(model_id):
    assert load_model(model_id).file.id == model_id
    assert model_id in (FOLDER / "README.md").read_text(encoding="utf-8")


def test_the_first_generation_stays_and_all_fit_in_ten_megabytes():
    assert shipped.FIRST == ("cnn-ec1282bfb4", "rocket-13338cb455")
    assert [load_model(each).file.threshold for each in shipped.FIRST] == [0.66, 0.83]
    assert sum(path.stat().st_size for path in FOLDER.glob("*.tussis-model")) < 10_000_000


@pytest.mark.parametrize(
    ("name", "condition", "least"),
    [
        ("duo", "far", 0.88),
        ("duo", "talk 5 dB", 0.83),
        ("duo", "kitchen 5 dB", 0.85),
        ("cnn", "far", 0.85),
        ("rocket", "room", 0.75),
    ],
)
def test_they_find_coughs_in_rooms_and_noise(corpus, name, condition, least):
    assert measured(name, condition).sensitivity >= least


def test_the_default_counts_clean_coughs_once_each(corpus):
    assert measured("duo", "clean", None).f1 >= 0.93


def test_the_default_is_not_fooled_by_busy_sound(duo, corpus):
    some = islice(conditions.busy("validation"), 0, None, 2)
    found = conditions.tally(conditions.scanned(duo, some), duo.file.threshold)
    assert found.false_alarms_per_hour <= 25


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_count_hardly_depends_on_how_the_sound_was_stored(duo, corpus, variant):
    rows = [row for row in audio.rows("validation") if len(row.coughs())][:16]

    def count(*how):
        total = sum((tally(duo, row, *how) for row in rows), Tally())
        return total.hits + total.false_alarms

    assert count(VARIANTS[variant]) == pytest.approx(count(), rel=0.05)


def test_adapting_halves_a_recurring_false_alarm_and_keeps_the_coughs(duo, corpus):
    sneezes = (sound for label, sound in adapting.nuisances(duo, "validation") if "sneeze" in label)
    trials = (adapting.trial(duo, adapting.composite(each, "validation", 0)) for each in sneezes)
    before, after = next(filter(None, trials))
    assert after.false_alarms <= before.false_alarms / 2
    assert after.sensitivity >= before.sensitivity - 0.03


def test_weak_candidates_are_kept_in_their_order(duo, corpus):
    scans = conditions.scanned(duo, islice(conditions.talk("validation", 0), 8))
    scores = np.concatenate([scan.rows[:, 3] for scan in scans])
    assert len(set(scores[scores < 0.02])) > 5
