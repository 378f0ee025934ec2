"""The points table: one row for each test point, with what was entered and what came of it."""

from collections.abc import Sequence

from mugui.document import jobs
from mugui.document.budget import Budget
from mugui.document.table import Value
from mugui.document.views import STAGES, Contents, Point
from mugui.evaluation import summaries
from mugui.evaluation.evaluate import METHODS, PointEvaluation
from mugui.evaluation.rounding import printed
from mugui.gui.editors import cell_text
from mugui.gui.editors.tables import ListTable, NotEditable
from mugui.gui.shell.all_points import Job
from mugui.gui.shell.session import Session
from mugui.gui.widgets.sheet_model import Cell, Change, Column
from mugui.problems import Place
from mugui.text.blocks import read_list, split_block, split_list
from mugui.text.numbers import DecimalSign, brief

_HEAD: dict[Place, Column] = {
    (Point.section,): Column("Section", 17, "Points of one section are printed together."),
    (Point.label,): Column("Point", 9),
    (Point.stage,): Column("Stage", 8, "As found, or as left after an adjustment."),
}
_READINGS_HELP = "Type them with spaces or semicolons between, or paste a block with a row for each point."
_LONGEST_IN_A_CELL = 200


class PointsTable(ListTable):
    def __init__(self, session: Session, job: Job) -> None:
        super().__init__(session)
        self._job = job
        self._keyed: object = None
        self.varied: set[str] = set()
        """Inputs that have a column although no point sets their value yet."""
        self.keys: list[Place] = []
        """Of the columns that take input, within a point."""
        job.evaluated.connect(self.refresh)
        session.opened.connect(self.varied.clear)

    def place(self) -> Place:
        return (Contents.points,)

    def refresh(self) -> None:
        budget, result = self.session.budget, self.session.result_in(self.session.live)
        if self._keyed != (state := (id(budget), frozenset(self.varied))):
            self._keyed, self._budget = state, budget
            varied = self.varied | budget.assigned_at_points
            self.keys = [*_HEAD, *((Point.assigned, name) for name in budget.inputs if name in varied)]
            self.keys += [(Point.readings, name) for name in jobs.read_inputs(budget)]
        name, unit = self.session.result_name, result.measurand.unit if result else self._known_unit()
        self.columns = [
            *(_HEAD.get(key) or self._input_column(key) for key in self.keys),
            Column(_headed(name, unit), 11, "As it is stated.", True),
            Column("U", 7, "The expanded uncertainty; * marks one that was raised to the CMC.", True),
            Column("Limits", 10, is_figure=True),
            Column("TUR", 5, "Test uncertainty ratio: the tolerance over U.", True),
            Column("Verdict", 0),
        ]
        super().refresh()

    def _known_unit(self) -> str:
        return self.session.budget.result(self.session.result_name).unit

    def _input_column(self, key: Place) -> Column:
        heading = _headed(name := str(key[1]), self.session.budget.input(name).unit)
        if key[0] == Point.readings:
            return Column(f"Readings of {heading}", 21, _READINGS_HELP, True)
        return Column(heading, max(8, len(heading)), "Blank takes the input's own value.", True)

    def with_row(self, budget: Budget, row: int) -> Budget:
        return jobs.with_points(budget, row, [jobs.blank_point(budget, row)])

    def without_rows(self, budget: Budget, rows: Sequence[int]) -> Budget:
        budget = super().without_rows(budget, rows)
        return budget if budget.points else budget.put(self.place(), None)

    def blank_cell(self, column: int) -> Cell:
        return Cell(editable=column < len(self.keys), choices=STAGES if column == 2 else ())

    def _evaluated(self, row: int) -> PointEvaluation | None:
        evaluation = self._job.evaluation
        return evaluation.points[row] if evaluation and len(evaluation.points) == self.count() else None

    def stored_cell(self, row: int, column: int) -> Cell:
        point = self._evaluated(row)
        if column >= len(self.keys):
            return self._outcome(point, column - len(self.keys))
        budget, key = self.session.budget, self.keys[column]
        place = (Contents.points, row, *key)
        own = budget.at(place)
        problems = (each.message for each in point.problems if each.place[: len(place)] == place) if point else iter(())
        fallback = STAGES[0] if key == (Point.stage,) else None
        if len(key) == 2:
            fallback = cell_text.shown(
                _abridged(budget.at((Contents.inputs, key[1], "value" if key[0] == Point.assigned else Point.readings)))
            )
        if isinstance(own, tuple) and len(own) > _LONGEST_IN_A_CELL:
            return Cell("", f"n = {len(own)}", False, next(problems, ""))
        derived = fallback or "" if own is None else ""
        return Cell(cell_text.shown(own), derived, True, next(problems, ""), self.blank_cell(column).choices)

    def _outcome(self, point: PointEvaluation | None, position: int) -> Cell:
        result = point.results.get(self.session.result_name) if point else None
        if point and point.problems:
            problem = point.problems[0]
            return Cell("", problem.message, False, f"{problem.where}: {problem.message}") if position == 4 else _BLANK
        if not (point and result):
            return _BLANK
        if not (statement := result.statement):
            return Cell("", f"Needs Run all ({METHODS[result.measurand.method]})" * (position == 4), False)
        spread = " to ".join(map(printed, statement.ends)) if statement.ends else printed(statement.U)
        texts, conformity = (
            [printed(statement.value), spread + "*" * statement.cmc_applied, "", "", ""],
            result.conformity,
        )
        if conformity:
            tur = "" if conformity.tur is None else brief(conformity.tur, 2)
            texts[2:] = summaries.limits_text(conformity.limits), tur, summaries.verdict_text(conformity.verdict)
        if point.notices:
            texts[4] += f"  ⚠ {point.notices[0].code}"
        failed = position == 4 and conformity is not None and conformity.verdict.endswith("fail")
        return Cell("", texts[position], False, "This point does not conform." * failed)

    def with_cell(self, budget: Budget, change: Change, decimal: DecimalSign | None) -> Budget:
        row, column, text = change
        if column >= len(self.keys):
            raise NotEditable
        key, place = self.keys[column], (Contents.points, row, *self.keys[column])
        if key[0] == Point.readings:
            return budget.put(place, read_list(split_list(text), decimal or cell_text.local_decimal_for(text)))
        if key[0] == Point.assigned:
            self.varied.add(str(key[1]))
            return budget.put(place, cell_text.figure(text, decimal))
        return budget.put(
            place, cell_text.words(text.strip().lower().replace(" ", "-") if key == (Point.stage,) else text.strip())
        )

    def paste(self, text: str, rows: Sequence[int], columns: Sequence[int]) -> None:
        """A row of readings, one a cell, goes into the point's one cell for them."""
        block, first = split_block(text), columns[0]
        read = [column for column, key in enumerate(self.keys) if key[0] == Point.readings and column >= first]
        if first in read and self.sends_to_importer(text, holds_readings=True):
            return
        width = max(map(len, block), default=0)
        gathers = (
            read and width != len(columns) and first + width > read[0] + 1 and (len(read) == 1 or read[0] == first)
        )
        if not gathers or not all(";" not in c for line in block for c in line[read[0] - first :]):
            super().paste(text, rows, columns)
            return
        start = read[0] - first
        lines = ([*line[:start], ";".join(line[start:])] for line in block)
        self.change(
            [(rows[0] + i, first + j, cell) for i, line in enumerate(lines) for j, cell in enumerate(line)], "Paste"
        )
        self.session.told.emit(f"Each row gave up to {width - start} readings of {self.keys[read[0]][1]}.")


_BLANK = Cell(editable=False)


def _headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _abridged(value: Value | None) -> Value | None:
    return f"n = {len(value)}" if isinstance(value, tuple) and len(value) > _LONGEST_IN_A_CELL else value
