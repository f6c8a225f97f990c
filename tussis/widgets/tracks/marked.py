"""Marks drawn solid and proposals hollow, over a signal."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from tussis.study.records import Mark
from tussis.study.spans import Span
from tussis.widgets.theme import colours, tint
from tussis.widgets.tracks.density import draw_density
from tussis.widgets.tracks.episode import draw_episode
from tussis.widgets.tracks.intents import Side
from tussis.widgets.tracks.lines import draw_lines
from tussis.widgets.tracks.pointing import DRAGGABLE_PIXELS, PointingTrack

# More marks or proposals in view than this would blur together, so they are drawn as bars.
MOST_BOXES = 200
CAPTION_HEIGHT = 17


class MarkedTrack(PointingTrack):
    fill_opacity = 0.16
    captions = False
    side: Side = "sound"

    def proposal_colour(self) -> str:
        return colours().accent

    def draw_overlay(self, painter: QPainter) -> None:
        work, episode = self.overlay.work, self.overlay.episode
        waiting = self.lane.open_in(self.view) if self.lane else ()
        is_crowded = (
            np.ptp(np.searchsorted(work.marks.centers, self.view)) + len(waiting) > MOST_BOXES
        )
        if not episode:
            self._draw_proposals(painter, singly=not is_crowded)
        if is_crowded:
            others = work.marks.centers[~work.marks.are_coughs]
            self._draw_ticks(painter, self.pixels(others), colours().faint, 0)
            if self.captions:
                self._draw_density(painter)
            marks = [
                work.marks[i] for i in work.marks.places_of(self.overlay.selected)[:MOST_BOXES]
            ]
        else:
            marks = work.marks_in(self.view)
        if episode:
            own = {item.mark.id for item in episode.items if item.mark}
            marks = [mark for mark in marks if mark.id not in own]
        limits = [*(self.x_of(mark.start) for mark in marks[1:]), self.width()]
        drawn = zip(marks, limits, strict=False)
        for mark, limit in sorted(drawn, key=lambda pair: pair[0].id in self.overlay.selected):
            self._draw_mark(painter, mark)
            if self.captions:
                self._draw_caption(painter, mark, limit)
        if episode:
            draw_episode(painter, self, episode, self.proposal_colour(), captions=self.captions)
        if self.intents.aligning:
            self._draw_anchors(painter)

    def _draw_density(self, painter: QPainter) -> None:
        painter.fillRect(self.plot.adjusted(0, 9, 0, 0), tint(colours().base, 0.8))
        legend = draw_density(painter, self, self.plot.adjusted(0, 28, 0, -1))
        painter.setPen(QColor(colours().text))
        painter.drawText(self.plot.adjusted(6, 10, -6, 0), Qt.AlignmentFlag.AlignRight, legend)

    def _draw_anchors(self, painter: QPainter) -> None:
        clocks = self.overlay.clocks
        lines = [(anchor.audio, anchor.id == clocks.selected) for anchor in clocks.anchors]
        if clocks.pinned and clocks.pinned[0] == self.side:
            lines.append((clocks.pinned[1], True))
        for time, strong in lines:
            if self.view.holds(time):
                painter.setPen(
                    QPen(QColor(colours().reviewed), 2.5 if strong else 1.5, Qt.PenStyle.DotLine)
                )
                painter.drawLine(QLineF(self.x_of(time), 0, self.x_of(time), self.height()))

    def _draw_ticks(self, painter: QPainter, xs: np.ndarray, colour: str, top: float) -> None:
        painter.setPen(QColor(colour))
        draw_lines(painter, xs, top, xs, top + 8)

    def _draw_proposals(self, painter: QPainter, *, singly: bool) -> None:
        if not self.lane:
            return
        rows, colour = self.lane.rows[self.lane.open_in(self.view)], self.proposal_colour()
        if singly:
            painter.setPen(QPen(QColor(colour), 1, Qt.PenStyle.DashLine))
            for start, end, _, _ in rows.tolist():
                painter.drawRect(self.box(Span(start, end)).adjusted(0, 1, -1, -2))
        if current := self.overlay.current:
            box = self.box(Span(current.start, current.end)).adjusted(0, 1, 0, -1)
            painter.setPen(QPen(QColor(colour), 3, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(box)

    def _draw_mark(self, painter: QPainter, mark: Mark) -> None:
        colour, box = self.overlay.work.labels[mark.label].colour, self.box(mark.span)
        selected = mark.id in self.overlay.selected
        painter.fillRect(box, tint(colour, self.fill_opacity * (1.8 if selected else 1)))
        painter.fillRect(QRectF(box.left(), 0, box.width(), 3), QColor(colour))
        if box.width() > DRAGGABLE_PIXELS or selected:
            painter.setPen(QPen(tint(colour, 1 if selected else 0.55), 2 if selected else 1))
            painter.drawLines([QLineF(x, 0, x, self.height()) for x in (box.left(), box.right())])
        if (box.width() > DRAGGABLE_PIXELS or not mark.span.seconds) and self.view.holds(
            mark.center
        ):
            x = self.x_of(mark.center)
            painter.setPen(QPen(QColor(colour), 1.5))
            painter.drawLine(QLineF(x, 0, x, self.height()))
        if selected and box.width() > DRAGGABLE_PIXELS:
            for time in (mark.start, mark.center, mark.end):
                if self.view.holds(time):
                    grip = QRectF(self.x_of(time) - 3, self.height() / 2 - 8, 6, 16)
                    painter.fillRect(grip, QColor(colour))

    def _draw_caption(self, painter: QPainter, mark: Mark, limit: float) -> None:
        """Write the longest caption that fits between the mark's start and the pixel `limit`.

        Where a label's name has no room, its number key stands in, so that colour is not all that
        tells marks apart. A plain cough is named only if the name fits inside the mark.
        """
        label, box = self.overlay.work.labels[mark.label], self.box(mark.span)
        left = max(box.left(), self.plot.left())
        full = " · ".join([label.name, *self.overlay.work.remarks(mark)]) + (
            " ✎" if mark.note else ""
        )
        texts = [full, label.name, str(label.position)]
        if mark.is_cough and full == label.name:
            texts, limit = [full], box.right()
        elif mark.is_cough and (remarks := self.overlay.work.remarks(mark)):
            texts = [full, " · ".join(remarks), remarks[0], "!"]
        for text in texts:
            width = painter.fontMetrics().horizontalAdvance(text) + 7
            if left + width <= max(limit, box.right()):
                place = QRectF(left, 0, max(width, box.right() - left), CAPTION_HEIGHT)
                painter.fillRect(place, QColor(label.colour).darker(112))
                painter.setPen(
                    QColor("white" if QColor(label.colour).lightness() < 175 else "black")
                )
                painter.drawText(place.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
                return
