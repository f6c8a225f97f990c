"""A plain table of text, for lists that can grow to tens of thousands of rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from tussis.widgets.parts import plain_tip

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
_TEXT, _ICON, _TIP = _ROLES = tuple(
    role.value
    for role in (
        Qt.ItemDataRole.DisplayRole,
        Qt.ItemDataRole.DecorationRole,
        Qt.ItemDataRole.ToolTipRole,
    )
)


class _Rows(QAbstractTableModel):
    def __init__(self, table: "Table[Any]", titles: Sequence[str]) -> None:
        super().__init__(table)
        self._table, self._titles = table, titles
        self._last: tuple[object, Sequence[str]] = (None, ())

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self._table.items)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self._titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        across = orientation == Qt.Orientation.Horizontal
        return self._titles[section] if across and role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> str | QIcon | None:
        # Qt asks for seven roles of every cell that it paints.
        if role not in _ROLES:
            return None
        item = self._table.items[index.row()]
        if role == _TEXT:
            if self._last[0] is not item or not index.column():
                self._last = (item, self._table.cells(item))
            return self._last[1][index.column()]
        return (
            self._table.icon(item, index.column())
            if role == _ICON
            else plain_tip(self._table.tip(item))
        )


class Table(QTableView, Generic[T]):
    """Cells are made only for the rows on screen. `picked` tells of the user's selections."""

    picked = Signal(list)

    def __init__(
        self, titles: Sequence[str], cells: Callable[[T], Sequence[str]], stretch: int
    ) -> None:
        super().__init__()
        self.items: Sequence[T] = ()
        self.cells = cells
        self._rows = _Rows(self, titles)
        self._following = False
        self.setModel(self._rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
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
        """Fitting a column to its cells takes milliseconds, after every edit."""
        self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
        self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 12)

    def icon(self, item: T, column: int) -> QIcon | None:
        return None

    def tip(self, item: T) -> str:
        return "\n".join(filter(None, self.cells(item)))

    def keyboardSearch(self, search: str) -> None:
        """Letters are commands in this window, not a search."""

    def _selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection().toList()
        return sorted({row for each in ranges for row in range(each.top(), each.bottom() + 1)})

    def _announce(self) -> None:
        if not self._following:
            self.picked.emit([self.items[row] for row in self._selected_rows()])

    def show_items(self, items: Sequence[T], selected: Iterable[int] = ()) -> None:
        self._following = True
        if items is not self.items:
            place = self.verticalScrollBar().value()
            self._rows.beginResetModel()
            self.items = items
            self._rows.endResetModel()
            self.verticalScrollBar().setValue(place)
        if (rows := sorted(selected)) != self._selected_rows():
            selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
            for row in rows:
                selection.select(self._rows.index(row, 0), self._rows.index(row, 0))
            if rows:
                self.selectionModel().setCurrentIndex(self._rows.index(rows[0], 0), flags.NoUpdate)
                self.scrollTo(self._rows.index(rows[0], 0))
            self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._following = False
