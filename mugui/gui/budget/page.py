"""The page on which a budget is edited and run."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QTabWidget, QWidget

from mugui.document.views import Contents, ModelEntry
from mugui.evaluation.evaluate import METHODS
from mugui.gui.budget.forms.model import ModelEditor
from mugui.gui.budget.forms.results import ResultsForm
from mugui.gui.budget.panels.base import RunPanel
from mugui.gui.budget.panels.bayes import BayesPanel
from mugui.gui.budget.panels.bounds import BoundsPanel
from mugui.gui.budget.panels.compare import ComparePanel
from mugui.gui.budget.panels.conformity import ConformityPanel
from mugui.gui.budget.panels.gum import GumPanel
from mugui.gui.budget.panels.montecarlo import MonteCarloPanel
from mugui.gui.budget.panels.scope import Scope
from mugui.gui.budget.picker.picker import Picker
from mugui.gui.budget.tables.correlations import CorrelationsPage
from mugui.gui.budget.tables.inputs import InputsTable
from mugui.gui.budget.tables.points_page import PointsPage
from mugui.gui.certificate.form import CertificateForm
from mugui.gui.editors.example_banner import ExampleBanner
from mugui.gui.shell.all_points import Job
from mugui.gui.shell.foot_line import StatementBar
from mugui.gui.shell.session import Session
from mugui.gui.widgets.layouts import column, split
from mugui.gui.widgets.sheet import Sheet
from mugui.problems import Problem


class Workbench(QWidget):
    def __init__(self, session: Session, export: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.example = ExampleBanner(session)
        self.model = ModelEditor(session)
        self._inputs_table = InputsTable(session)
        self.inputs = Sheet(self._inputs_table, "Inputs")
        self.correlations = CorrelationsPage(session)
        self.job = Job(session)
        self.points = PointsPage(session, self.job)
        self.conformity = ConformityPanel(session, self.job)
        self.results = ResultsForm(session)
        self.certificate = CertificateForm(session, export)
        self.picker = Picker(session)
        self.gum = GumPanel(session)
        self.monte_carlo = MonteCarloPanel(session)
        self.bounds = BoundsPanel(session)
        self.bayes = BayesPanel(session)
        self.compare = ComparePanel(session)
        self.scope = Scope(session)
        self.statement_bar = StatementBar(session)

        self.tables = QTabWidget()
        self.tables.addTab(self.inputs, "&Inputs")
        self.tables.addTab(self.correlations, "C&orrelations")
        self.tables.addTab(self.results, "Re&sults")
        self.tables.addTab(self.points, "&Points")
        self.tables.addTab(self.certificate, "Cer&tificate")
        self.panels = QTabWidget()
        self.panels.addTab(self.gum, "&GUM")
        self.run_panels: dict[str, RunPanel] = {}
        for panel in (self.monte_carlo, self.bayes, self.bounds, self.compare):
            self.run_panels[panel.method] = panel
            self.panels.addTab(panel, METHODS.get(panel.method, "Compare"))
        self.panels.addTab(self.conformity, "Co&nformity")
        self.panels.setCornerWidget(self.scope)
        left = split("work", (self.model, 72), (self.tables, 290), (self.panels, 275), vertical=True)
        whole = split("whole", (left, 1020), (self.picker, 330))
        whole.setStretchFactor(0, 1)
        self.setLayout(column(self.example, (whole, 1), self.statement_bar, margin=4))

        self.inputs.selectionModel().currentChanged.connect(self._select_input)
        session.changed.connect(self._select_input)
        session.input_selected.connect(self._show_input)
        self.statement_bar.problem_wanted.connect(self.go_to)

    def finish_editing(self) -> None:
        """Accepts a cell that is still being typed, so that a save or a run includes it."""
        for sheet in self.findChildren(Sheet):
            sheet.finish_editing()

    def run(self, method: str) -> None:
        self.finish_editing()
        self.panels.setCurrentWidget(self.run_panels[method])
        self.run_panels[method].run()

    def run_all(self) -> None:
        self.finish_editing()
        self.tables.setCurrentWidget(self.points)
        self.job.run_all()

    def cancel(self) -> None:
        self.job.worker.cancel()
        for panel in self.run_panels.values():
            panel.cancel()

    def go_to(self, problem: Problem) -> None:
        match problem.place:
            case (Contents.inputs, str(name), *_) if name in self._inputs_table.names:
                self.tables.setCurrentWidget(self.inputs)
                self.inputs.go_to(self._inputs_table.names.index(name), self._inputs_table.column_of(problem.place))
            case (Contents.correlations, int(row), *_):
                self.tables.setCurrentWidget(self.correlations)
                self.correlations.sheet.go_to(row, 0)
            case (Contents.points, int(), *_):
                self.tables.setCurrentWidget(self.points)
                self.points.go_to(problem.place)
            case (Contents.coverage, *_):
                self.scope.coverage.setFocus()
            case (Contents.results, *_) | (Contents.model, ModelEntry.results | ModelEntry.units):
                self.tables.setCurrentWidget(self.results)
                self._session.select_result(str(problem.place[1]))
                self.results.fields.get(str(problem.place[-1]), self.results.choices).setFocus()
            case _:
                self.model.go_to(problem)

    def focus_next_part(self) -> None:
        """Tab moves within a table, so the keyboard needs another way out of it."""
        parts = (self.model, self.tables, self.picker, self.panels)
        entries = (self.model.text, self.tables.currentWidget(), self.picker.knowledge, self.panels.tabBar())
        focus = QApplication.focusWidget()
        current = next((index for index, part in enumerate(parts) if focus and part.isAncestorOf(focus)), -1)
        enabled = [entry for entry in (*entries[current + 1 :], *entries) if entry.isEnabled()]
        (enabled[0] if enabled[0].focusPolicy() != Qt.FocusPolicy.NoFocus else self.tables.tabBar()).setFocus()

    def help_page(self, focus: QWidget | None) -> str:
        pages = {
            self.picker: "distributions",
            self.bounds: "bounds",
            self.points: "jobs",
            self.conformity: "jobs",
            self.results: "jobs",
            self.bayes: "bayes",
            self.compare: "choosing-a-method",
            self.correlations: "bounds",
            self.panels: "methods",
            self.certificate: "certificates",
        }
        return next((page for part, page in pages.items() if focus and part.isAncestorOf(focus)), "window")

    def _select_input(self) -> None:
        names, row = self._inputs_table.names, max(self.inputs.currentIndex().row(), 0)
        self._session.select_input(names[row] if row < len(names) else None)

    def _show_input(self) -> None:
        """A dialog may select an input too, and the table must agree with the picker."""
        names, current = self._inputs_table.names, self.inputs.currentIndex()
        if (name := self._session.input) and name in names and (row := names.index(name)) != max(current.row(), 0):
            self.inputs.setCurrentIndex(self._inputs_table.index(row, max(current.column(), 0)))

    def start(self) -> None:
        self.tables.setCurrentWidget(self.inputs)
        self.inputs.go_to(0, 0)
        self._select_input()
        if not self._session.budget.inputs:
            self.model.text.setFocus()
