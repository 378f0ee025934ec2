"""One input's readings, as a column."""

from collections.abc import Sequence

from mugui.document import edits
from mugui.document.budget import Budget
from mugui.document.table import Value
from mugui.document.views import InputEntry
from mugui.gui.editors import cell_text, pasting
from mugui.gui.editors.tables import ListTable
from mugui.gui.widgets.sheet_model import Cell, Change, Column
from mugui.problems import Place
from mugui.progress import Cancelled
from mugui.text.blocks import read_list, split_list
from mugui.text.numbers import DecimalSign


class ReadingsTable(ListTable):
    blank = ""
    columns = (Column("Reading", 0, "Type them, or paste a row or a column.", True),)

    def place(self) -> Place:
        return edits.place_of(self.session.budget, self.session.point, self.session.input or "", InputEntry.readings)

    def entries(self, budget: Budget) -> tuple[Value, ...]:
        """A point that has no readings of its own shows the input's."""
        own = budget.at(self.place())
        return own if isinstance(own, tuple) else budget.input(self.session.input or "").readings

    def rows_in(self, budget: Budget) -> int:
        return len(self.entries(budget))

    def stored_cell(self, row: int, column: int) -> Cell:
        entry = self.entries(self.session.budget)[row]
        problem = (
            self.problem((*self.place(), row)) or "This is not a number." if isinstance(entry, str) and entry else ""
        )
        return Cell(cell_text.shown(entry), problem=problem)

    def with_cell(self, budget: Budget, change: Change, decimal: DecimalSign | None) -> Budget:
        """Several typed into one cell get a row each."""
        row, _, text = change
        entries, values = (
            self.entries(budget),
            read_list(split_list(text), decimal or cell_text.local_decimal_for(text)),
        )
        return budget.put(self.place(), (*entries[:row], *(values or ("",)), *entries[row + 1 :]))

    def change(self, changes: Sequence[Change], label: str) -> None:
        if all(not text.strip() for _, _, text in changes):
            self.delete_rows([row for row, _, _ in changes])
        else:
            super().change(changes, label)

    def paste(self, text: str, rows: Sequence[int], columns: Sequence[int]) -> None:
        """A row, a column or a block, over the readings from the selection on."""
        if pasting.sent_to_importer(self.session, text, holds_readings=True):
            return
        try:
            decimal = pasting.decimal_sign(figures := split_list(text))
        except Cancelled:
            return
        pasted = read_list(figures, decimal or cell_text.local_decimal_for(text))
        entries = self.entries(self.session.budget)
        entries = (*entries[: rows[0]], *pasted, *entries[rows[0] + max(len(pasted), len(rows)) :])
        self.session.edit(self.session.budget.put(self.place(), entries), "Paste readings")
