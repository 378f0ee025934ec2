"""Each series of readings, with the statistics that the budgets refer to."""

from dataclasses import dataclass, replace

from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.content.blocks import Certificate
from mugui.certificate.content.wording import Wording
from mugui.certificate.excel.sheet import HEADING, TABLE, TITLE, VALUE, Cell, Formula, Sheet
from mugui.certificate.excel.working_cells import digits_to_show, figure, heading_of
from mugui.distributions import series
from mugui.evaluation.evaluate import PointEvaluation
from mugui.evaluation.rounding import decimal
from mugui.expressions.units import printed_unit
from mugui.preparation.inputs import Input

_COLUMNS = "ABCDE"


@dataclass(frozen=True)
class Series:
    """References from another sheet."""

    readings: str
    count: Formula
    mean: Formula
    s: Formula | None
    """One reading has none."""


class ReadingsSheet:
    def __init__(self, worksheet: Worksheet, certificate: Certificate, words: Wording) -> None:
        self.sheet = Sheet(worksheet, certificate, [99.0] * len(_COLUMNS))
        self.sheet.line(words("readings.title"), TITLE)
        self._words = words
        self._written: dict[tuple[str, int | None], Series] = {}

    @property
    def is_empty(self) -> bool:
        return not self.sheet.results

    def start_budget(self) -> None:
        """Another budget may use the same names."""
        self._written.clear()

    def series(self, each: Input, point: PointEvaluation, is_own: bool) -> Series:
        """Readings that are not the point's own are written once, for all points."""
        key = each.name, point.index if is_own else None
        if key not in self._written:
            at = point if is_own else replace(point, index=0, label="", section="", stage="")
            heading = heading_of(at, each.name, each.entry.description, self._words)
            unit = printed_unit(each.unit)
            self._written[key] = self._write(each, f"{heading} ({unit})" if unit else heading)
        return self._written[key]

    def _write(self, each: Input, heading: str) -> Series:
        sheet, readings, across = self.sheet, each.parameters.readings, len(_COLUMNS)
        sheet.gap()
        sheet.keep_together(min(110 + 16 * len(readings) / across, 250))
        sheet.line(heading, HEADING)
        first, values = sheet.next_row, readings.tolist()
        places = max(-int(decimal(value, 15).as_tuple().exponent) for value in values[:1000])
        is_plain = places <= 12 and max(map(abs, values)) < 10.0 ** (15 - max(places, 0))
        style = replace(VALUE, number_format=f"0.{'0' * places}".rstrip(".") if is_plain else "General")
        for start in range(0, len(values), across):
            sheet.add([Cell(value, style) for value in values[start : start + across]])
        cells = f"$A${first}:${_COLUMNS[-1]}${sheet.next_row - 1}"

        def statistic(key: str, formula: str, value: float, digits: int = 5) -> Formula:
            label = Cell(self._words(f"readings.{key}"), replace(TABLE, rule="", across="right"), across - 1)
            sheet.add([label, figure(Formula(formula, value), digits)])
            return Formula(sheet.reference(f"${_COLUMNS[-1]}${sheet.next_row - 1}"), value)

        mean = series.mean(readings)
        # Excel's STDEV of equal readings can be rounding noise, which would then count as a contribution.
        spread = f"IF(MAX({cells})=MIN({cells}),0,STDEV({cells}))"
        return Series(
            sheet.reference(cells),
            statistic("count", f"COUNT({cells})", len(values), 8),
            statistic("mean", f"AVERAGE({cells})", mean, digits_to_show(mean, each.u)),
            statistic("s", spread, series.standard_deviation(readings)) if len(values) > 1 else None,
        )
