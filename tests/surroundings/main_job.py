"""A user's whole job, as a program: detect, review in the window, train, export and report."""

import sys
import time
from pathlib import Path

import tussis

# onnxruntime's telemetry leaves about ten seconds after a model is loaded.
LINGER = 13


def _command(*words):
    from tussis.__main__ import main

    sys.argv[1:] = map(str, words)
    return main()


def _review(study):
    from PySide6.QtWidgets import QApplication

    from tests.app.window.driver import Driver

    _application = QApplication([])
    app = Driver()
    app.drop(study)
    app.click_row(app.views.recordings, 3)
    app.press("Return", "Return", "Return", "Esc")
    assert len(app.marks) == 2
    app.window.close()


def _train(study):
    from tussis.app.models import trial, trial_process
    from tussis.detectors.options import TrainingOptions

    request = trial.Request(study, study, None, "mnc", TrainingOptions())
    assert trial_process.run_apart(request, lambda share: None, lambda *point: None).model


def run(study, out, *playlists):
    assert tussis.detect(study / "media/synthetic-1.wav")
    scanned = time.monotonic()
    _review(study)
    _train(study)
    assert _command("export", study, "--format", "elan", "--out", out / "labels") == 0
    assert _command("report", study, "--out", out / "report.pdf") == 0
    assert _command("detect", *playlists) == 2
    time.sleep(max(scanned + LINGER - time.monotonic(), 0))


if __name__ == "__main__":
    run(*map(Path, sys.argv[1:]))
