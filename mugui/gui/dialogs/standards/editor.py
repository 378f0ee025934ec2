"""The form of one standard."""

import contextlib

from PySide6.QtWidgets import QLineEdit, QWidget

from mugui.document.keys import FIGURE
from mugui.document.standard import LABELS, shown
from mugui.document.table import EMPTY, Table, Value
from mugui.document.views import StandardEntry
from mugui.gui.widgets.layouts import form
from mugui.problems import TextError
from mugui.text.numbers import parse_number

_HINTS = {
    StandardEntry.calibrated: "year-month-day",
    StandardEntry.due: "year-month-day",
    StandardEntry.value: "empty if it has no one value",
    StandardEntry.expanded: "a figure, or as 3 ppm of V_set + 1 µV",
    StandardEntry.drift: "a figure, or as 2 ppm",
}


class StandardEditor(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.identity = QLineEdit()
        self.fields = {key: QLineEdit(placeholderText=_HINTS.get(key, "")) for key in LABELS}
        self.stored: Table | None = None
        """What the register held when the typing began."""
        self._shown = EMPTY
        self.setLayout(form(("Id", self.identity), *((LABELS[key], field) for key, field in self.fields.items())))

    @property
    def is_modified(self) -> bool:
        return any(map(self._is_typed, self.fields))

    def show_standard(self, identity: str, standard: StandardEntry, stored: Table | None) -> None:
        self.identity.setText(identity)
        self.identity.setReadOnly(bool(identity))
        self.stored, self._shown = stored, standard
        for key, field in self.fields.items():
            field.setText(shown(standard.get(key)))
            field.setCursorPosition(0)

    def rebase(self, stored: Table | None) -> None:
        """Takes in another workstation's changes, except in the fields that were typed in here."""
        self.stored = stored
        if stored is not None:
            for key, field in self.fields.items():
                if not self._is_typed(key):
                    field.setText(shown(stored.get(key)))
            self._shown = stored

    def typed(self) -> Table:
        return Table({key: self._value(key) for key, field in self.fields.items() if field.text().strip()})

    def _is_typed(self, key: str) -> bool:
        return self.fields[key].text() != shown(self._shown.get(key))

    def _value(self, key: str) -> Value:
        text = self.fields[key].text().strip()
        if StandardEntry.shapes()[key] == FIGURE:
            with contextlib.suppress(TextError):
                return parse_number(text)
        return text
