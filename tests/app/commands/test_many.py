import json
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile
from distributed import Client

from tests.support import ROOT, table, tussis, write_sound
from tussis.app.scans import file_scans
from tussis.detectors.models import load_model
from tussis.study.store.cache import user_cache


@pytest.fixture
def ward(demo, tmp_path):
    """Twelve different recordings of four minutes, and a bad file among them."""
    samples = np.tile(soundfile.read(demo / "media/synthetic-1.wav", dtype="int16")[0], 2)
    for index in range(12):
        write_sound(tmp_path / "ward" / f"p{index:02}.wav", np.roll(samples, 7919 * index))
    (tmp_path / "ward" / "p05b.wav").write_bytes(b"RIFF and nothing more")
    return tmp_path / "ward"


def test_an_interrupted_scan_goes_on_where_it_was(ward, monkeypatch):
    model, of_the_demo = load_model("cnn"), set(user_cache().glob("scan-*"))
    every, scan, scanned = file_scans.files_for(str(ward), model)[:6], model.scan, []
    monkeypatch.setattr(model, "scan", lambda *given: scanned.append(1) or scan(*given))
    first = file_scans.scan_files(every, model, file_scans.Reading())
    before = [next(first)[1] for _ in range(3)]
    first.close()
    scanned.clear()
    after = [found for _, found in file_scans.scan_files(every, model, file_scans.Reading())]
    assert len(scanned) <= 3
    assert [found.rows.tolist() for found in after[:3]] == [found.rows.tolist() for found in before]
    assert set(user_cache().glob("scan-*")) == of_the_demo


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler on loopback, and two workers that start in another folder."""
    started, about = [], tmp_path / "scheduler.json"

    def start(module, *flags):
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1"]
        command += ["--scheduler-file", about, "--no-dashboard", *flags]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        started.append(
            subprocess.Popen(command, cwd=ROOT / "docs", env=environment, stderr=subprocess.DEVNULL)
        )

    start("dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
    for name in "ab":
        start(
            "dask_worker",
            "--no-nanny",
            "--nthreads",
            "1",
            "--name",
            name,
            "--local-directory",
            tmp_path,
            "--dashboard-address",
            "127.0.0.1:0",
        )
    try:
        with Client(scheduler_file=str(about), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield json.loads(about.read_text())["address"], client, started[1]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.keeps_threads
def test_a_cluster_that_loses_a_worker_gives_what_this_computer_gives(ward, cluster, tmp_path):
    address, client, doomed = cluster
    tussis("add", tmp_path / "study", ward, status=2)
    here = tussis("detect", "ward", cwd=tmp_path, status=2)
    assert len({row["recording"] for row in table(here.stdout)}) == 12

    command = [sys.executable, "-m", "tussis", "detect", "ward", "--scheduler", address]
    with subprocess.Popen(command, cwd=tmp_path, text=True, stdout=-1, stderr=-1) as running:
        early = running.stdout.readline() + running.stdout.readline()
        workers = client.scheduler_info()["workers"]
        (own,) = (key for key, worker in workers.items() if worker["name"] == "a")
        while not client.processing()[own]:
            assert running.poll() is None
            time.sleep(0.01)
        doomed.kill()
        output, errors = early + running.stdout.read(), running.stderr.read()
    assert (output.splitlines(), running.returncode) == (here.stdout.splitlines(), 2)
    assert "p05b.wav" in errors
    assert len(client.nthreads()) == 1

    afar = tussis("detect", tmp_path / "study", "--scheduler", address).stdout
    assert [row["center"] for row in table(afar)] == [row["center"] for row in table(here.stdout)]
    # The client has kept the scans in the study.
    shutil.rmtree(ward)
    assert tussis("detect", tmp_path / "study").stdout == afar
