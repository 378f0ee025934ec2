"""The plan of points with its commands."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from mugui.document import jobs
from mugui.document.views import Contents, Point
from mugui.gui.budget.tables.points import PointsTable
from mugui.gui.shell.all_points import AllPoints
from mugui.gui.shell.session import Session
from mugui.gui.widgets.layouts import button, column, label, row
from mugui.gui.widgets.sheet import Sheet
from mugui.problems import Place


class PlanPage(QWidget):
    def __init__(self, session: Session, all_points: AllPoints) -> None:
        super().__init__()
        self._session = session
        self.table = PointsTable(session, all_points)
        self.sheet = Sheet(self.table, "Points")
        self._point = 0
        self.vary = QPushButton("Vary an input")
        self.vary.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(self._list_inputs, menu))
        self.run_button = button(
            "Run all", all_points.run, explanation="Monte Carlo, and each stated method, at every point"
        )
        hint = label("Readings are entered under Measure.", muted=True)
        self.setLayout(column((self.sheet, 1), row(self.vary, self.run_button, None, hint, margin=3)))
        self.setFocusProxy(self.sheet)
        self.sheet.selectionModel().currentRowChanged.connect(lambda index: session.select_point(index.row()))
        session.changed.connect(self._follow_selection)
        session.opened.connect(lambda: self.sheet.setCurrentIndex(self.table.index(0, 0)))

    def go_to(self, place: Place) -> None:
        keys = self.table.keys
        self.sheet.go_to(int(place[1]), keys.index(place[2:4]) if place[2:4] in keys else 0)

    def _list_inputs(self, menu: QMenu) -> None:
        menu.clear()
        read = jobs.read_inputs(self._session.budget)
        for name, entry in self._session.budget.inputs.each():
            if jobs.takes_value(entry) and name not in read and (Point.assigned, name) not in self.table.keys:
                menu.addAction(name.replace("&", "&&"), partial(self._add_column, name))

    def _add_column(self, name: str) -> None:
        self.table.varied.add(name)
        self.table.refresh()
        self.go_to((Contents.points, self._session.point, Point.assigned, name))

    def _follow_selection(self) -> None:
        """The cursor follows a point chosen elsewhere; a row that typing has just created becomes the point."""
        current, moved = self.sheet.currentIndex(), self._point != self._session.point
        self._point = self._session.point
        if moved and current.row() != self._point:
            self.sheet.setCurrentIndex(self.table.index(self._point, max(current.column(), 0)))
        elif not moved and self.sheet.hasFocus():
            self._session.select_point(current.row())
