"""Result tables, fitted to the page's width. A figure is never broken over two lines."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mugui.certificate.content.blocks import Column, Figure, TextTable
from mugui.certificate.pdf.pages import Strip, height_of, held, together
from mugui.certificate.pdf.typesetting import PADDING, Cell, Style, Typesetter
from mugui.problems import refuse

ACCENT = "#1F3A5F"
_SIZES = (9.0, 8.0, 7.0)
_LONGEST_WORD, _LONGEST_LINE = 14, 16
"""In ems: what a column of text insists on, and what it asks for."""
_TALLEST_HEADINGS = 250.0
_SPACE = re.compile(r"\s(?!/)")
"""The stroke between two languages stays with the word before it."""


def table_strips(table: TextTable, setter: Typesetter, page: float) -> list[Strip]:
    for size in _SIZES:
        needs = [_needs(table, column, setter, size) for column in table.columns]
        if sum(least for least, _ in needs) <= page:
            return _strips(table, setter, size, _widths(needs, page))
    first, *others = table.columns
    if len(others) < 2:
        raise refuse((), "A result has too many digits to fit across the page. State it in a more fitting unit.")
    # Too wide even in small type: it goes on in a second table, with the first column again.
    half = len(others) // 2
    parts = [replace(table, columns=(first, *part)) for part in (others[:half], others[half:])]
    return [strip for part in parts for strip in table_strips(part, setter, page)]


def _text(content: Figure | str) -> str:
    return content.text if isinstance(content, Figure) else content


def _needs(table: TextTable, column: Column, setter: Typesetter, size: float) -> tuple[float, float]:
    """The least width of a column, and the width that it would like."""
    body, heading = Style(size), Style(size - 0.5, bold=True)
    texts = {_text(row.cells[column.key]) for row in table.rows}
    styled = [(column.heading, heading), *((text, body) for text in texts)]
    word = max((setter.width(word, style) for text, style in styled for word in _SPACE.split(text)), default=0.0)
    line = max(setter.width(text, style) for text, style in styled)
    figure = max((setter.width(text, body) for text in texts if column.is_numeric), default=0.0)
    least = max(figure, min(word, _LONGEST_WORD * size))
    return PADDING + least, PADDING + max(least, min(line, _LONGEST_LINE * size))


def _widths(needs: Sequence[tuple[float, float]], page: float) -> list[float]:
    """Room beyond the least goes first to the columns that lack little, and what is left over to all alike."""
    widths = [least for least, _ in needs]
    for done, index in enumerate(sorted(range(len(needs)), key=lambda each: needs[each][1] - needs[each][0])):
        widths[index] = min(needs[index][1], widths[index] + (page - sum(widths)) / (len(needs) - done))
    spare = (page - sum(widths)) / len(widths)
    return [width + spare for width in widths]


def _strips(table: TextTable, setter: Typesetter, size: float, widths: Sequence[float]) -> list[Strip]:
    cells = []
    for index, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
        is_leading = not any(each.is_numeric for each in table.columns[:index])
        style = Style(size, across="right" if column.is_numeric else "left" if is_leading else "center")
        cells.append((column, style, width))
    title = setter.row([Cell(table.heading, Style(bold=True), sum(widths))]) if table.heading else []
    names = [Cell(column.heading, replace(style, size=size - 0.5, bold=True), width) for column, style, width in cells]
    headings = setter.row(names, "#E8EDF4", ACCENT, centred=True)
    repeated = next((tuple(each) for each in (title + headings, headings) if height_of(each) <= _TALLEST_HEADINGS), ())
    body = []
    for row in table.rows:
        line = [Cell(_text(row.cells[column.key]), style, width) for column, style, width in cells]
        body += [replace(strip, headings=repeated) for strip in setter.row(line, rule="#D0D5DD", centred=True)]
    return [*held(title + headings), *together(body[:2]), *body[2:], Strip(6)]
