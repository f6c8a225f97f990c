"""A page of tiles, each a second of spectrogram with the motion under it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
)
from PySide6.QtWidgets import QWidget

from tussis.study.count.tiles import COLUMNS, ROWS, Tile
from tussis.study.spans import Span
from tussis.widgets.theme import colours, magma, tint

_GAP, _CAPTION, _MOTION = 8, 19, 26
# A movement of this size, in g, fills the strip, unless one on the page is larger.
_USUAL_MOVEMENT = 0.03
_ON_PICTURE = "#8ec9ff"


@dataclass(frozen=True)
class Card:
    """A tile as it is shown. `marked` are the coughs in it that are counted already."""

    tile: Tile
    caption: str
    marked: Sequence[Span] = ()

    @property
    def felt(self) -> str:
        """What the motion says on whether a cough here would be the wearer's."""
        chance = self.tile.wearers
        return "cannot tell" if np.isnan(chance) else f"wearer {min(max(chance, 0.01), 0.99):.0%}"


def _image(tile: Tile) -> QImage:
    levels = (255 * tile.picture).astype(np.uint8)
    height, width = levels.shape
    image = QImage(levels.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable(magma(np.linspace(0, 1, 256)))
    return image.convertToFormat(QImage.Format.Format_RGB32)


class Gallery(QWidget):
    """Shows cards, which of them are picked, and the one that is playing or was chosen last."""

    clicked = Signal(int)
    opened = Signal(int)
    # By how many tiles the cursor should move.
    stepped = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.cards: Sequence[Card] = ()
        self.picked: frozenset[int] = frozenset()
        self.current: int | None = None
        self.notice, self._word, self._colour = "", "", ""
        self._time: float | None = None
        self._picture: tuple[object, QPixmap] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Gallery of sounds")

    def show_cards(self, cards: Sequence[Card], word: str, colour: str) -> None:
        """Show a page. Picked cards get the caption `word`, on `colour`."""
        self.cards, self._word, self._colour, self.notice = cards, word, colour, ""
        self._picture = None
        self.update()

    def show_notice(self, text: str) -> None:
        self.show_cards((), "", "")
        self.notice = text

    def set_state(self, picked: frozenset[int], current: int | None, time: float | None) -> None:
        """`time` is the moment of the current card that is being heard, if it is playing."""
        changed = (picked ^ self.picked) | {current, self.current}
        self.picked, self.current, self._time = picked, current, time
        for index in (each for each in changed if each is not None):
            self.update(self.place_of(index).adjusted(-_GAP, -_GAP, _GAP, _GAP).toAlignedRect())

    def place_of(self, index: int) -> QRectF:
        width, height = (self.width() - _GAP) / COLUMNS, (self.height() - _GAP) / ROWS
        line, column = divmod(index, COLUMNS)
        return QRectF(_GAP + column * width, _GAP + line * height, width - _GAP, height - _GAP)

    def _x_of(self, index: int, time: float) -> float:
        place, shown = self.place_of(index), self.cards[index].tile.shown
        return place.left() + place.width() * min(max((time - shown.start) / shown.seconds, 0), 1)

    def _picture_place(self, index: int) -> QRectF:
        has_motion = self.cards[index].tile.movement is not None
        return self.place_of(index).adjusted(0, _CAPTION, 0, -_MOTION if has_motion else 0)

    def _draw_card(self, painter: QPainter, index: int, largest: float) -> None:
        card, place, inner = self.cards[index], self.place_of(index), self._picture_place(index)
        painter.fillRect(place, QColor(colours().base))
        painter.drawImage(inner, _image(card.tile))
        painter.setPen(QColor(colours().faint))
        caption = QRectF(place.left() + 5, place.top(), place.width() - 10, _CAPTION)
        painter.drawText(caption, Qt.AlignmentFlag.AlignVCenter, card.caption)
        if card.tile.movement is not None:
            at_right = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
            room = caption.width() - painter.fontMetrics().horizontalAdvance(card.caption + "  ")
            words = painter.fontMetrics().elidedText(
                card.felt, Qt.TextElideMode.ElideLeft, int(room)
            )
            painter.drawText(caption, at_right, words)
        for span in card.marked:
            left, right = (self._x_of(index, time) for time in span)
            band = QRectF(left, inner.top(), right - left, _CAPTION - 3)
            painter.fillRect(
                QRectF(left, inner.top(), right - left, inner.height()), tint("#000", 0.45)
            )
            painter.fillRect(band, QColor("#5f6b7a"))
            painter.setPen(QColor("white"))
            painter.drawText(
                band, Qt.AlignmentFlag.AlignCenter, "counted" if band.width() > 52 else "✓"
            )
        # A bracket says which of the tile's sounds is meant.
        left, right = (self._x_of(index, time) for time in card.tile.span)
        top, low = inner.top() + 2, inner.top() + 12
        painter.setPen(QPen(QColor(_ON_PICTURE), 2))
        painter.drawPolyline(
            [QPointF(*p) for p in ((left, low), (left, top), (right, top), (right, low))]
        )
        if (movement := card.tile.movement) is not None and len(movement) > 1:
            xs = np.linspace(place.left(), place.right(), len(movement))
            ys = place.bottom() - 3 - (_MOTION - 6) * movement / largest
            painter.setPen(QPen(QColor(colours().signal), 1.5))
            painter.drawPolyline([QPointF(x, y) for x, y in zip(xs, ys, strict=True)])
        painter.setPen(QColor(colours().line))
        painter.drawRect(place)

    def _draw_picture(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(colours().window))
        moved = (card.tile.movement for card in self.cards)
        largest = max([_USUAL_MOVEMENT, *(m.max(initial=0) for m in moved if m is not None)])
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            for index in range(len(self.cards)):
                self._draw_card(painter, index, largest)
        return picture

    def _draw_picked(self, painter: QPainter, index: int) -> None:
        place = self.place_of(index)
        caption = QRectF(place.left(), place.top(), place.width(), _CAPTION)
        painter.fillRect(caption, QColor(self._colour))
        painter.setPen(QPen(QColor(self._colour), 3))
        painter.drawRect(place.adjusted(1, 1, -1, -1))
        painter.setPen(QColor("white"))
        painter.drawText(caption, Qt.AlignmentFlag.AlignCenter, f"✓ {self._word}")

    def _draw_notice(self, painter: QPainter) -> None:
        font = self.font()
        font.setPointSizeF(1.25 * font.pointSizeF())
        painter.setFont(font)
        painter.setPen(QColor(colours().text))
        margin = max((self.width() - 720) // 2, 16)
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(self.rect().adjusted(margin, 0, -margin, 0), flags, self.notice)

    def paintEvent(self, event: QPaintEvent) -> None:
        key = (self.size(), self.devicePixelRatioF(), colours())
        if not self._picture or self._picture[0] != key:
            self._picture = (key, self._draw_picture())
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])
            for index in self.picked & set(range(len(self.cards))):
                self._draw_picked(painter, index)
            if self.current is not None and self.current < len(self.cards):
                painter.setPen(QPen(QColor(colours().text), 3, j=Qt.PenJoinStyle.MiterJoin))
                painter.drawRect(self.place_of(self.current).adjusted(-3, -3, 3, 3))
                if self._time is not None:
                    inner, x = (
                        self._picture_place(self.current),
                        self._x_of(self.current, self._time),
                    )
                    painter.setPen(QPen(QColor("white"), 1.5))
                    painter.drawLine(QLineF(x, inner.top(), x, inner.bottom()))
            if self.notice:
                self._draw_notice(painter)

    def _index_at(self, event: QMouseEvent) -> int | None:
        under = (i for i in range(len(self.cards)) if self.place_of(i).contains(event.position()))
        return next(under, None) if event.button() == Qt.MouseButton.LeftButton else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._index_at(event)) is not None:
            self.clicked.emit(index)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (index := self._index_at(event)) is not None:
            # This takes back what the first of the two clicks did.
            self.clicked.emit(index)
            self.opened.emit(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := {Qt.Key.Key_Up: -COLUMNS, Qt.Key.Key_Down: COLUMNS}.get(Qt.Key(event.key())):
            self.stepped.emit(step)
        else:
            super().keyPressEvent(event)
