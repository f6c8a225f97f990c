"""One known movement, to be written as devices write it."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tussis.formats import motion as motion_files
from tussis.formats.motion import MotionOptions

RATE, COUNT = 50, 300
TIMES = np.arange(COUNT) / RATE
START, EPOCH = datetime(2026, 3, 14, 10, 0), 1_773_482_400


def movement(times):
    """In g: gravity, and a sway that differs on each axis."""
    sway = np.sin(2 * np.pi * np.outer(times, [0.7, 1.1, 0.4]))
    return np.array([0.6, -0.48, 0.64]) + 0.05 * sway


VALUES = movement(TIMES)


def text(header, row, *, per_g=1.0, times=TIMES, values=None, start=START):
    """`row` is a format with x, y, z, the row n, seconds t, Unix time e and the date-time d."""
    values = movement(times) if values is None else values
    rows = [
        row.format(
            **dict(zip("xyz", np.round(xyz * per_g, 5).tolist(), strict=True)),
            n=n,
            t=round(t, 6),
            e=EPOCH + t,
            ms=round(t * 1000),
            ems=round((EPOCH + t) * 1000),
            d=(moment := start + timedelta(seconds=t)),
            milli=moment.microsecond // 1000,
        )
        for n, (t, xyz) in enumerate(zip(times.tolist(), values, strict=True))
    ]
    return "\n".join([header, *rows] if header else rows) + "\n"


PLAIN = text("time,x,y,z", "{t},{x},{y},{z}")


def examine(folder, content, encoding="utf-8", **options):
    (folder / "m.csv").write_bytes(content.encode(encoding))
    return motion_files.examine(folder / "m.csv", folder / "cache", MotionOptions(**options))


def check(motion, tolerance=1e-3):
    assert (motion.rate, motion.unit) == (pytest.approx(RATE, rel=1e-3), "g")
    np.testing.assert_allclose(motion.values, VALUES, atol=tolerance)


def examine_file(path, content, **options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return motion_files.examine(path, path.parent / "cache", MotionOptions(**options))
