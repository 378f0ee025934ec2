"""The plan of points: one row for each, with what the budget gives there. The readings are taken under Measure."""

from collections.abc import Sequence

from mugui.document import jobs
from mugui.document.budget import Budget
from mugui.document.places import problem_text
from mugui.document.views import AS_FOUND, STAGES, Contents, Point
from mugui.evaluation.evaluate import PointEvaluation
from mugui.gui.editors import cell_text, outcomes
from mugui.gui.editors.tables import ListTable, NotEditable
from mugui.gui.shell.all_points import AllPoints
from mugui.gui.shell.session import Session
from mugui.gui.widgets.sheet_model import Cell, Change, Column
from mugui.problems import Place
from mugui.text.numbers import DecimalSign, brief

_SECTION, _STAGE = (Point.section,), (Point.stage,)
_BLANK = Cell(editable=False)


class PointsTable(ListTable):
    def __init__(self, session: Session, all_points: AllPoints) -> None:
        super().__init__(session)
        self._all_points = all_points
        self.varied: set[str] = set()
        """Inputs that have a column although no point sets their value yet."""
        self.keys: list[Place] = []
        """Of the columns that take input, within a point."""
        all_points.evaluated.connect(self.refresh)
        session.opened.connect(self.varied.clear)

    def place(self) -> Place:
        return (Contents.points,)

    def refresh(self) -> None:
        budget, name = self.session.budget, self.session.result_name
        result = self.session.result_in(self.session.live)
        longest = max((len(point.section) for point in budget.points), default=0)
        entered: dict[Place, Column] = {
            _SECTION: Column(
                "Section", min(max(longest, 14), 40), "Points of one section are read and printed together."
            ),
            (Point.label,): Column("Point", 10),
            _STAGE: Column("Stage", 8, "As found, or as left after an adjustment."),
        }
        for each, entry in budget.inputs.each():
            if each in self.varied or each in budget.assigned_at_points:
                heading = outcomes.headed(each, entry.unit)
                entered[Point.assigned, each] = Column(
                    heading, max(9, len(heading)), "Blank takes the input's own value.", True
                )
        self.keys = list(entered)
        self.columns = [
            *entered.values(),
            Column(
                outcomes.headed(name, result.measurand.unit if result else budget.result(name).unit),
                11,
                "As it is stated.",
                True,
            ),
            Column("U", 8, outcomes.U_HELP, True),
            Column("Limits", 11, is_figure=True),
            Column("TUR", 5, "Test uncertainty ratio: the tolerance over U.", True),
            Column("Verdict", 0, least=14),
        ]
        super().refresh()

    def with_row(self, budget: Budget, row: int) -> Budget:
        return jobs.with_points(budget, row, [jobs.blank_point(budget, row)])

    def without_rows(self, budget: Budget, rows: Sequence[int]) -> Budget:
        budget = super().without_rows(budget, rows)
        return budget if budget.points else budget.put(self.place(), None)

    def blank_cell(self, column: int) -> Cell:
        return Cell(
            editable=column < len(self.keys), choices=STAGES if self.keys[column : column + 1] == [_STAGE] else ()
        )

    def stored_cell(self, row: int, column: int) -> Cell:
        point = self._all_points.point(row)
        if column >= len(self.keys):
            return self._outcome(point, column - len(self.keys)) if point else _BLANK
        budget, key = self.session.budget, self.keys[column]
        own = budget.at(place := budget.point(row).at(*key))
        problems = (each.message for each in (point.problems if point else ()) if each.place[: len(place)] == place)
        fallback = cell_text.shown(budget.input(str(key[1])).value) if key[1:] else AS_FOUND * (key == _STAGE)
        return Cell(
            cell_text.shown(own),
            fallback if own is None else "",
            True,
            next(problems, ""),
            self.blank_cell(column).choices,
        )

    def _outcome(self, point: PointEvaluation, position: int) -> Cell:
        result = point.results.get(self.session.result_name)
        if position == 4:
            faults = [problem_text(self.session.budget, each) for each in point.problems if not each.waits]
            text = "Not read yet" if point.waits else outcomes.verdict(point) + "  ⚠" * bool(point.notices)
            return Cell(
                "", faults[0] if faults else text, False, faults[0] if faults else "It does not conform." * point.fails
            )
        tur = result.conformity.tur if result and result.conformity else None
        return Cell("", (*outcomes.figures(result), "" if tur is None else brief(tur, 2))[position], False)

    def with_cell(self, budget: Budget, change: Change, decimal: DecimalSign | None) -> Budget:
        row, column, text = change
        if column >= len(self.keys):
            raise NotEditable
        place = budget.point(row).at(*(key := self.keys[column]))
        if key[0] == Point.assigned:
            self.varied.add(str(key[1]))
            return budget.put(place, cell_text.figure(text, decimal))
        return budget.put(
            place, cell_text.words(text.strip().lower().replace(" ", "-") if key == _STAGE else text.strip())
        )
