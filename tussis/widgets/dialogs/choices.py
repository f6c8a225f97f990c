"""A list with tick boxes, in which some cells are drop-down choices."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

Index = QModelIndex | QPersistentModelIndex
# Gives the choices of the cell in a row and column. A cell without any cannot be changed.
Options = Callable[[QTreeWidgetItem, int], Sequence[str]]
_ARROW = 20


class _Chooser(QStyledItemDelegate):
    """Makes a drop-down only for the cell in use, because there can be thousands of rows."""

    def __init__(self, tree: QTreeWidget, options: Options) -> None:
        super().__init__(tree)
        self._tree, self._options = tree, options

    def _of(self, index: Index) -> Sequence[str]:
        return self._options(self._tree.itemFromIndex(index), index.column())

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(_ARROW + 12, 8)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if self._of(index):
            place = self._tree.visualRect(index)
            place.setLeft(place.right() - _ARROW)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, "▾")

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if not (options := self._of(index)):
            return None  # type: ignore[return-value]  # Qt's way to say that there is no editor
        box = QComboBox(parent)
        box.setAccessibleName(
            str(index.model().headerData(index.column(), Qt.Orientation.Horizontal))
        )
        box.addItems(options)
        box.activated.connect(lambda _: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        editor.setCurrentText(index.data())

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        model.setData(index, editor.currentText())


class ChoiceList(QTreeWidget):
    def __init__(self, titles: Sequence[str], options: Options) -> None:
        super().__init__()
        self.setHeaderLabels(titles)
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.setUniformRowHeights(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        self.setItemDelegate(_Chooser(self, options))

    def add(
        self,
        texts: Sequence[str],
        *,
        ticked: bool | None = None,
        under: QTreeWidgetItem | None = None,
    ) -> QTreeWidgetItem:
        item = QTreeWidgetItem(under or self.invisibleRootItem(), texts)
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        if ticked is not None:
            item.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        return item

    def fit_columns(self, widest: int) -> None:
        for column in range(self.columnCount() - 1):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column), widest))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Open a cell's choices at the first click, as any drop-down does."""
        super().mouseReleaseEvent(event)
        if isinstance(box := self.indexWidget(self.currentIndex()), QComboBox):
            box.showPopup()


def is_ticked(item: QTreeWidgetItem) -> bool:
    return item.checkState(0) == Qt.CheckState.Checked
