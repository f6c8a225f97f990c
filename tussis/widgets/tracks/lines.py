"""Drawing thousands of lines or boxes at once."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter
from shiboken6 import Shiboken


def draw_lines(
    painter: QPainter, x1: ArrayLike, y1: ArrayLike, x2: ArrayLike, y2: ArrayLike
) -> None:
    """Draw lines from (x1, y1) to (x2, y2). The four arrays are broadcast against each other.

    Making a Python object of each line would take most of a frame. A QLineF is four doubles, so Qt
    is handed the array's memory instead, as in pyqtgraph.
    """
    lines = np.stack(np.broadcast_arrays(x1, y1, x2, y2), axis=-1, dtype=np.float64)
    if lines.size:
        first = Shiboken.wrapInstance(lines.ctypes.data, QLineF)
        painter.drawLines(first, lines.size // 4)  # type: ignore[call-overload]


def draw_boxes(
    painter: QPainter, left: ArrayLike, top: ArrayLike, width: ArrayLike, height: ArrayLike
) -> None:
    """Draw rectangles, in the way that `draw_lines` draws lines."""
    boxes = np.stack(np.broadcast_arrays(left, top, width, height), axis=-1, dtype=np.float64)
    if boxes.size:
        first = Shiboken.wrapInstance(boxes.ctypes.data, QRectF)
        painter.drawRects(first, boxes.size // 4)  # type: ignore[call-overload]
