import os
import time

import numpy as np

from tussis.study.store import cache


def put(folder, kind, key, days_ago, suffix=".f32"):
    path = cache.cache_path(folder, kind, key, suffix=suffix)
    path.write_bytes(bytes(1000))
    os.utime(path, (then := time.time() - days_ago * 86_400, then))
    return path


def test_the_longest_unused_go_first_and_scans_last(tmp_path):
    scan = put(tmp_path, "scan", 0, 9, ".npz")
    used, old, new = (put(tmp_path, "sound", n, days) for n, days in ((1, 8), (2, 5), (3, 1)))
    cache.save_arrays(seal := used.with_suffix(".npz"), a=np.zeros(1))
    os.utime(seal, (0, 0))
    cache.load_arrays(seal)
    (notes := tmp_path / "notes.npz").write_bytes(bytes(9000))

    assert cache.trim(tmp_path, 3500) == 1000
    assert [path.exists() for path in (scan, used, old, new)] == [True, True, False, True]
    cache.trim(tmp_path, 1000)
    assert set(tmp_path.iterdir()) == {scan, notes}


def test_what_is_being_read_stays_and_costs_no_scan(tmp_path):
    scan, day = put(tmp_path, "scan", 0, 9, ".npz"), put(tmp_path, "sound", 1, 5)
    cache.hold(day, reader := np.zeros(1))
    assert cache.trim(tmp_path, 500) == 0
    cache.trim(tmp_path, 0)
    assert (scan.exists(), day.exists()) == (False, True)
    del reader
    assert (cache.trim(tmp_path, 0), cache.size(tmp_path)) == (1000, 0)
