"""Coughs for each minute or hour, as stacked bars, where single marks would run together."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from tussis.study.records import COUGH
from tussis.study.spans import touched
from tussis.study.wording import length
from tussis.widgets.theme import colours, tint
from tussis.widgets.tracks.lines import draw_boxes
from tussis.widgets.tracks.track import Track

_BIN_SECONDS = (2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)
_NARROWEST_BAR = 6


def draw_density(painter: QPainter, track: Track, area: QRectF) -> str:
    """Draw the bars in `area`, and return a legend. Confirmed is solid, unheard is hatched.

    Undecided proposals are hollow, as they are when they are drawn singly.
    """
    work, lane, view = track.overlay.work, track.overlay.lane, track.view
    least = _NARROWEST_BAR * track.seconds_per_pixel
    step = next((seconds for seconds in _BIN_SECONDS if seconds >= least), _BIN_SECONDS[-1])
    edges = step * np.arange(view.start // step, view.end // step + 2)
    marks, waiting = work.marks, lane.open_centers if lane else np.zeros(0)
    layers = (
        marks.centers[marks.are_coughs & ~marks.in_bulk],
        marks.centers[marks.are_coughs & marks.in_bulk],
        waiting[~touched(waiting, waiting, work.reviewed)],
    )
    counts = np.array([np.diff(np.searchsorted(times, edges)) for times in layers])
    most = int(counts.sum(axis=0).max(initial=0))
    heights = np.where(counts > 0, np.maximum(counts * area.height() / max(most, 1), 2), 0)
    tops, xs = area.bottom() - heights.cumsum(axis=0), np.round(track.x_of(edges.astype(float)))
    cough = QColor(work.labels[COUGH].colour) if COUGH in work.labels else QColor(colours().text)
    styles = (
        (cough, QBrush(cough)),
        (cough, QBrush(cough, Qt.BrushStyle.Dense5Pattern)),
        (QColor(colours().accent), QBrush(tint(colours().base, 0.85))),
    )
    painter.save()
    for (pen, brush), own, top in zip(styles, heights, tops, strict=True):
        painter.setPen(pen)
        painter.setBrush(brush)
        bars = np.flatnonzero(own)
        draw_boxes(painter, xs[bars], top[bars], xs[bars + 1] - xs[bars] - 2, own[bars] - 1)
    painter.restore()
    return f"■ confirmed   ▨ accepted unheard   □ undecided   up to {most:,} in {length(step)}"
