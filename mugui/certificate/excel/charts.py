"""Native charts, whose points are kept on a sheet of their own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.data_source import NumData, NumDataSource, NumRef, NumVal
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties
from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.excel.text import escaped, visible
from mugui.evaluation.axes import Axis

MOST_CHARTS = 200
"""Spreadsheet programs crawl with more."""
_POINTS_PER_CM = 72 / 2.54


@dataclass(frozen=True)
class Curve:
    title: str
    """Without one, it is not in the legend."""
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    is_dashed: bool = False
    symbol: str = ""
    """In place of a line, unless that is dashed."""
    bars: tuple[Sequence[float], Sequence[float]] | None = None
    """How far each point's bar reaches down and up."""


class Charts:
    def __init__(self, data: Worksheet) -> None:
        self._data, self._next_column = data, 1

    def chart(self, curves: Sequence[Curve], x: Axis, y: Axis | str, size: tuple[float, float]) -> Any:
        """An axis that has only a title starts at 0. The size is in points."""
        chart: Any = ScatterChart()
        for curve in curves:
            chart.series.append(self._series(curve))
        _set_up(chart.x_axis, x)
        _set_up(chart.y_axis, y)
        chart.legend.position, chart.legend.txPr, chart.legend.overlay = "r", _small_text(), False
        chart.legend.legendEntry = [LegendEntry(i, delete=True) for i, each in enumerate(curves) if not each.title]
        chart.width, chart.height = (side / _POINTS_PER_CM for side in size)
        chart.visible_cells_only, chart.roundedCorners, chart.varyColors = False, False, False
        chart.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
        return chart

    def _stored(self, values: Sequence[float]) -> tuple[Reference, NumData]:
        """With a copy for previews, which read no cells."""
        for row, value in enumerate(values, 1):
            self._data.cell(row, self._next_column, value)
        self._next_column += 1
        points = [NumVal(idx=index, v=repr(value)) for index, value in enumerate(values)]
        column = Reference(self._data, self._next_column - 1, 1, self._next_column - 1, len(values))
        return column, NumData(ptCount=len(points), pt=points)

    def _series(self, curve: Curve) -> Any:
        (x, x_copy), (y, y_copy) = self._stored(curve.x), self._stored(curve.y)
        series: Any = SeriesFactory(y, x, title=escaped(visible(curve.title)) or " ")
        series.xVal.numRef.numCache, series.yVal.numRef.numCache = x_copy, y_copy
        series.smooth, series.marker.symbol = False, curve.symbol or "none"
        line, dashed = series.graphicalProperties.line, curve.is_dashed
        if curve.symbol:
            series.marker.size = 6
            series.marker.graphicalProperties = GraphicalProperties(
                solidFill=curve.colour, ln=LineProperties(solidFill=curve.colour)
            )
        if curve.symbol and not dashed:
            line.noFill = True
        else:
            line.solidFill, line.width, line.prstDash = (
                curve.colour,
                9525 if dashed else 15875,
                "dash" if dashed else "solid",
            )
        if curve.bars:
            minus, plus = (NumDataSource(NumRef(str(cells), copy)) for cells, copy in map(self._stored, curve.bars))
            look = GraphicalProperties(ln=LineProperties(solidFill=curve.colour, w=9525))
            series.errBars = ErrorBars("y", "both", "cust", False, plus, minus, spPr=look)
        return series


def _small_text() -> RichText:
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=800, b=False)), r=[])])


def _set_up(axis: Any, scale: Axis | str) -> None:
    title = scale if isinstance(scale, str) else scale.title
    axis.title, axis.delete, axis.majorGridlines, axis.txPr = escaped(visible(title)), False, None, _small_text()
    axis.title.overlay, axis.majorTickMark, axis.crosses, axis.number_format = False, "out", "min", "General"
    for paragraph in axis.title.tx.rich.p:
        paragraph.pPr = ParagraphProperties(defRPr=CharacterProperties(sz=800, b=False))
    if isinstance(scale, str):
        axis.scaling.min = 0
        return
    axis.scaling.min, axis.scaling.max = scale.ticks[0], scale.ticks[-1]  # Left to itself, Excel may start at 0.
    if scale.is_logarithmic:
        axis.scaling.logBase = 10
        return
    axis.majorUnit = step = float(f"{scale.ticks[1] - scale.ticks[0]:.3g}")
    if -9 < (places := -math.floor(math.log10(step) + 1e-9)) < 13:
        plain = f"0.{'0' * places}".rstrip(".")
        axis.number_format = f'{plain};"−"{plain}'
    axis.numFmt.sourceLinked = False
