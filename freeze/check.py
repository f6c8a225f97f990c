"""Run a user's whole job on the application in `dist/Tussis`, from a read-only copy of it."""

import argparse
import csv
import io
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from freeze import check_window, samples
from freeze.contents import ROOT
from freeze.user import User, expect, read_only_copy


def _found(user: User, *words: object) -> int:
    return len(list(csv.DictReader(io.StringIO(user.run("detect", *words)))))


def _read_and_align(user: User, study: Path) -> None:
    sound, motion = study / "media/synthetic-2.wav", study / "media/synthetic-2.csv"
    for path in (sound, *samples.compressed(sound, user.home)):
        expect(_found(user, path) > 10, f"coughs are found in {path.name}")
    for path in samples.other_containers(motion, user.home):
        rate = json.loads(user.run("inspect", path, "--json"))["rate"]
        expect(rate == 50, f"{path.name} is read at 50 Hz")
    truth = json.loads(sound.with_suffix(".json").read_text(encoding="utf-8"))["offset_seconds"]
    at_sound, at_motion = json.loads(user.run("sync", sound, motion, "--json"))["anchors"][0]
    expect(abs(at_motion - at_sound - truth) < 0.1, "the true offset is found")


def _train(user: User, study: Path) -> None:
    for detector in ("adapt", "rocket", "mnc", "mcc"):
        model = f"{detector}.tussis-model"
        user.run("train", study, "--detector", detector, "--out", model)
        expect(_found(user, study, "--model", model) > 20, f"the new {detector} finds coughs")
    if sys.platform != "win32":
        expect(any(user.home.rglob("*.nbi")), "compiled code is cached in the user's folder")


def _export_and_report(user: User, study: Path) -> None:
    for kind, out in (("elan", "labels"), ("npz", "windows.npz")):
        expect(
            "Exported" in user.run("export", study, "--format", kind, "--out", out), "it exports"
        )
    for name, start in (("résumé.html", b"<!doctype html"), ("résumé.pdf", b"%pdf")):
        user.run("report", study, "--out", name)
        content = (user.home / name).read_bytes()
        expect(content.lower().startswith(start) and len(content) > 5000, f"{name} is a report")


def _refuse_the_extras(user: User, study: Path) -> None:
    for words in (
        ("train", study, "--detector", "cnn", "--out", "cnn.tussis-model"),
        ("detect", study, "--scheduler", "tcp://127.0.0.1:1"),
    ):
        expect("cannot add it" in user.run(*words, status=2), "it says what it cannot do")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py check-frozen", description=__doc__)
    parser.add_argument(
        "--installed", type=Path, metavar="DIR", help="check the programs that pip put here instead"
    )
    installed, application = parser.parse_args().installed, ROOT / "dist" / "Tussis"
    if not (installed or application).is_dir():
        sys.exit(f"{installed or application} is not there. `python run.py freeze` builds it.")
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") and shutil.which("xdotool")):
        sys.exit("The check needs a screen and xdotool. Install that, and run it under xvfb-run.")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        (place := Path(scratch).resolve()).chmod(0o755)
        programs = installed or read_only_copy(application, place / "Logiciels d'hôpital")
        user = User(programs.absolute(), place / "Zoë Müller", for_anyone=not installed)
        user.run("demo", study := user.home / "Étude 1", "--no-window")
        _read_and_align(user, study)
        _train(user, study)
        _export_and_report(user, study)
        if not installed:
            _refuse_the_extras(user, study)
        check_window.check(user, study, ROOT / "build" / "screenshots")
        expect(" ERROR " not in user.log(), f"the log is free of errors:\n{user.log()}")
    print("The whole job works.")


if __name__ == "__main__":
    main()
