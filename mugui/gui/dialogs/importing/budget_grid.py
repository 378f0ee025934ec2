"""A sheet's cells, with the parts that make the budget named in its margins."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont

from mugui.gui.widgets.layouts import tip
from mugui.gui.widgets.theme import colours
from mugui.importers.sheets.mapping import Mapping
from mugui.importers.sheets.view import View
from mugui.text.workbook import cell_name

_Index = QModelIndex | QPersistentModelIndex
_Data = Qt.ItemDataRole


class MarkedGrid(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._view: View | None = None
        self._mapping = Mapping()
        self._rows: set[int] = set()

    def show(self, view: View | None) -> None:
        self.beginResetModel()
        self._view = view
        self.endResetModel()

    def mark(self, mapping: Mapping) -> None:
        self._mapping, self._rows = mapping, set(mapping.rows)
        if (height := self.rowCount()) and (width := self.columnCount()):
            self.dataChanged.emit(self.index(0, 0), self.index(height - 1, width - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, width - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, height - 1)

    def rowCount(self, parent: _Index | None = None) -> int:
        return self._view.height if self._view else 0

    def columnCount(self, parent: _Index | None = None) -> int:
        return self._view.width if self._view else 0

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Data.DisplayRole) -> Any:
        if role != _Data.DisplayRole:
            return None
        mapping, is_column = self._mapping, orientation == Qt.Orientation.Horizontal
        name = cell_name(1, section + 1)[:-1] if is_column != mapping.across else str(section + 1)
        if is_column:
            return f"{name}\n{next((each.value for each, at in mapping.columns.items() if at == section), '')}"
        if section in self._rows:
            times = mapping.times.get(section, 1)
            return f"{name}  ✓ source" + f" × {times}" * (times > 1)
        if mapping.total and section == mapping.total[0]:
            return f"{name}  Σ total"
        return f"{name}  heading" if section in mapping.headings else name

    def data(self, index: _Index, role: int = _Data.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        text = self._view.text(row, column) if self._view else ""
        is_total = (row, column) == self._mapping.total
        is_read = is_total or (row in self._rows and column in self._mapping.columns.values())
        if role == _Data.DisplayRole:
            return "Σ " * is_total + " ".join(text[:200].split())
        if role == _Data.ToolTipRole:
            return tip(text[:1000])
        if role == _Data.FontRole and is_total:
            font = QFont()
            font.setBold(True)
            return font
        if role == _Data.BackgroundRole and is_read:
            ground = QColor(colours().series[is_total])
            ground.setAlpha(45)
            return ground
        return None
