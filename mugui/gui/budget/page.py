"""The page on which a budget is edited and run."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget, QToolButton, QWidget

from mugui.document.views import Contents, InputEntry, ModelEntry, Point
from mugui.evaluation.evaluate import METHODS
from mugui.gui.budget.example_banner import ExampleBanner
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
from mugui.gui.budget.tables.plan_page import PlanPage
from mugui.gui.shell.workspace import Host, Page
from mugui.gui.widgets.icons import Icon
from mugui.gui.widgets.layouts import column, holding, row, split
from mugui.gui.widgets.sheet import Sheet
from mugui.problems import Problem


class BudgetPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        session = self.session
        self.example = ExampleBanner(session)
        self.model = ModelEditor(session)
        self._inputs_table = InputsTable(session)
        self.inputs = Sheet(self._inputs_table, "Inputs")
        self.correlations = CorrelationsPage(session)
        self.results = ResultsForm(session)
        self.points = PlanPage(session, host.all_points)
        self.picker = Picker(session)
        self.gum = GumPanel(session)
        self.monte_carlo = MonteCarloPanel(session)
        self.bayes = BayesPanel(session)
        self.bounds = BoundsPanel(session)
        self.compare = ComparePanel(session)
        self.conformity = ConformityPanel(session, host.all_points)
        self.scope = Scope(session)
        self.enlarge = QToolButton(autoRaise=True)
        self.enlarge.setCheckable(True)
        self.enlarge.setToolTip("The panel fills the workspace (F11)")
        self.enlarge.setAccessibleName("The panel fills the workspace")
        self._enlarge_icon = Icon(self.enlarge, "arrow-expand", self)

        self.tables = QTabWidget()
        self.tables.addTab(self.inputs, "&Inputs")
        self.tables.addTab(self.correlations, "C&orrelations")
        self.tables.addTab(self.results, "Re&sults")
        self.tables.addTab(self.points, "&Points")
        self.panels = QTabWidget()
        self.panels.addTab(self.gum, "&GUM")
        self.run_panels: dict[str, RunPanel] = {}
        for panel in (self.monte_carlo, self.bayes, self.bounds, self.compare):
            self.run_panels[panel.method] = panel
            self.panels.addTab(panel, METHODS.get(panel.method, "Compare"))
        self.panels.addTab(self.conformity, "Co&nformity")
        self._corners = row(self.scope), row(self.enlarge)
        for tabs, corner in zip((self.tables, self.panels), self._corners, strict=True):
            tabs.setCornerWidget(holding(corner))
        left = split("work", (self.model, 64), (self.tables, 290), (self.panels, 270), vertical=True)
        whole = split("whole", (left, 960), (self.picker, 300))
        whole.setStretchFactor(0, 1)
        self.setLayout(column(self.example, (whole, 1), margin=6))

        self.inputs.selectionModel().currentChanged.connect(self._select_input)
        self.tables.currentChanged.connect(self._arrange)
        self.enlarge.toggled.connect(self._arrange)
        self.panels.tabBarDoubleClicked.connect(self.enlarge.toggle)
        session.changed.connect(self._select_input)
        session.input_selected.connect(self._show_input)

    def begin(self) -> None:
        self._show_table(self.inputs)
        self.inputs.go_to(0, 0)
        self._select_input()
        if not self.session.budget.inputs:
            self.model.text.setFocus()

    def parts(self) -> Sequence[tuple[QWidget, QWidget]]:
        table = self.tables.currentWidget()
        return [
            (self.model, self.model.text),
            (
                self.tables,
                table if table.focusPolicy() != Qt.FocusPolicy.NoFocus or table.focusProxy() else self.tables.tabBar(),
            ),
            (self.picker, self.picker.knowledge),
            (self.panels, self.panels.tabBar()),
        ]

    def run(self) -> None:
        """The panel on show, or else the method that the result states."""
        panel, stated = self.panels.currentWidget(), self.session.budget.result(self.session.result_name).method
        self.run_method(panel.method if isinstance(panel, RunPanel) else stated if stated in self.run_panels else "mc")

    def run_method(self, method: str) -> None:
        self.panels.setCurrentWidget(self.run_panels[method])
        self.run_panels[method].run()

    def focus_picker(self) -> None:
        self._show_table(self.inputs)
        self.picker.knowledge.setFocus()

    def go_to(self, problem: Problem) -> None:
        names = self._inputs_table.names
        match problem.place:
            case (Contents.bayes, *_) | (Contents.points, int(), Point.prior, *_):
                self.panels.setCurrentWidget(self.bayes)
                self.bayes.form.kind.setFocus()
            case (Contents.points, int(point), Point.readings, str(name), *_) if name in names:
                self.session.select_point(point)
                self.go_to(Problem(self.session.budget.input(name).at(InputEntry.readings), ""))
            case (Contents.inputs, *rest):
                self._show_table(self.inputs)
                if rest and rest[0] in names:
                    self.inputs.go_to(names.index(str(rest[0])), self._inputs_table.column_of(problem.place))
            case (Contents.correlations, int(index), *_):
                self._show_table(self.correlations)
                self.correlations.sheet.go_to(index, 0)
            case (Contents.points, int(), *_):
                self._show_table(self.points)
                self.points.go_to(problem.place)
            case (Contents.coverage, *_):
                self.scope.coverage.setFocus()
            case (Contents.results | Contents.title, *_) | (Contents.model, ModelEntry.results | ModelEntry.units, *_):
                self._show_table(self.results)
                self.results.go_to(problem.place)
            case (Contents.example,):
                self.example.own_button.setFocus()
            case (Contents.standards, *_):
                self.session.told.emit("To update a standard, choose Budget ▸ Reference standards.")
            case _:
                self.enlarge.setChecked(False)
                self.model.go_to(problem)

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
        }
        return next((page for part, page in pages.items() if focus and part.isAncestorOf(focus)), "window")

    def _show_table(self, table: QWidget) -> None:
        self.enlarge.setChecked(False)
        self.tables.setCurrentWidget(table)

    def _arrange(self) -> None:
        """The picker is about an input, so the other tables get its room."""
        is_enlarged = self.enlarge.isChecked()
        self._enlarge_icon.show("arrow-collapse" if is_enlarged else "arrow-expand")
        self._corners[is_enlarged].insertWidget(0, self.scope)
        self.scope.show()
        self.model.setVisible(not is_enlarged)
        self.tables.setVisible(not is_enlarged)
        self.picker.setVisible(not is_enlarged and self.tables.currentWidget() is self.inputs)

    def _select_input(self) -> None:
        names, row = self._inputs_table.names, max(self.inputs.currentIndex().row(), 0)
        self.session.select_input(names[row] if row < len(names) else None)

    def _show_input(self) -> None:
        """A dialog may select an input too, and the table must agree with the picker."""
        names, current = self._inputs_table.names, self.inputs.currentIndex()
        if (name := self.session.input) and name in names and (row := names.index(name)) != max(current.row(), 0):
            self.inputs.setCurrentIndex(self._inputs_table.index(row, max(current.column(), 0)))
