"""Fetching an extra at its first use."""

import sys
import time
from types import SimpleNamespace

import pytest

from tussis.app import extras
from tussis.app.commands import console
from tussis.study.errors import TussisError
from tussis.study.progress import Cancelled

SMALL = extras.Extra("train", "Training a network", "Kindling", ("kindling",), 10, 30)
# In place of pip. It unpacks the package, and does what the test has told it before it is done.
PIP = """
import pathlib, sys, time
site = pathlib.Path(__file__).parent
pins = pathlib.Path(sys.argv[sys.argv.index("--constraint") + 1]).read_text()
(site / "asked").write_text("\\n".join([*sys.argv, pins]))
(site / "kindling").mkdir(exist_ok=True)
(site / "kindling-1.dist-info").mkdir()
print("Downloading kindling-1-py3-none-any.whl (5.0 MB)", flush=True)
{}
(site / "kindling-1.dist-info" / "INSTALLER").touch()
"""


@pytest.fixture
def site(monkeypatch, tmp_path):
    """The packages' folder of a virtual environment that has only a stand-in for pip."""
    (folder := tmp_path / "Lib" / "site-packages").mkdir(parents=True)
    (folder / "pip.py").write_text(PIP.format(""))
    needs = ["numpy", 'kindling>=1; extra == "train"', 'other; extra == "cluster"']
    installed = SimpleNamespace(
        requires=lambda name: needs,
        packages_distributions=lambda: {"numpy": ["numpy"], "unloaded": ["scipy"]},
        version=lambda name: "0.1",
        PackageNotFoundError=LookupError,
    )
    monkeypatch.setattr(extras, "metadata", installed)
    monkeypatch.setattr(extras, "_site_packages", lambda: folder)
    monkeypatch.setattr(extras.installing, "obstacle", lambda *given, **named: "")
    monkeypatch.setattr(extras.installing, "pins_fit", lambda: True)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(folder))
    return folder


def test_a_command_says_the_size_and_fetches_once_with_what_runs_kept_as_it_is(site, capsys):
    console.provide(SMALL)
    console.provide(SMALL)
    assert capsys.readouterr().err.count("about 10 MB to download, and 30 MB on disk") == 1
    asked = (site / "asked").read_text().splitlines()
    assert {"kindling>=1", "numpy==0.1", "torch==2.13.0"} <= set(asked)
    assert not {"other", "scipy==0.1"} & set(asked)


def test_a_cancelled_fetch_is_not_taken_for_done_and_goes_on(site):
    def cancel_when_unpacked(share):
        if share:
            raise Cancelled

    (site / "pip.py").write_text(PIP.format("time.sleep(60)"))
    began = time.monotonic()
    with pytest.raises(Cancelled):
        extras.fetch(SMALL, cancel_when_unpacked)
    assert time.monotonic() - began < 30
    assert ((site / "kindling").exists(), extras.is_missing(SMALL)) == (True, True)
    (site / "pip.py").write_text(PIP.format(""))
    extras.fetch(SMALL)
    assert not extras.is_missing(SMALL)


@pytest.mark.parametrize(
    ("said", "told"),
    [
        ("WARNING: Retrying (Retry(total=0))\nERROR: No matching distribution", "the network"),
        ("ERROR: No space left on device", "pip says: No space left on device"),
    ],
)
def test_a_fetch_that_fails_says_why(site, said, told):
    (site / "pip.py").write_text(PIP.format(f"sys.exit({said!r})"))
    with pytest.raises(TussisError, match=told):
        extras.fetch(SMALL)


@pytest.mark.parametrize(
    ("owner", "name", "value", "told"),
    [
        (sys, "frozen", True, "This application cannot add it"),
        (extras, "is_writable", lambda folder: False, r"Ask whoever installed .*\.\[train\]"),
        (extras, "_is_virtual", lambda: False, r"only to a virtual environment.*\.\[train\]"),
        (extras.shutil, "disk_usage", lambda folder: SimpleNamespace(free=2e6), "has 2 MB free"),
    ],
)
def test_where_nothing_can_be_fetched_it_says_so(site, monkeypatch, owner, name, value, told):
    monkeypatch.setattr(owner, name, value, raising=False)
    with pytest.raises(TussisError, match=told):
        console.provide(SMALL)
    assert not (site / "asked").exists()
