"""The docs' plots, drawn by pyqtgraph without a screen."""

import os
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path

Curve = tuple[Sequence[float], Sequence[float]]
# Each curve has a symbol as well as a colour.
_STYLES = (("#e8590c", "o"), ("#1668cf", "s"), ("#2b8a3e", "t"), ("#5f6b7a", "d"), ("#ae3ec9", "x"))


def save(
    path: Path,
    panels: Mapping[str, Mapping[str, Curve]],
    axes: tuple[str, str],
    *,
    up: tuple[float, float],
) -> None:
    """Write a row of panels, by their titles, each with its curves by their names."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    import pyqtgraph

    pyqtgraph.mkQApp()
    pyqtgraph.setConfigOptions(antialias=True, background="w", foreground="#1c2430")
    sheet = pyqtgraph.GraphicsLayoutWidget(size=(1100, 360), show=True)
    for index, (title, curves) in enumerate(panels.items()):
        plot = sheet.addPlot(
            title=title, labels={"bottom": axes[0], "left": "" if index else axes[1]}
        )
        plot.setYRange(*up, padding=0.02)
        plot.showGrid(x=False, y=True, alpha=0.2)
        plot.hideButtons()
        if not index:
            plot.addLegend(offset=(-5, -5), verSpacing=-6, brush="#ffffffd0")
        for (name, (xs, ys)), (colour, symbol) in zip(curves.items(), cycle(_STYLES)):
            pen = pyqtgraph.mkPen(colour, width=2, dash=None if symbol == "o" else [4, 2])
            look = {"symbol": symbol, "symbolSize": 7, "symbolBrush": colour, "symbolPen": colour}
            plot.plot(list(xs), list(ys), name=name, pen=pen, **(look if len(xs) < 20 else {}))
    pyqtgraph.QtWidgets.QApplication.processEvents()
    sheet.grab().save(str(path))
