"""Where a study goes, and how files are aligned, under the limits of Windows."""

from datetime import datetime
from types import SimpleNamespace

from tests.support import bursts, write_sound
from tussis import installing
from tussis.app import preferences
from tussis.app.files.homes import home_of
from tussis.app.scans import sync


def test_a_study_that_would_be_too_deep_beside_its_file_goes_to_the_users_folder(
    tmp_path, monkeypatch
):
    sound = write_sound(tmp_path / ("a" * (220 - len(str(tmp_path)))) / "a.wav", bursts([], 1))
    monkeypatch.setattr(installing, "has_short_paths", lambda: False)
    assert home_of(sound).parent == sound.parent
    monkeypatch.setattr(installing, "has_short_paths", lambda: True)
    assert home_of(sound).is_relative_to(preferences.user_folder())


def test_a_clock_that_starts_in_1970_is_no_obstacle_to_aligning():
    class Unset(datetime):
        def timestamp(self):
            raise OSError(22, "Invalid argument")

    signals = SimpleNamespace(motion=SimpleNamespace(began=Unset(1970, 1, 1)))
    assert 0 in sync._prior(signals, datetime(2026, 3, 1), 600, []).starts
