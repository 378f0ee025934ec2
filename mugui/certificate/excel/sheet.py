"""A worksheet written from the top down, which keeps count of its rows' heights and so of its pages, in points."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Color, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.content.blocks import Certificate
from mugui.certificate.content.wording import Bilingual
from mugui.certificate.excel.text import escaped, for_margin, visible, wrapped
from mugui.certificate.fitting import PADDING as PADDING
from mugui.problems import refuse

INK, ACCENT, GREY, RED, BLUE = "000000", "1F3A5F", "555555", "B00020", "0033CC"
INFINITY = "∞"
_LIGHTER = "6B6B6B"

PAPERS = {"A4": (9, 595.0, 842.0), "Letter": (1, 612.0, 792.0)}
_SIDE_MARGIN, _END_MARGIN = 50.0, 58.0
_CHARACTER = 5.4
"""The unit of column widths, a digit of the default font: 5.25 in Excel and 5.56 in LibreOffice."""
_MOST_LINES = 18
"""A row is at most 409 points high; longer text goes on in the next."""
_MOST_ROWS = 1_048_576
MOST_BREAKS = 1023
"""Excel takes a sheet with more manual page breaks for damaged. Past them, it breaks the pages itself."""

_PLAIN = '&8&"Arial,Regular"'
"""The font's name comes last, or a digit at the start of the text would join the size."""
_LONGEST_HEAD = 185
"""A header holds 255 characters, with its codes and the draft's mark."""

Across = Literal["left", "center", "right"]


@dataclass(frozen=True)
class Style:
    size: float = 10
    bold: bool = False
    colour: str = INK
    fill: str = ""
    rule: str = ""
    """The colour of a line below."""
    edge: str = ""
    """The colour of a line to the left."""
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
        self._footnotes: list[Row] = []
        self._numbering = for_margin(certificate.page_numbering)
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
        sheet.page_setup.firstPageNumber, sheet.page_setup.useFirstPageNumber = 1, True
        heads = map(for_margin, (certificate.running_head, certificate.identity))
        sheet.oddHeader.left.text = _PLAIN + next((head for head in heads if len(head) <= _LONGEST_HEAD), "")
        sheet.oddFooter.right.text = f"{_PLAIN}&A · &P"
        if certificate.draft:
            sheet.oddHeader.right.text = f'&11&K{RED}&"Arial,Bold"' + for_margin(certificate.draft.mark)

    def count_pages(self) -> None:
        """Once it is written. A spreadsheet program's own count would be that of the whole workbook."""
        self._write_footnotes()
        count = len(self.worksheet.row_breaks) + 1
        footer: Any = self.worksheet.oddFooter
        footer.right.text = _PLAIN + self._numbering.format(page="&P", pages=count if count <= MOST_BREAKS else "&N")

    def footnote(self, row: Row) -> None:
        """For the end of the present page. Room for it must have been kept."""
        if row not in self._footnotes:
            self._footnotes.append(row)

    def _write_footnotes(self) -> None:
        notes, self._footnotes = self._footnotes, []
        for cells, height in (piece for row in notes for piece in self._pieces(row)):
            for first, last, cell in self._placed(cells):
                self._write(first, last, cell)
            self._advance(height)

    def reference(self, cells: str) -> str:
        return f"{quote_sheetname(self.worksheet.title)}!{cells}"

    def height_of(self, *rows: Row) -> float:
        return sum(height for row in rows for _, height in self._pieces(row))

    def keep_together(self, height: float) -> bool:
        """Start a new page unless this much fits on the present one. Returns whether it did."""
        if not self._used or self._used + height + self.height_of(*self._footnotes) <= self._page_height:
            return False
        if len(self.worksheet.row_breaks) >= MOST_BREAKS:
            return False
        self._write_footnotes()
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

    def beside(self, row: int, cell: Cell) -> None:
        """To the right of a row that has been written, off the page."""
        following, self.next_row = self.next_row, row
        self._write(len(self.widths) + 1, len(self.widths) + 1, cell)
        self.next_row = following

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
                text = cell.content if isinstance(cell.content, Bilingual) and text == cell.content else text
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
            if isinstance(content, Bilingual) and content.lighter[1]:
                target.value = _in_two_weights(content, cell.style)
            elif content:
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
        if style.rule or style.edge:
            bottom, left = (Side("thin", color=colour) if colour else None for colour in (style.rule, style.edge))
            target.border = Border(bottom=bottom, left=left)
        self._styles[style] = copy(target._style)


def _in_two_weights(text: Bilingual, style: Style) -> CellRichText:
    own, lighter = (
        InlineFont(rFont="Arial", sz=style.size, b=bold, color=Color(colour))
        for bold, colour in ((style.bold, style.colour), (False, _LIGHTER))
    )
    start, end = text.lighter
    parts = (own, text[:start]), (lighter, text[start:end]), (own, text[end:])
    return CellRichText([TextBlock(font, escaped(part)) for font, part in parts if part.strip()])


def _size(style: Style) -> float:
    return style.size * (1.07 if style.bold else 1)
