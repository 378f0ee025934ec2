"""A worksheet written from the top down, which keeps count of its rows' heights and so of its pages."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.content.blocks import Certificate
from mugui.certificate.excel.text import escaped, for_margin, visible, wrapped
from mugui.problems import refuse

INK, ACCENT, GREY, RED, BLUE = "000000", "1F3A5F", "555555", "B00020", "0033CC"
INFINITY = "∞"
PADDING = 7.0
"""Of a cell, both sides together. All lengths are in points."""

PAPERS = {"A4": (9, 595.0, 842.0), "Letter": (1, 612.0, 792.0)}
_SIDE_MARGIN, _END_MARGIN = 50.0, 58.0
_CHARACTER = 5.4
"""The unit of column widths, a digit of the default font: 5.25 in Excel and 5.56 in LibreOffice."""
_MOST_LINES = 18
"""A row is at most 409 points high; longer text goes on in the next."""
_MOST_ROWS = 1_048_576
MOST_BREAKS = 1023
"""Excel takes a sheet with more manual page breaks for damaged. Past them, it breaks the pages itself."""

Across = Literal["left", "center", "right"]


@dataclass(frozen=True)
class Style:
    size: float = 10
    bold: bool = False
    colour: str = INK
    fill: str = ""
    rule: str = ""
    """The colour of a line below."""
    across: Across = "left"
    down: Literal["top", "center", "bottom"] = "top"
    number_format: str = "General"


BODY = Style()
LABEL = Style(colour=GREY)
SMALL = Style(size=8, colour=GREY)
TITLE = Style(size=15, bold=True, colour=ACCENT)
HEADING = Style(size=11, bold=True, colour=ACCENT, rule=ACCENT, down="bottom")
COLUMN_HEADING = Style(size=8.5, bold=True, fill="E8EDF4", rule=ACCENT, down="center")
TABLE = Style(size=9, rule="D0D5DD", down="center")
VALUE = replace(TABLE, colour=BLUE, across="right")
COMPUTED = replace(TABLE, across="right")


@dataclass(frozen=True)
class Formula:
    text: str
    """Without the = sign."""
    result: float
    """For programs that show a workbook without calculating it."""


@dataclass(frozen=True)
class TextFormula:
    """One that gives words, such as a verdict."""

    text: str
    result: str


@dataclass(frozen=True)
class Cell:
    content: str | float | Formula | TextFormula = ""
    style: Style = BODY
    span: int = 1
    """0 reaches to the last column."""


Row = Sequence[Cell]


def new_workbook() -> Workbook:
    """Without sheets. Column widths follow the default font, so it is one that every system has or can match."""
    book = Workbook()
    book.remove(book.worksheets[0])
    inner: Any = book  # openpyxl has no public way to set it.
    inner._fonts = IndexedList([Font(name="Arial", size=10)])
    inner._named_styles["Normal"].font = inner._fonts[0]
    return book


def page_width(paper: str) -> float:
    return PAPERS[paper][1] - 2 * _SIDE_MARGIN


class Sheet:
    def __init__(
        self, worksheet: Worksheet, certificate: Certificate, widths: Sequence[float], landscape: bool = False
    ) -> None:
        self.worksheet = worksheet
        self.widths = widths
        self.next_row = 1
        self.results: dict[str, float | str] = {}
        """Of the formulas, by their cells."""
        self._styles: dict[Style, Any] = {}
        self._used = 0.0
        code, across, down = PAPERS[certificate.paper]
        across, down = (down, across) if landscape else (across, down)
        # A sheet wider than the page is printed smaller, so more rows fit.
        shrinkage = max(1.0, sum(widths) / (across - 2 * _SIDE_MARGIN))
        self._page_height = 0.96 * (down - 2 * _END_MARGIN) * shrinkage
        for index, width in enumerate(widths, 1):
            worksheet.column_dimensions[get_column_letter(index)].width = width / _CHARACTER
        worksheet.sheet_view.showGridLines = False
        worksheet.page_setup.paperSize = code
        worksheet.page_setup.orientation = "landscape" if landscape else "portrait"
        self._set_up_pages(certificate)

    def _set_up_pages(self, certificate: Certificate) -> None:
        sheet: Any = self.worksheet
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
        sheet.print_options.horizontalCentered = True
        margins = sheet.page_margins
        margins.left = margins.right = _SIDE_MARGIN / 72
        margins.top = margins.bottom = _END_MARGIN / 72
        margins.header = margins.footer = 0.4
        sheet.HeaderFooter.scaleWithDoc = False
        numbering = for_margin(certificate.page_numbering).format(page="&P", pages="&N")
        # The font's name comes last, or a digit at the start of the text would join the size.
        plain, bold = '&8&"Arial,Regular"', f'&11&K{RED}&"Arial,Bold"'
        sheet.oddHeader.left.text = plain + for_margin(certificate.identity)
        sheet.oddFooter.right.text = plain + numbering
        if certificate.draft:
            sheet.oddHeader.right.text = bold + for_margin(certificate.draft.mark)

    def reference(self, cells: str) -> str:
        return f"{quote_sheetname(self.worksheet.title)}!{cells}"

    def height_of(self, *rows: Row) -> float:
        return sum(height for row in rows for _, height in self._pieces(row))

    def keep_together(self, height: float) -> bool:
        """Start a new page unless this much fits on the present one. Returns whether it did."""
        if not self._used or self._used + height <= self._page_height:
            return False
        if len(self.worksheet.row_breaks) >= MOST_BREAKS:
            return False
        self.worksheet.row_breaks.append(Break(id=self.next_row - 1))
        self._used = 0.0
        return True

    def fits_a_page(self, height: float) -> bool:
        return height <= self._page_height

    def add(self, row: Row, least_height: float = 0.0, spills: bool = True) -> None:
        """Where formulas count on the rows' numbers, text must not spill: it ends in … instead."""
        for cells, height in self._pieces(row, spills):
            self.keep_together(max(height, least_height))
            for first, last, cell in self._placed(cells):
                self._write(first, last, cell)
            self._advance(max(height, least_height))

    def line(self, text: str, style: Style = BODY) -> None:
        self.add([Cell(text, style, 0)])

    def gap(self, height: float = 9.0) -> None:
        self._advance(height)

    def _advance(self, height: float) -> None:
        if self.next_row > _MOST_ROWS:
            raise refuse((), f"The sheet '{self.worksheet.title}' would pass Excel's limit of {_MOST_ROWS:,} rows.")
        self.worksheet.row_dimensions[self.next_row].height = height
        self._used += height
        self.next_row += 1

    def _placed(self, row: Row) -> list[tuple[int, int, Cell]]:
        placed, first = [], 1
        for cell in row:
            last = first + cell.span - 1 if cell.span else len(self.widths)
            placed.append((first, last, cell))
            first = last + 1
        return placed

    def _pieces(self, row: Row, spills: bool = True) -> list[tuple[Row, float]]:
        """The row with its height; several where the text is too long for one."""
        texts = {
            index: wrapped(visible(cell.content), sum(self.widths[first - 1 : last]) - PADDING, _size(cell.style))
            for index, (first, last, cell) in enumerate(self._placed(row))
            if isinstance(cell.content, str) and cell.content
        }
        for lines in texts.values():
            if not spills and len(lines) > _MOST_LINES:
                lines[_MOST_LINES - 1 :] = ["…"]
        pieces: list[tuple[Row, float]] = []
        for start in range(0, max(map(len, texts.values()), default=1), _MOST_LINES):
            cells, height = [], 0.0
            for index, cell in enumerate(row):
                lines = texts.get(index, [])[start : start + _MOST_LINES]
                text = "".join(lines).removesuffix("\n")
                cells.append(replace(cell, content=text) if index in texts or start else cell)
                # Fallback fonts for Chinese and Japanese have taller lines.
                spacing = 1.5 if max(text, default="") >= "\u2e80" else 1.22
                height = max(height, max(1, len(lines)) * cell.style.size * spacing + 4)
            pieces.append((cells, math.ceil(height / 0.75) * 0.75))
        return pieces

    def _write(self, first: int, last: int, cell: Cell) -> None:
        target: Any = self.worksheet.cell(self.next_row, first)
        if isinstance(content := cell.content, Formula | TextFormula):
            target.value = f"={content.text}"
            self.results[target.coordinate] = content.result
        elif isinstance(content, str):
            if content:
                target.value = escaped(content)
                target.data_type = "s"  # Or '=1+1' would be a formula, and '#N/A' an error.
        else:
            target.value = INFINITY if math.isinf(content) else content
        for column in range(first, (last if cell.style.rule else first) + 1):
            self._style(self.worksheet.cell(self.next_row, column), cell.style)
        if last > first:
            # merge_cells compares each range with all before it, which takes minutes for thousands of rows.
            ranges: Any = self.worksheet.merged_cells.ranges
            ranges.add(CellRange(min_col=first, max_col=last, min_row=self.next_row, max_row=self.next_row))

    def _style(self, target: Any, style: Style) -> None:
        if style in self._styles:  # Many times quicker than setting the parts again.
            target._style = copy(self._styles[style])
            return
        target.font = Font(name="Arial", size=style.size, bold=style.bold, color=style.colour)
        target.alignment = Alignment(horizontal=style.across, vertical=style.down, wrap_text=True)
        target.number_format = style.number_format
        if style.fill:
            target.fill = PatternFill("solid", start_color=style.fill)
        if style.rule:
            target.border = Border(bottom=Side("thin", color=style.rule))
        self._styles[style] = copy(target._style)


def _size(style: Style) -> float:
    return style.size * (1.07 if style.bold else 1)
