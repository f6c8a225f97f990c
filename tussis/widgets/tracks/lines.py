"""Drawing thousands of lines at once."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF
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
