"""The episode under review, drawn over a signal: its sounds by number, and the rest dimmed."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from tussis.study.count.episodes import Episode
from tussis.study.records import COUGH
from tussis.study.spans import Span
from tussis.widgets.theme import colours, tint
from tussis.widgets.tracks.track import Track

_CAPTION = 20


def draw_episode(
    painter: QPainter, track: Track, episode: Episode, faint: str, *, captions: bool
) -> None:
    """Draw the picked sounds as coughs, and the others dotted in the colour `faint`."""
    whole = track.timeline.whole.widened(track.view.seconds)
    for outside in (Span(whole.start, episode.span.start), Span(episode.span.end, whole.end)):
        painter.fillRect(track.box(outside), tint(colours().window, 0.6))
    cough = track.overlay.work.labels[COUGH].colour
    for index, item in enumerate(episode.items):
        box, picked = track.box(item.span).adjusted(1, 1, -1, -1), index in episode.picked
        if picked:
            painter.fillRect(box, tint(cough, 0.14))
        painter.setPen(
            QPen(QColor(cough), 2.5) if picked else QPen(QColor(faint), 1, Qt.PenStyle.DotLine)
        )
        painter.drawRect(box)
        if captions:
            place = QRectF(box.left(), 0, box.width(), _CAPTION)
            painter.fillRect(place, QColor(cough if picked else colours().line))
            painter.setPen(QColor("white" if picked else colours().text))
            key = str(index + 1) if index < 9 else ""
            texts = (
                (f"{key}  ✓ cough", f"{key} ✓") if picked else (f"{key}  not counted", f"{key} ?")
            )
            fits = (t for t in texts if painter.fontMetrics().horizontalAdvance(t) < box.width())
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, next(fits, key))
