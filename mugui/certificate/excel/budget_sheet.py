"""The uncertainty budgets, as formulas that an assessor can trace from the widths and readings to U."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.content.blocks import Certificate
from mugui.certificate.content.wording import Wording
from mugui.certificate.excel.formulas import InputCells, quotient_of, student_factor
from mugui.certificate.excel.readings_sheet import ReadingsSheet, Series
from mugui.certificate.excel.rf_formulas import estimate_from, rf_quotient_of
from mugui.certificate.excel.sheet import (
    COLUMN_HEADING,
    HEADING,
    INFINITY,
    SMALL,
    TABLE,
    TITLE,
    Across,
    Cell,
    Formula,
    Sheet,
)
from mugui.certificate.excel.working_cells import digits_to_show, figure, heading_of
from mugui.evaluation.comparison import intervals
from mugui.evaluation.evaluate import METHODS, Evaluation, PointEvaluation, Result
from mugui.evaluation.rounding import decimal
from mugui.expressions.units import printed_unit, uncertainty_unit
from mugui.methods.gum import GumResult, Row, whole_dof
from mugui.preparation.preparer import PreparedPoint
from mugui.progress import Monitor

_WIDTHS = {
    "number": 26,
    "input": 62,
    "description": 140,
    "estimate": 100,
    "unit": 42,
    "distribution": 116,
    "width": 64,
    "parameter": 62,
    "divisor": 50,
    "u": 72,
    "dof": 56,
    "sensitivity": 68,
    "contribution": 72,
    "share": 54,
    "term": 64,
}
"""Columns A to O. The formulas below name them by letter."""
_LEFT = ("number", "input", "description", "distribution")
_LABEL_SPAN = 11
"""Totals and covariance terms stand in L and M, under the contributions."""
_NOTE = replace(SMALL, size=9)


def write_budgets(
    worksheet: Worksheet,
    readings: ReadingsSheet,
    certificate: Certificate,
    evaluations: Sequence[Evaluation],
    words: Wording,
    monitor: Monitor,
) -> Sheet:
    sheet = Sheet(worksheet, certificate, list(_WIDTHS.values()), landscape=True)
    sheet.line(words("budget.title"), TITLE)
    sheet.line(words("budget.legend"), _NOTE)
    for index, evaluation in enumerate(evaluations):
        readings.start_budget()
        _write_points(sheet, readings, evaluation, words, monitor.part(index, len(evaluations)))
    return sheet


def _write_points(
    sheet: Sheet, readings: ReadingsSheet, evaluation: Evaluation, words: Wording, monitor: Monitor
) -> None:
    if sheet.results:
        sheet.keep_together(math.inf)
    if evaluation.budget.has_equations:
        equations = ";   ".join(filter(None, map(str.strip, evaluation.budget.equations)))
        sheet.line(words("budget.model", equations=equations))
    for point in evaluation.points:
        monitor.report(point.index / len(evaluation.points))
        own = evaluation.budget.point(point.index).readings
        series = {
            name: readings.series(each, point, name in own)
            for name, each in point.inputs.items()
            if len(each.parameters.readings)
        }
        for name, result in point.results.items():
            sheet.gap()
            budget = result.gum and point.prepared and _Budget(sheet, words, point, point.prepared, result.gum, series)
            height = budget.height if budget else 60
            is_first = not point.index and name == next(iter(point.results))
            sheet.keep_together(height if sheet.fits_a_page(height) and not is_first else 100)
            sheet.line(heading_of(point, name, result.measurand.description, words), HEADING)
            if budget:
                budget.write(result.measurand.unit)
            else:
                sheet.line(words("budget.unavailable"))
            if result.statement and result.statement.cmc_applied:
                sheet.line(_raised_to_cmc(result, words))
            sheet.line(words("budget.stated", method=METHODS[result.measurand.method], statement=result.statement))


def _raised_to_cmc(result: Result, words: Wording) -> str:
    measurand = result.measurand
    (low, high), unit = intervals(result)[measurand.method], uncertainty_unit(measurand.unit)
    expanded = result.gum.U if result.gum and measurand.method == "gum" else (high - low) / 2
    calculated, cmc = (words.quantity(decimal(each, 5), unit) for each in (expanded, measurand.cmc or 0.0))
    return words("budget.cmc", method=METHODS[measurand.method], calculated=calculated, cmc=cmc)


@dataclass(frozen=True)
class _Pair:
    first: Row
    second: Row
    r: float
    is_from_readings: bool


class _Budget:
    """One result at one point."""

    def __init__(
        self,
        sheet: Sheet,
        words: Wording,
        point: PointEvaluation,
        prepared: PreparedPoint,
        gum: GumResult,
        series: Mapping[str, Series],
    ) -> None:
        self._sheet, self._words, self._inputs, self._gum, self._series = sheet, words, point.inputs, gum, series
        self._coverage = prepared.coverage
        rows = {row.input: row for row in gum.rows}
        # The inputs of one Welch-Satterthwaite term stand together, so that a range names them.
        joint = {name: term.inputs for term in gum.terms for name in term.inputs}
        terms = dict.fromkeys(joint.get(name, (name,)) for name in rows)
        self._terms = [[rows[name] for name in names] for names in terms]
        self._numbers = {name: number for number, name in enumerate((n for names in terms for n in names), 1)}
        self._pairs = []
        for cluster in prepared.clusters:
            for (i, one), (j, other) in combinations(enumerate(prepared.inputs[slot] for slot in cluster.members), 2):
                together = bool(one.group) and one.group == other.group
                if one.name in rows and other.name in rows and (together or cluster.matrix[i, j]):
                    self._pairs.append(_Pair(rows[one.name], rows[other.name], float(cluster.matrix[i, j]), together))
        self._first = self._last = self._first_pair = self._totals = 0

    @property
    def height(self) -> float:
        """Roughly."""
        return 175 + 24 * len(self._numbers) + 16 * (len(self._pairs) + 2 * bool(self._pairs))

    def write(self, unit: str) -> None:
        sheet = self._sheet
        sheet.add([Cell(self._words(f"budget.{key}"), replace(COLUMN_HEADING, across=_across(key))) for key in _WIDTHS])
        self._first = sheet.next_row
        self._last = self._first + len(self._numbers) - 1
        self._first_pair = self._last + 2
        self._totals = self._first_pair + len(self._pairs) if self._pairs else self._last + 1
        for term in self._terms:
            for row in term:
                sheet.add([*self._input(row), self._term(term) if row is term[0] else Cell("", TABLE)], spills=False)
        if self._pairs:
            self._write_pairs()
        self._write_totals(unit)
        if any(len(term) > 1 for term in self._terms):
            sheet.line(self._words("budget.joint_terms"), _NOTE)

    def _line(self, row: Row) -> int:
        return self._first + self._numbers[row.input] - 1

    def _of_inputs(self, column: str) -> str:
        return f"{column}{self._first}:{column}{self._last}"

    def _of_pairs(self, column: str) -> str:
        return f"${column}${self._first_pair}:${column}${self._totals - 1}"

    def _input(self, row: Row) -> list[Cell]:
        each, line, series = self._inputs[row.input], self._line(row), self._series.get(row.input)
        quotient = quotient_of(each, InputCells(f"D{line}", f"G{line}", f"H{line}", f"K{line}"), series)
        quotient = quotient or rf_quotient_of(each, series)
        estimate: float | Formula = row.value
        dof: float | Formula = row.dof
        if quotient and series:
            estimate = estimate_from(each, series)
            if quotient.kind == "s" and "dof" not in each.parameters:
                dof = Formula(f"{series.count.text}-1", row.dof)
        working = (quotient.width, quotient.parameter, quotient.divisor) if quotient else (None, None, None)
        return [
            Cell(self._numbers[row.input], TABLE),
            Cell(row.input, TABLE),
            Cell(each.entry.description, TABLE),
            figure(estimate, digits_to_show(row.value, row.u)),
            Cell(printed_unit(each.unit), replace(TABLE, across="center")),
            Cell(self._words(f"widths.{quotient.kind if quotient else 'value'}", family=each.family.title), TABLE),
            *(Cell("", TABLE) if content is None else figure(content) for content in working),
            figure(Formula(f"G{line}/I{line}", row.u) if quotient else row.u),
            figure(dof, 4),
            figure(row.sensitivity),
            figure(Formula(f"L{line}*J{line}", row.contribution)),
            figure(Formula(self._share(line), row.share), number_format="0.0%"),
        ]

    def _share(self, line: int) -> str:
        """With half of each covariance term that the input is in."""
        part, u = f"M{line}^2", f"$L${self._totals + 1}"
        if self._pairs:
            sums = "+".join(f"SUMIF({self._of_pairs(column)},A{line},{self._of_pairs('L')})" for column in "HI")
            part = f"({part}+({sums})/2)"
        return f"IF({u}=0,0,{part}/{u}^2)"

    def _term(self, term: list[Row]) -> Cell:
        """JCGM 100, G.4.1, divided through by u⁴."""
        first, last = self._line(term[0]), self._line(term[-1])
        dofs, shares = f"K{first}:K{last}", f"N{first}:N{last}"
        text = f"IF(COUNT({dofs})=0,0,SUM({shares})^2/MIN({dofs}))"
        if first == last:
            text = f"IF(ISNUMBER(K{first}),N{first}^2/K{first},0)"
        return figure(Formula(text, math.fsum(row.share for row in term) ** 2 / min(row.dof for row in term)), 3)

    def _write_pairs(self) -> None:
        right = replace(COLUMN_HEADING, across="right")
        headings = (("pair", 7), ("number", 1), ("number", 1), ("r", 2), ("covariance", 2))
        self._sheet.add(
            [*(Cell(self._words(f"budget.{key}"), right, span) for key, span in headings), Cell("", right, 0)]
        )
        for pair in self._pairs:
            one, other, line = pair.first, pair.second, self._sheet.next_row
            r: float | Formula = pair.r
            if pair.is_from_readings:  # 5.2.3
                ranges = ",".join(self._series[row.input].readings for row in (one, other))
                r = Formula(f"IF(J{self._line(one)}*J{self._line(other)}=0,0,CORREL({ranges}))", pair.r)
            covariance = 2 * pair.r * one.contribution * other.contribution
            self._sheet.add(
                [
                    Cell(f"{one.input}, {other.input}", replace(TABLE, across="right"), 7),
                    *(figure(Formula(f"A{self._line(row)}", self._numbers[row.input])) for row in (one, other)),
                    figure(r, span=2),
                    figure(Formula(f"2*J{line}*M{self._line(one)}*M{self._line(other)}", covariance), span=2),
                    Cell("", TABLE, 0),
                ],
                spills=False,
            )

    def _write_totals(self, unit: str) -> None:
        gum, (u, dof, third, fourth) = self._gum, (f"L{self._totals + offset}" for offset in range(1, 5))
        squares, terms = f"SUMSQ({self._of_inputs('M')})", f"SUM({self._of_inputs('O')})"
        combined = f"SQRT({squares})"  # 5.1.2
        if self._pairs:  # 5.2.2. Full correlation may cancel the sum to rounding noise.
            variance = f"{squares}+SUM({self._of_pairs('L')})"
            combined = f"IF({variance}>1E-15*{squares},SQRT({variance}),0)"
        effective = f'IF({terms}>1E-300,1/{terms},"{INFINITY}")'
        if not self._numbers:
            combined, effective = "0", f'"{INFINITY}"'
        self._total("value", gum.value, printed_unit(unit), digits_to_show(gum.value, gum.u))
        self._total("combined", Formula(combined, gum.u), uncertainty_unit(unit))
        self._total("effective_dof", Formula(effective, gum.dof))
        if self._coverage.k:
            self._total("k", gum.k)
            k = third
        else:
            self._total("probability", gum.probability, digits=12)
            # G.4.1: truncated, as in the engine.
            whole = f"IF({dof}<1,{dof},INT({dof}+1E-9*MIN({dof},10000)))"
            self._total("whole_dof", Formula(f"IF(ISNUMBER({dof}),{whole},{dof})", whole_dof(gum.dof)))
            self._total("k", Formula(student_factor(third, fourth), gum.k))
            k = f"L{self._totals + 5}"
        self._total("U", Formula(f"{k}*{u}", gum.U), uncertainty_unit(unit))

    def _total(self, key: str, content: float | Formula, unit: str = "", digits: int = 5) -> None:
        cell, bold = figure(content, digits, span=2), key in ("combined", "U")
        label = Cell(self._words(f"budget.{key}"), replace(TABLE, across="right", rule="", bold=bold), _LABEL_SPAN)
        self._sheet.add(
            [label, replace(cell, style=replace(cell.style, bold=bold)), Cell(f" {unit}".rstrip(), TABLE, 0)],
            spills=False,
        )


def _across(key: str) -> Across:
    return "left" if key in _LEFT else "center" if key == "unit" else "right"
