"""The certificate's tables of results, and the sentences that say what their uncertainties mean (ILAC P14, 5)."""

import math
from collections.abc import Sequence
from decimal import Decimal

from mugui.certificate.content.blocks import Column, Figure, Paragraph, ResultRow, ResultTable
from mugui.certificate.content.decisions import decision_figures
from mugui.certificate.content.priors import prior_sentences
from mugui.certificate.content.stated import Basis, Stated, all_stated, was_adjusted
from mugui.certificate.content.wording import Wording
from mugui.evaluation.evaluate import Evaluation
from mugui.evaluation.rounding import decimal, round_like, round_uncertainty
from mugui.evaluation.statement import Statement
from mugui.expressions.units import parse_unit, printed_unit, uncertainty_unit
from mugui.preparation.inputs import Input
from mugui.problems import TextError

_TEXT_COLUMNS = ("point", "quantity", "unit", "verdict", "note")
_IN_RESULT_UNIT = ("value", "U", "low", "high", "lower_limit", "upper_limit")


def stated_results(
    evaluations: Sequence[Evaluation], words: Wording
) -> tuple[list[ResultTable | Paragraph], list[str]]:
    """The tables with their footnote, and the sentences."""
    by_basis: dict[Basis, list[Stated]] = {}
    by_table: dict[tuple[object, ...], list[Stated]] = {}
    stated = list(all_stated(*evaluations))
    for each in stated:
        by_basis.setdefault(each.basis, []).append(each)
        # One point lists its results; many points get a table for each result.
        series = each.statement.name if len(each.evaluation.points) > 1 else each.result.measurand.show
        # A level and its uncertainty differ in unit, which only the headings of a table of its own can say.
        unit = each.statement.unit
        level = unit if uncertainty_unit(unit) != printed_unit(unit) else ""
        by_table.setdefault((each.title, each.point.section, each.point.stage, series, level), []).append(each)
    notes = {basis: f"({number})" for number, basis in enumerate(by_basis, 1) if len(by_basis) > 1}
    has_stages = was_adjusted(*evaluations)
    has_marks = any(each.statement.cmc_applied for each in stated)
    tables: list[ResultTable | Paragraph] = []
    for rows in by_table.values():
        point, is_series = rows[0].point, len(rows[0].evaluation.points) > 1
        parts = [rows[0].title, point.section, words(f"stages.{point.stage}") if has_stages else ""]
        tables.append(_table(" · ".join(filter(None, parts)), rows, notes, has_marks, is_series, words))
    sentences = [f"{notes.get(basis, '')} {_sentence(basis, rows, words)}".strip() for basis, rows in by_basis.items()]
    if has_marks:
        tables.append(Paragraph(words("uncertainty.cmc", mark=words("uncertainty.cmc_mark"))))
    return tables, [*sentences, *prior_sentences(stated, words)]


def _sentence(basis: Basis, rows: Sequence[Stated], words: Wording) -> str:
    quoted = ("probability",) if basis.interval else tuple(rows[0].coverage)
    figures = [{key: words.number(row.coverage[key]) for key in quoted} for row in rows]
    key = f"uncertainty.{basis.method}{'' if all(each == figures[0] for each in figures) else '_varied'}"
    if not basis.interval:
        return words(key, **figures[0])
    more = ["ends" if basis.has_ends else "half_width", "mean" if basis.has_moments else "median"]
    if any("k" in row.coverage for row in rows):
        more.append("ratio")
    opening = words(key, interval=words(f"uncertainty.{basis.interval}"), **figures[0])
    return " ".join([opening, *(words(f"uncertainty.{part}") for part in more)])


def _table(
    heading: str, stated: Sequence[Stated], notes: dict[Basis, str], has_marks: bool, is_series: bool, words: Wording
) -> ResultTable:
    first = stated[0]
    shown = {
        f"input.{name}": first.point.inputs[name] for name in first.result.measurand.show if name in first.point.inputs
    }
    units = {printed_unit(each.statement.unit) for each in stated}
    common_unit = units.pop() if len(units) == 1 else None
    rows = []
    for each in stated:
        cells: dict[str, Figure | str] = {
            key: Figure(value, words.number(value)) for key, value in (_figures(each) | decision_figures(each)).items()
        }
        cells["point"] = each.point.label or (str(each.point.index + 1) if is_series else "")
        cells["quantity"] = "" if is_series else each.quantity
        cells["unit"] = printed_unit(each.statement.unit) if common_unit is None else ""
        mark = words("uncertainty.cmc_mark") if each.statement.cmc_applied else ""
        cells["note"] = f"{notes.get(each.basis, '')} {mark}".strip()
        if conformity := each.result.conformity:
            cells["verdict"] = words(f"verdicts.{conformity.verdict}")
        rows.append(cells)

    def column(key: str) -> Column:
        if key in shown:
            title, unit = shown[key].entry.description or shown[key].name, printed_unit(shown[key].unit)
        else:
            title = first.quantity if is_series and key == "value" else words(f"columns.{key}")
            unit = (common_unit or "") if key in _IN_RESULT_UNIT else ""
            unit = uncertainty_unit(first.statement.unit) if unit and key == "U" else unit
        title = words("formats.with_unit", heading=title, unit=unit) if unit else title
        return Column(key, title, key not in _TEXT_COLUMNS)

    last = ("unit", "k", "dof", "probability", "conformance", "verdict", "note")
    order = ("point", "quantity", *shown, *_IN_RESULT_UNIT, *last)
    # If one table has a mark, all have its column, so that they line up.
    keys = [key for key in order if any(cells.get(key) for cells in rows) or (key == "note" and has_marks)]
    filled = (
        ResultRow({key: cells.get(key, words("formats.nothing")) for key in keys}, each.statement)
        for cells, each in zip(rows, stated, strict=True)
    )
    return ResultTable(heading, tuple(map(column, keys)), tuple(filled))


def _figures(each: Stated) -> dict[str, Decimal]:
    statement = each.statement
    interval = {"low": statement.ends[0], "high": statement.ends[1]} if statement.ends else {"U": statement.U}
    shown = {
        f"input.{name}": _shown(each.point.inputs[name], statement)
        for name in each.result.measurand.show
        if name in each.point.inputs
    }
    return {**shown, "value": statement.value, **interval, **each.coverage}


def _shown(shown: Input, statement: Statement) -> Decimal:
    """To its resolution, or else to the result's last digit. Of another kind than the result, to its own u."""
    if shown.resolution:
        return round_like(shown.estimate, decimal(shown.resolution))
    if statement.U and (factor := _factor(statement.unit, shown.unit)):
        last_digit = decimal(factor).scaleb(statement.U.adjusted() - 1)
        return round_like(shown.estimate, Decimal(1).scaleb(last_digit.adjusted()))
    is_measured = len(shown.parameters.readings) and math.isfinite(shown.u)
    return round_like(shown.estimate, round_uncertainty(shown.u) if is_measured else Decimal(0))


def _factor(unit: str, other: str) -> float | None:
    """What one step of `unit` is in `other`, if they are of one kind."""
    if unit == other:
        return 1.0
    try:
        source, target = parse_unit(unit), parse_unit(other)
    except TextError:
        return None
    return source.per(target) if source.dimension == target.dimension else None
