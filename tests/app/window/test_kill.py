"""The real window is killed outright while it edits. What it had shown must be in the study."""

import contextlib
import json
import multiprocessing
import os
import random
import sqlite3
import time

from PySide6.QtWidgets import QApplication

from tests.app.window.driver import CONTROL, Driver
from tussis.app.files.add_files import add_recording
from tussis.detectors.models import load_model
from tussis.formats.pairing import Files
from tussis.study.study import DATABASE, Study

TRIES = 100


def edit_until_killed(folder, home, seed, pipe):
    os.environ["TUSSIS_HOME"] = home
    _application = QApplication([])
    app, rng = Driver(), random.Random(seed)
    app.drop(folder)
    show = app.tracks.set_overlay

    def tell_and_show(overlay, lanes):
        pipe.send({(m.id, m.center, m.label) for m in overlay.work.marks})
        show(overlay, lanes)

    app.tracks.set_overlay = tell_and_show
    while True:
        app.click(rng.uniform(0.1, 9.9), CONTROL)
        app.press(rng.choice(["2", "3", "Del", "Ctrl+Z"]))


def before_last_edit(folder, marks):
    with contextlib.closing(sqlite3.connect(folder / DATABASE)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        (changes,) = connection.execute("SELECT changes FROM history ORDER BY id DESC").fetchone()
    for _, before, after in json.loads(changes):
        marks = marks - {(after["id"], after["center"], after["label"])} if after else marks
        marks = marks | {(before["id"], before["center"], before["label"])} if before else marks
    return marks


def test_no_shown_edit_is_lost(study, noise_file):
    recording = add_recording(study, Files("night", noise_file))
    study.set_setting(f"show {load_model('duo').file.id}", False)
    # Forking from a server that has the imports makes a try take a fraction of a second.
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    context.set_forkserver_preload([__name__, "pyqtgraph", "qtawesome"]) if forks else None
    rng = random.Random(0)
    for attempt in range(TRIES):
        receiver, sender = context.Pipe(duplex=False)
        arguments = (study.folder, os.environ["TUSSIS_HOME"], attempt, sender)
        process = context.Process(target=edit_until_killed, args=arguments)
        process.start()
        sender.close()
        shown = first = receiver.recv()
        while shown == first:
            shown = receiver.recv()
        time.sleep(rng.uniform(0, 0.08))
        process.kill()
        process.join()
        with receiver, contextlib.suppress(EOFError, OSError):
            while True:
                shown = receiver.recv()
        with Study(study.folder, "checker") as reopened:
            stored = {(m.id, m.center, m.label) for m in reopened.marks(recording)}
        # The study may be one edit ahead of the screen, but never behind it.
        assert shown in (stored, before_last_edit(study.folder, stored))
    assert len(study.history()) > TRIES
