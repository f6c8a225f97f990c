"""Drawing thousands of lines at once."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter
from shiboken6 import Shiboken


def draw_lines(
    painter: QPainter, x1: ArrayLike, y1: ArrayLike, x2: ArrayLike, y2: ArrayLike
) -> None:
    """A QLineF is four doubles, so Qt reads the array as it is, as pyqtgraph has it do.

    Making a Python object of each line took most of a frame.
    """
    lines = np.stack(np.broadcast_arrays(x1, y1, x2, y2), axis=-1, dtype=np.float64)
    if lines.size:
        first = Shiboken.wrapInstance(lines.ctypes.data, QLineF)
        painter.drawLines(first, lines.size // 4)  # type: ignore[call-overload]
