"""The DTW scan beside tslearn and dtaidistance, one core each: `python -m benchmarks.dtw_speed`."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from dtaidistance import dtw_ndim
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits
from tslearn.metrics import cdist_dtw

from benchmarks.timing import processor_seconds
from tussis.detectors.templates.dtw import sliding_dtw

_TEMPLATES, _LENGTH, _PEER_WINDOWS = 10, 20, 3000


def main() -> None:
    rng = np.random.default_rng(0)
    stream = rng.normal(size=(50 * 3600, 3)).astype(np.float32)
    templates = rng.normal(size=(_TEMPLATES, _LENGTH, 3)).astype(np.float32)
    windows = sliding_window_view(stream, _LENGTH, axis=0)[:_PEER_WINDOWS].transpose(0, 2, 1)
    both = np.ascontiguousarray(np.concatenate([templates, windows]), np.float64)
    block = ((0, _TEMPLATES), (_TEMPLATES, len(both)))
    peers: dict[str, Callable[[], Any]] = {
        "tslearn": lambda: cdist_dtw(both[:_TEMPLATES], both[_TEMPLATES:], n_jobs=1),
        "dtaidistance": lambda: dtw_ndim.distance_matrix_fast(
            both, block=block, compact=True, parallel=False
        ),
    }
    ours = sliding_dtw(stream, templates)
    with threadpool_limits(1):
        rate = ours.size / processor_seconds(lambda: sliding_dtw(stream, templates, threads=1))
        print(f"Tussis: {rate:,.0f} window-template pairs a second")
        for name, peer in peers.items():
            theirs = np.reshape(peer(), (_TEMPLATES, -1))
            np.testing.assert_allclose(ours[:, :_PEER_WINDOWS], theirs, rtol=1e-4)
            peer_rate = theirs.size / processor_seconds(peer)
            print(f"{name}: {peer_rate:,.0f}; Tussis is {rate / peer_rate:,.0f} times as fast")
    began = time.perf_counter()
    for _ in range(10):
        sliding_dtw(stream, templates)
    print(f"Tussis on all cores: {10 * ours.size / (time.perf_counter() - began):,.0f}")


if __name__ == "__main__":
    main()
