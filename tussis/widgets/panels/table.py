"""A plain table of text, for lists that can grow to tens of thousands of rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from tussis.widgets.parts import plain_tip

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
_PADDING = 4


class _Rows(QAbstractTableModel):
    def __init__(self, table: "Table[Any]", titles: Sequence[str]) -> None:
        super().__init__(table)
        self._table, self._titles = table, titles

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self._table.items)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self._titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        across = orientation == Qt.Orientation.Horizontal
        return self._titles[section] if across and role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> str | None:
        """Return a cell's text for tooltips, column widths and screen readers, not to paint."""
        item = self._table.items[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._table.cells(item)[index.column()]
        return plain_tip(self._table.tip(item)) if role == Qt.ItemDataRole.ToolTipRole else None


class Table(QTableView, Generic[T]):
    """Shows a row for each item, and asks `cells` for the texts of only the rows on screen.

    `picked` carries the selected items when the user, and not the program, changes the selection.
    """

    picked = Signal(list)

    def __init__(
        self, titles: Sequence[str], cells: Callable[[T], Sequence[str]], stretch: int
    ) -> None:
        super().__init__()
        self.items: Sequence[T] = ()
        self.cells = cells
        self._rows = _Rows(self, titles)
        self._following = False
        # The rows last painted, by all that shows in them.
        self._painted: dict[object, QPixmap] = {}
        # The place of the current row, after it was deleted. Down and Up go on from there.
        self._gap: int | None = None
        self.setModel(self._rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        # An input method, as for Chinese, would take the letter keys.
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled, False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setResizeContentsPrecision(20)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self._announce)

    def fix_width(self, column: int, widest: str) -> None:
        """Make a column as wide as the text `widest`. Fitting it after each edit is slow."""
        self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
        self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 12)

    def colour(self, item: T, column: int) -> str:
        """Return the colour of a square to draw before the cell's text, or "" for no square."""
        return ""

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the rows on screen.

        Qt's own painting asks Python for seven roles of each cell, which takes a third of a frame.
        """
        palette, bottom = self.palette(), self.rowAt(self.viewport().height())
        columns = range(self._rows.columnCount())
        edges = tuple((self.columnViewportPosition(c), self.columnWidth(c)) for c in columns)
        look = (edges, self.width(), self.devicePixelRatioF(), self.font().key())
        odd = palette.alternateBase() if self.alternatingRowColors() else palette.base()
        pairs = (
            (palette.base(), palette.text()),
            (odd, palette.text()),
            (palette.highlight(), palette.highlightedText()),
        )
        inks = [(paper.color().rgba(), ink.color().rgba()) for paper, ink in pairs]
        before, self._painted, selection = self._painted, {}, self.selectionModel()
        with QPainter(self.viewport()) as painter:
            for row in range(max(self.rowAt(0), 0), bottom + 1 or len(self.items)):
                item, height = self.items[row], self.rowHeight(row)
                cells = tuple((t, self.colour(item, c)) for c, t in enumerate(self.cells(item)))
                shown = (cells, height, *inks[2 if selection.isRowSelected(row) else row % 2])
                picture = before.get((look, shown)) or self._picture(*shown)
                self._painted[look, shown] = picture
                painter.drawPixmap(0, self.rowViewportPosition(row), picture)

    def _picture(
        self, cells: Sequence[tuple[str, str]], height: int, paper: int, ink: int
    ) -> QPixmap:
        """Draw a row of `cells`, each a text and the colour of its square."""
        place = QRect(0, 0, self.width(), height)
        picture = QPixmap(place.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor.fromRgba(paper))
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            painter.setPen(QColor.fromRgba(ink))
            for column, (text, colour) in enumerate(cells):
                left = self.columnViewportPosition(column)
                place.setLeft(left + _PADDING)
                place.setRight(left + self.columnWidth(column) - 2)
                if colour:
                    painter.fillRect(place.left(), place.center().y() - 4, 9, 9, QColor(colour))
                    place.setLeft(place.left() + 9 + _PADDING)
                short = painter.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideRight, place.width()
                )
                painter.drawText(
                    place, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, short
                )
        return picture

    def tip(self, item: T) -> str:
        return "\n".join(filter(None, self.cells(item)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        down = event.key() == Qt.Key.Key_Down
        if self._gap is not None and self.items and (down or event.key() == Qt.Key.Key_Up):
            row = min(self._gap, len(self.items) - 1) if down else max(self._gap - 1, 0)
            self.selectRow(row)
            self.scrollTo(self.currentIndex())
        elif event.text() and event.text().isprintable():
            # Letters are commands in this window, not a search.
            event.ignore()
        else:
            super().keyPressEvent(event)

    def _selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection().toList()
        return sorted({row for each in ranges for row in range(each.top(), each.bottom() + 1)})

    def _announce(self) -> None:
        if self.selectionModel().hasSelection():
            self._gap = None
        if not self._following:
            self.picked.emit([self.items[row] for row in self._selected_rows()])

    def _replace_items(self, items: Sequence[T]) -> None:
        """Show other items, but keep the scroll position and where the arrow keys go from."""
        old, scrolled, gap = self.items, self.verticalScrollBar().value(), self._gap
        row = min(self._selected_rows(), default=self.currentIndex().row()) if gap is None else gap
        self._rows.beginResetModel()
        self.items, self._gap = items, None
        self._rows.endResetModel()
        # If the row above has changed too, this is another list, and the place means nothing.
        if row == 0 or (0 < row <= len(items) and items[row - 1] == old[row - 1]):
            if gap is None and row < len(items) and items[row] == old[row]:
                keep = QItemSelectionModel.SelectionFlag.NoUpdate
                self.selectionModel().setCurrentIndex(self._rows.index(row, 0), keep)
            else:
                self._gap = row
        self.verticalScrollBar().setValue(scrolled)

    def show_items(self, items: Sequence[T], selected: Iterable[int] = ()) -> None:
        self._following = True
        if items is not self.items:
            self._replace_items(items)
        if (rows := sorted(selected)) != self._selected_rows():
            selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
            for row in rows:
                selection.select(self._rows.index(row, 0), self._rows.index(row, 0))
            if rows:
                self.selectionModel().setCurrentIndex(self._rows.index(rows[0], 0), flags.NoUpdate)
                self.scrollTo(self._rows.index(rows[0], 0))
            self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._following = False
