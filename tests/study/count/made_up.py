"""Scans that are made up, for testing how they are counted."""

import numpy as np

from tussis.study.scans.scan import Scan


def scan_of(starts, scores, seconds=0.4):
    starts, scores = np.asarray(starts, float), np.asarray(scores, float)
    rows = np.column_stack([starts, starts + seconds, starts + seconds / 2, scores])
    return Scan("duo-1", rows, np.zeros(1, np.float32), 0.02)
