"""The points table with its commands and the job's overall verdict."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QProgressBar, QPushButton, QWidget

from mugui.document import jobs
from mugui.document.views import Contents, Point
from mugui.evaluation.stages import overall_text
from mugui.gui.budget.tables.points import PointsTable
from mugui.gui.shell.all_points import Job
from mugui.gui.shell.session import Session
from mugui.gui.widgets.layouts import button, column, label, row
from mugui.gui.widgets.sheet import Sheet
from mugui.problems import Place, TextError


class PointsPage(QWidget):
    def __init__(self, session: Session, job: Job) -> None:
        super().__init__()
        self._session, self._job = session, job
        self.table = PointsTable(session, job)
        self.sheet = Sheet(self.table, "Points")
        self.sheet.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.sheet.addAction("Repeat as left", self.repeat_as_left)
        self.overall = label(bold=True)
        self.run_button = button("Run all", self._run_or_cancel)
        self.run_button.setToolTip("Monte Carlo, and each result's stated method, at every point")
        self._progress = QProgressBar()
        self._progress.hide()
        self._point = 0
        self.vary = QPushButton("Vary an input")
        self.vary.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(self._list_inputs, menu))
        commands = self.vary, button("Repeat as left", self.repeat_as_left), self.run_button
        self.setLayout(column((self.sheet, 1), row(*commands, (self._progress, 1), None, self.overall, margin=2)))
        self.setFocusProxy(self.sheet)
        self.sheet.selectionModel().currentRowChanged.connect(lambda index: session.select_point(index.row()))
        session.changed.connect(self._follow_selection)
        session.opened.connect(lambda: self.sheet.setCurrentIndex(self.table.index(0, 0)))
        job.evaluated.connect(lambda: self.overall.setText(overall_text(job.evaluation) if job.evaluation else ""))
        job.worker.busy_changed.connect(self._show_busy)
        job.worker.progressed.connect(lambda fraction: self._progress.setValue(round(100 * fraction)))

    def go_to(self, place: Place) -> None:
        keys = self.table.keys
        self.sheet.go_to(int(place[1]), keys.index(place[2:4]) if place[2:4] in keys else 0)

    def repeat_as_left(self) -> None:
        self.sheet.finish_editing()
        rows = [row for row in self.sheet.selected()[0] if row < self.table.count()]
        try:
            self._session.edit(jobs.repeated_as_left(self._session.budget, rows), "Repeat as left")
        except TextError as error:
            self._session.told.emit(str(error))
        else:
            self.sheet.scrollToBottom()

    def _run_or_cancel(self) -> None:
        self.sheet.finish_editing()
        (self._job.worker.cancel if self._job.worker.is_busy else self._job.run_all)()

    def _show_busy(self, busy: bool) -> None:
        self.run_button.setText("Cancel" if busy else "Run all")
        self._progress.reset()
        self._progress.setVisible(busy)

    def _list_inputs(self, menu: QMenu) -> None:
        menu.clear()
        inputs = self._session.budget.inputs
        for name in inputs:
            if jobs.takes_value(inputs.entry(name)) and not {(Point.assigned, name), (Point.readings, name)} & set(
                self.table.keys
            ):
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
        elif not moved:
            self._session.select_point(current.row())
