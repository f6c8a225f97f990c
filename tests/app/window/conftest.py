import sys

import pytest
from PySide6.QtCore import QEvent, QTimer

from tests.app.window.driver import Driver
from tests.app.window.speaker import Speaker
from tests.support import bursts, write_sound

BURSTS = [(2.0, 2.4), (2.45, 2.8), (6.0, 6.5)]


@pytest.fixture
def speaker(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", made := Speaker())
    return made


@pytest.fixture
def start(qapp, qtbot, speaker):
    """Starts windows. Afterwards none may have an unread warning, or a timer still running."""
    drivers = []

    def started(*paths):
        drivers.append(driver := Driver())
        if paths:
            driver.drop(*paths)
        return driver

    yield started
    for driver in drivers:
        driver.window.close()
    unread = [message for driver in drivers for message in driver.warnings()]
    timers = [
        timer
        for driver in drivers
        for timer in driver.bench.findChildren(QTimer)
        if timer.isActive()
    ]
    for driver in drivers:
        driver.window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert (unread, timers) == ([], [])


@pytest.fixture
def noise_file(tmp_path):
    return write_sound(tmp_path / "ward" / "night.wav", bursts(BURSTS))


@pytest.fixture
def app(start, noise_file):
    """On ten seconds with three bursts, and the detector switched off."""
    driver = start(noise_file)
    driver.views.detectors.rows[driver.lane.model].switch.click()
    return driver


@pytest.fixture
def reviewer(start, demo):
    """On the demo's unmarked recording."""
    driver = start(demo)
    driver.click_row(driver.views.recordings, 3)
    return driver
