"""The model behind a spreadsheet-like table: cells, columns and block changes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from mugui.gui.widgets.layouts import tip
from mugui.text.blocks import split_block

Index = QModelIndex | QPersistentModelIndex
Change = tuple[int, int, str]
"""Row, column and text."""
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_MOST_COMPARED = 500


@dataclass(frozen=True)
class Column:
    heading: str
    width: int
    """In characters; 0 takes what is left."""
    help: str = ""
    is_figure: bool = False
    example: str = ""
    """Shown in an empty cell that is being typed."""
    least: int = 8
    """The width below which one that takes what is left does not shrink."""
    takes_formulas: bool = False


@dataclass(frozen=True)
class Cell:
    text: str = ""
    """What the user entered, and edits."""
    derived: str = ""
    """What the program worked out; shown before the text, or in its place."""
    editable: bool = True
    problem: str = ""
    choices: Sequence[str] = ()
    bar: float | None = None
    doubt: str = ""
    padding: str = ""
    """Blank space behind a figure, which lines up the decimal signs; or its unit, where the heading has none."""
    note: str = ""
    """Marked by a corner, as in a spreadsheet."""

    @property
    def shown(self) -> str:
        return f"{self.derived} = {self.text}" if self.text and self.derived else self.text or self.derived

    @property
    def marked(self) -> str:
        return f"✖ {self.shown}" if self.problem else f"? {self.shown}" if self.doubt else self.shown


class SheetModel(QAbstractTableModel):
    """Read-only, unless a subclass takes changes."""

    columns: Sequence[Column] = ()
    is_editable = has_blank_row = False

    def __init__(self) -> None:
        super().__init__()
        self._shape = 0, 0
        self._bases: dict[int, Sequence[object] | None] = {}
        self._headed: Sequence[Column] = ()
        self._cells: dict[tuple[int, int], Cell] = {}

    def count(self) -> int:
        raise NotImplementedError

    def cell(self, row: int, column: int) -> Cell:
        raise NotImplementedError

    def basis(self, row: int) -> Sequence[object] | None:
        """For each column, all that the cell depends on, if that is quicker to compare than the cell is to make."""
        return None

    def names(self) -> Sequence[str]:
        """What a formula may mention."""
        return ()

    def change(self, changes: Sequence[Change], label: str) -> None:
        """Apply these as one step of undo."""

    def draft(self, change: Change | None) -> None:
        """A cell is being typed; None when that ends."""

    def paste(self, text: str, rows: Sequence[int], columns: Sequence[int]) -> None:
        """At the selection's corner. One cell fills the whole selection."""
        block = split_block(text)
        if len(block) == 1 and len(block[0]) == 1:
            block = [block[0] * len(columns)] * len(rows)
        changes = [(rows[0] + i, columns[0] + j, text) for i, line in enumerate(block) for j, text in enumerate(line)]
        self.change(changes, "Paste")

    def insert_row(self, row: int) -> None:
        """Before this one."""

    def delete_rows(self, rows: Sequence[int]) -> None:
        """As one step of undo."""

    def refresh(self) -> None:
        """Take up the data as it now is, without a reset, which would close the editor and lose the selection."""
        bases, self._bases = self._bases, {}
        seen, self._cells, headed, self._headed = self._cells, {}, self._headed, list(self.columns)
        (old_rows, old_columns), rows, columns = self._shape, self.count() + self.has_blank_row, len(self.columns)
        if columns > old_columns:
            self.beginInsertColumns(_ROOT, old_columns, columns - 1)
            self._shape = old_rows, columns
            self.endInsertColumns()
        elif columns < old_columns:
            self.beginRemoveColumns(_ROOT, columns, old_columns - 1)
            self._shape = old_rows, columns
            self.endRemoveColumns()
        if rows != old_rows:
            grows = rows > old_rows
            (self.beginInsertRows if grows else self.beginRemoveRows)(
                _ROOT, min(rows, old_rows), max(rows, old_rows) - 1
            )
            self._shape = rows, columns
            (self.endInsertRows if grows else self.endRemoveRows)()
        if not (rows and columns):
            return
        if (rows, columns) != (old_rows, old_columns) or headed != self._headed or len(seen) > _MOST_COMPARED:
            self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)
            return
        # Painting costs far more than comparing, so only the cells that were on show and have changed are announced.
        for key, cell in seen.items():
            before, now = bases.get(key[0]), self._basis_of(key[0])
            if before and now and before[key[1]] == now[key[1]]:
                self._cells[key] = cell
            elif self._at(key) != cell:
                self.dataChanged.emit(index := self.index(*key), index)

    def at(self, index: Index) -> Cell:
        return self._at((index.row(), index.column()))

    def _basis_of(self, row: int) -> Sequence[object] | None:
        if row not in self._bases:
            self._bases[row] = self.basis(row)
        return self._bases[row]

    def _at(self, key: tuple[int, int]) -> Cell:
        if key not in self._cells:
            self._basis_of(key[0])
            exists = 0 <= key[0] < self.count() + self.has_blank_row and 0 <= key[1] < len(self.columns)
            self._cells[key] = self.cell(*key) if exists else Cell(editable=False)
        return self._cells[key]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._shape[0]

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._shape[1]

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return (section + 1 if section < self.count() else "+") if role == _Role.DisplayRole else None
        if section < len(self.columns) and role in (_Role.DisplayRole, _Role.ToolTipRole):
            column = self.columns[section]
            return column.heading if role == _Role.DisplayRole else tip(column.help or column.heading)
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self.at(index).editable else _READ_ONLY

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        cell = self.at(index)
        if role == _Role.EditRole:
            return cell.text
        if role == _Role.DisplayRole:
            return cell.marked
        return (
            tip(cell.problem or cell.doubt or f"{cell.shown}\n{cell.note}".strip())
            if role == _Role.ToolTipRole
            else None
        )

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if value != self.at(index).text or self.at(index).problem:
            self.change([(index.row(), index.column(), str(value))], "Edit cell")
        return True


class Listing(SheetModel):
    """Rows of results."""

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self.columns = columns
        self._count = 0
        self._line: Callable[[int], Sequence[str | Cell]] = lambda _: ()

    def show_rows(self, count: int, line: Callable[[int], Sequence[str | Cell]]) -> None:
        """A row is made only when it is on show."""
        self._count, self._line = count, line
        self.refresh()

    def count(self) -> int:
        return self._count

    def cell(self, row: int, column: int) -> Cell:
        entry = self._line(row)[column]
        return entry if isinstance(entry, Cell) else Cell(entry, editable=False)


def share_cell(share: float) -> Cell:
    return Cell(f"{100 * share:.1f} %", editable=False, bar=share)


@lru_cache(maxsize=4096)
def decimals_of(figure: str) -> int:
    """The characters from the decimal point on."""
    return len(found[0]) if (found := re.search(r"\.[0-9]*$", figure)) else 0


def padding_for(figure: str, decimals: int) -> str:
    """Spaces as wide as a digit, and one as wide as the point where the figure has none."""
    own = decimals_of(figure)
    return "\u2008" * (not own and decimals > 0) + "\u2007" * (decimals - max(own, 1))
