"""Work in the background rests while the view moves."""

import time

from tests.app.window.driver import wait_until
from tussis.app.window import jobs


def test_a_patient_job_rests_for_a_scroll_but_not_for_the_playhead(app, monkeypatch):
    monkeypatch.setattr(jobs, "_REST", 60)
    monkeypatch.setattr(jobs, "_LONGEST_REST", 0.3)
    waits = []

    def work(progress):
        while True:
            began = time.monotonic()
            progress(0)
            waits.append(time.monotonic() - began)
            time.sleep(0.001)

    app.wheel(5, along=480)
    (job := app.bench.jobs.start("Scanning", work, print)).is_patient = True
    app.click(5)
    assert job.rests_until == 0
    app.wheel(5, across=120)
    wait_until(lambda: waits and max(waits) >= 0.29, 5)
    app.push(app.views.status.cancel)
    app.settle()
