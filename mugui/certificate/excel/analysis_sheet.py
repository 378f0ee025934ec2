"""What the Monte Carlo and Bayesian sheets share: for each result, rows of figures above a chart of densities."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.data_source import NumData, NumVal
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.text import RichText
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties
from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.content.blocks import Certificate
from mugui.certificate.content.wording import Wording
from mugui.certificate.excel.sheet import HEADING, SMALL, TABLE, TITLE, Cell, Row, Sheet
from mugui.certificate.excel.text import escaped, visible
from mugui.certificate.excel.working_cells import heading_of
from mugui.evaluation.evaluate import PointEvaluation
from mugui.expressions.units import printed_unit
from mugui.methods.tabulated import Interval, Tabulated
from mugui.preparation.measurands import Measurand
from mugui.progress import Monitor

ORANGE = "D9730D"
BINS = 60
FIGURE_LABEL = replace(TABLE, size=8, colour=SMALL.colour)
_CHART_HEIGHT = 175.0
_MOST_CHARTS = 200
"""Spreadsheet programs crawl with more."""
_POINTS_PER_CM = 72 / 2.54


@dataclass(frozen=True)
class Curve:
    key: str
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    is_dashed: bool = False


@dataclass(frozen=True)
class Analysed:
    point: PointEvaluation
    measurand: Measurand
    rows: Sequence[Row]
    curves: Callable[[], Sequence[Curve]] | None
    """None where the distribution has no width."""


def histogram_curve(key: str, distribution: Tabulated, interval: Interval, colour: str) -> Curve:
    edges, densities = distribution.histogram(*distribution.view(interval), BINS)
    return Curve(key, np.repeat(edges, 2).tolist(), [0, *np.repeat(densities, 2).tolist(), 0], colour)


def interval_curve(key: str, interval: Interval, peak: float, colour: str) -> Curve:
    low, high = interval
    return Curve(key, [low, low, high, high], [0.6 * peak, 0, 0, 0.6 * peak], colour, is_dashed=True)


class AnalysisWriter:
    """Draws native charts, whose points it keeps on a sheet of their own."""

    def __init__(self, data: Worksheet, certificate: Certificate, words: Wording) -> None:
        self._data, self._certificate, self._words = data, certificate, words
        self._next_column = 1

    def write(
        self, worksheet: Worksheet, title: str, widths: Sequence[float], results: Sequence[Analysed], monitor: Monitor
    ) -> None:
        sheet, words = Sheet(worksheet, self._certificate, widths), self._words
        sheet.line(title, TITLE)
        sheet.line(words("charts.legend"), SMALL)
        if len(results) > _MOST_CHARTS:
            sheet.line(words("charts.no_plot", count=_MOST_CHARTS), SMALL)
        for index, each in enumerate(results):
            monitor.report(index / len(results))
            curves = each.curves() if each.curves and index < _MOST_CHARTS else ()
            heading = heading_of(each.point, each.measurand.name, each.measurand.description, words)
            rows = [[Cell(heading, HEADING, 0)], *each.rows]
            sheet.gap()
            sheet.keep_together(sheet.height_of(*rows) + bool(curves) * (_CHART_HEIGHT + 6))
            for row in rows:
                sheet.add(row)
            if curves:
                worksheet.add_chart(self._chart(each.measurand, curves, sum(widths)), f"A{sheet.next_row}")
                sheet.gap(_CHART_HEIGHT + 6)

    def _chart(self, measurand: Measurand, curves: Sequence[Curve], width: float) -> Any:
        chart: Any = ScatterChart()
        for curve in curves:
            chart.series.append(self._series(curve))
        unit = printed_unit(measurand.unit)
        title = self._words("charts.axis", quantity=measurand.name, unit=unit) if unit else measurand.name
        _label(chart.x_axis, title)
        _label(chart.y_axis, self._words("charts.density"))
        _scale(chart.x_axis, min(curve.x[0] for curve in curves), max(curve.x[-1] for curve in curves))
        chart.y_axis.scaling.min, chart.y_axis.crosses, chart.y_axis.number_format = 0, "min", "General"
        chart.legend.position, chart.legend.txPr, chart.legend.overlay = "r", _small_text(), False
        chart.width, chart.height = (width - 18) / _POINTS_PER_CM, _CHART_HEIGHT / _POINTS_PER_CM
        chart.visible_cells_only, chart.roundedCorners, chart.varyColors = False, False, False
        return chart

    def _series(self, curve: Curve) -> Any:
        key, x, y, colour, dashed = curve.key, curve.x, curve.y, curve.colour, curve.is_dashed
        columns = []
        for values in (x, y):
            for row, value in enumerate(values, 1):
                self._data.cell(row, self._next_column, value)
            columns.append(Reference(self._data, self._next_column, 1, self._next_column, len(values)))
            self._next_column += 1
        series: Any = SeriesFactory(columns[1], columns[0], title=self._words(f"charts.{key}"))
        for source, values in ((series.xVal, x), (series.yVal, y)):  # For previews, which read no cells.
            points = [NumVal(idx=index, v=repr(value)) for index, value in enumerate(values)]
            source.numRef.numCache = NumData(ptCount=len(points), pt=points)
        series.smooth, series.marker.symbol = False, "none"
        line = series.graphicalProperties.line
        line.solidFill, line.width, line.prstDash = colour, 9525 if dashed else 15875, "dash" if dashed else "solid"
        return series


def _small_text() -> RichText:
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=800, b=False)), r=[])])


def _label(axis: Any, title: str) -> None:
    axis.title, axis.delete, axis.majorGridlines, axis.txPr = escaped(visible(title)), False, None, _small_text()
    axis.title.overlay, axis.majorTickMark = False, "out"
    for paragraph in axis.title.tx.rich.p:
        paragraph.pPr = ParagraphProperties(defRPr=CharacterProperties(sz=900, b=False))


def _scale(axis: Any, low: float, high: float) -> None:
    """Round ticks, with the digits that tell them apart. Left to itself, Excel may start the axis at 0."""
    exponent = math.floor(math.log10((high - low) / 6))
    step = next(step for factor in (1, 2, 5, 10) if (high - low) / (step := factor * 10.0**exponent) <= 6)
    axis.scaling.min, axis.scaling.max = math.floor(low / step) * step, math.ceil(high / step) * step
    axis.majorUnit = step
    places = -math.floor(math.log10(step) + 1e-9)
    axis.number_format = f"0.{'0' * places}".rstrip(".") if -9 < places < 13 else "General"
    axis.numFmt.sourceLinked = False
