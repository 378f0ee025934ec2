"""Says that the open budget's figures are made up, until the user says that they are their own."""

from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mugui.document.views import Contents
from mugui.gui.shell.session import Session
from mugui.gui.widgets.dialogs import ask
from mugui.gui.widgets.layouts import button, label, row
from mugui.gui.widgets.theme import colours
from mugui.problems import listed

_QUESTION = (
    "Are all the figures in this budget now your laboratory's own: every uncertainty, tolerance, CMC and reading{}?\n\n"
    "Certificates from it will then no longer be marked as drafts for being an example."
)


class ExampleBanner(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.own_button = button("The figures are now our own…", self._clear)
        text = label(" ⚠ The figures in this budget are examples, so its certificates are drafts.")
        self.setLayout(row((text, 1), self.own_button, margin=3))
        self.hide()
        session.changed.connect(lambda: self.setVisible(session.budget.is_example))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().caution_ground))

    def _clear(self) -> None:
        tables = listed(name for name, entry in self._session.budget.lookups.each() if not entry.standard)
        if ask(
            self,
            _QUESTION.format(f", and the rows of {tables} under Tables" * bool(tables)),
            ["&Yes, they are our own"],
        ):
            self._session.edit(self._session.budget.put((Contents.example,), None), "Adopt the figures")
