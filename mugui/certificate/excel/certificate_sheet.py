"""The sheet that the customer receives. Every word and figure on it comes from the content."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.worksheet.worksheet import Worksheet

from mugui.certificate.content.blocks import Block, Certificate, Entry, Figure, Paragraph, Section, Signature, TextTable
from mugui.certificate.content.wording import Wording
from mugui.certificate.excel.charts import Charts
from mugui.certificate.excel.sheet import (
    BODY,
    COLUMN_HEADING,
    GREY,
    HEADING,
    LABEL,
    PADDING,
    RED,
    SMALL,
    TABLE,
    TITLE,
    Cell,
    Row,
    Sheet,
    Style,
    page_width,
)
from mugui.certificate.excel.text import width_of

_LABEL_WIDTH, _LEAST_WIDTH, _WIDEST_TEXT = 135.0, 32.0, 84.0
_ROOM_TO_SIGN, _UNDER_HEADING = 36.0, 3.0
_SHORT_SECTION = 260.0
"""One no taller than this is not split between pages."""
_LOGO_WIDTH, _LOGO_HEIGHT, _POINTS_PER_PIXEL = 180.0, 54.0, 0.75
_EXCEL_DIGITS, _EXCEL_PLACES = 15, 30
_DRAFT = Style(size=9, colour=RED, fill="FDECEE")


def write_certificate(
    worksheet: Worksheet, certificate: Certificate, charts: Charts, differs: Mapping[int, str]
) -> Sheet:
    tables = [block for section in certificate.sections for block in section.blocks if isinstance(block, TextTable)]
    sheet = Sheet(worksheet, certificate, _widths(tables, page_width(certificate.paper)))
    if certificate.logo:
        _logo(sheet, certificate.logo)
    sheet.line(certificate.title, replace(TITLE, size=20))
    sheet.line(certificate.identity, Style(size=12, bold=True))
    if certificate.subject:
        sheet.line(certificate.subject, LABEL)
    if draft := certificate.draft:
        sheet.gap()
        sheet.line(draft.heading, replace(_DRAFT, size=12, bold=True))
        sheet.line(" ".join(draft.reasons), _DRAFT)
    closing: list[Row] = [
        *(entry_row(entry, SMALL, SMALL) for entry in certificate.record.blocks if isinstance(entry, Entry)),
        [Cell(f"— {certificate.end} —", Style(size=9, bold=True, across="center", down="bottom"), 0)],
    ]
    for section in certificate.sections:
        # The signatures stay with the end, so that no page holds the end alone.
        _section(sheet, section, sheet.height_of(*closing) + 20 if section is certificate.sections[-1] else 0)
    sheet.gap()
    for row in closing[:-1]:
        sheet.add(row)
    sheet.add(closing[-1], 24)
    return sheet


def _logo(sheet: Sheet, content: bytes) -> None:
    picture = Image(io.BytesIO(content))
    scale = min(_LOGO_WIDTH / picture.width, _LOGO_HEIGHT / picture.height) / _POINTS_PER_PIXEL
    picture.width, picture.height = (max(1, round(side * scale)) for side in (picture.width, picture.height))
    sheet.worksheet.add_image(picture, f"A{sheet.next_row}")
    sheet.gap(picture.height * _POINTS_PER_PIXEL + 9)


def entry_row(entry: Entry, label: Style = LABEL, text: Style = BODY) -> Row:
    return [Cell(entry.label, label), Cell(entry.text, text, 0)]


def _widths(tables: Sequence[TextTable], page: float) -> list[float]:
    """One grid for all tables, with room for every figure. A table with fewer columns widens its first."""
    widths = _least_widths(tables, str.splitlines)
    if sum(widths) > page:  # Taller headings cost less than smaller print.
        widths = _least_widths(tables, lambda heading: heading.replace(" /", "_/").split())
    spare = max(0.0, page - sum(widths)) / len(widths)
    return [width + spare for width in widths]


def _least_widths(tables: Sequence[TextTable], unbroken: Callable[[str], list[str]]) -> list[float]:
    count = max(len(table.columns) for table in tables)
    widths = [_LABEL_WIDTH, *[_LEAST_WIDTH] * (count - 1)]
    for table in tables:
        for index, column in enumerate(table.columns[1:], count - len(table.columns) + 1):
            cells = [row.cells[column.key] for row in table.rows]
            needs = [width_of(cell.text, TABLE.size + 1) for cell in cells if isinstance(cell, Figure)]
            texts = [width_of(cell, TABLE.size) for cell in cells if isinstance(cell, str)]
            texts += [width_of(word, COLUMN_HEADING.size * 1.08) for word in unbroken(column.heading)]
            widths[index] = max(widths[index], PADDING + max([*needs, min(max(texts), _WIDEST_TEXT)]))
    return widths


def _section(sheet: Sheet, section: Section, following: float) -> None:
    sheet.gap()
    heading = [Cell(section.heading, HEADING, 0)]
    blocks = [_rows(sheet, block) for block in section.blocks]
    whole = sheet.height_of(heading, *(row for rows in blocks for row in rows))
    whole += _ROOM_TO_SIGN * sum(isinstance(block, Signature) for block in section.blocks)
    opening = whole if whole <= _SHORT_SECTION else sheet.height_of(heading, *blocks[0][:4])
    sheet.keep_together(opening + _UNDER_HEADING + following)
    sheet.add(heading)
    sheet.gap(_UNDER_HEADING)
    for block, rows, next_rows in zip(section.blocks, blocks, [*blocks[1:], []], strict=True):
        if isinstance(block, TextTable):
            _table(sheet, rows[: -len(block.rows)], rows[-len(block.rows) :])
            continue
        if isinstance(block, Signature):
            sheet.keep_together(sheet.height_of(*rows) + _ROOM_TO_SIGN + following)
        elif isinstance(block, Paragraph) and block.text.endswith(":"):  # It heads what follows.
            sheet.keep_together(sheet.height_of(*rows, *next_rows[:1]))
        for index, row in enumerate(rows):
            sheet.add(row, _ROOM_TO_SIGN if isinstance(block, Signature) and not index else 0)


def _table(sheet: Sheet, headings: Sequence[Row], rows: Sequence[Row]) -> None:
    """Excel can repeat only one set of headings on a sheet, so each page gets its table's own as rows."""
    sheet.keep_together(sheet.height_of(*headings, *rows[:2]))
    for index, row in enumerate(rows):
        # The last row does not go to a new page alone.
        following = rows[index:] if index == len(rows) - 2 > 1 else [row]
        if not index or sheet.keep_together(sheet.height_of(*following)):
            for heading in headings:
                sheet.add(heading)
        sheet.add(row)
    sheet.gap(6)


def _rows(sheet: Sheet, block: Block) -> list[Row]:
    if isinstance(block, Paragraph):
        return [[Cell(block.text, BODY, 0)]]
    if isinstance(block, Signature):
        name = (len(sheet.widths) - 1) // 2
        label, text = replace(LABEL, down="bottom"), replace(BODY, down="bottom")
        return [
            [Cell(block.label, label), Cell(block.text, text, name), Cell("", Style(rule=GREY), 0)],
            [Cell("", SMALL, 1 + name), Cell(block.caption, SMALL, 0)],
        ]
    if isinstance(block, Entry):
        return [entry_row(block)]
    spans = [len(sheet.widths) - len(block.columns) + 1, *[1] * (len(block.columns) - 1)]
    headings = []
    body: list[list[Cell]] = [[] for _ in block.rows]
    for index, (column, span) in enumerate(zip(block.columns, spans, strict=True)):
        is_first_text = not column.is_numeric and not any(each.is_numeric for each in block.columns[:index])
        style = replace(TABLE, across="right" if column.is_numeric else "left" if is_first_text else "center")
        headings.append(Cell(column.heading, replace(COLUMN_HEADING, across=style.across), span))
        for cells, row in zip(body, block.rows, strict=True):
            cells.append(_cell(row.cells[column.key], style, span))
    title = [[Cell(block.heading, Style(bold=True), 0)]] if block.heading else []
    return [*title, headings, *body]


def _cell(content: Figure | str, style: Style, span: int) -> Cell:
    """A number, where a spreadsheet shows it as it is printed: with a decimal point, no exponent and few digits."""
    if isinstance(content, str):
        return Cell(content, style, span)
    _, digits, exponent = content.value.as_tuple()
    places = max(0, -int(exponent))
    if content.text != f"{content.value:f}" or len(digits) > _EXCEL_DIGITS or places > _EXCEL_PLACES:
        return Cell(content.text, style, span)
    return Cell(float(content.value), replace(style, number_format=f"0.{'0' * places}".rstrip(".")), span)


def write_plots(book: Workbook, certificate: Certificate, charts: Charts, words: Wording) -> None:
    pass
