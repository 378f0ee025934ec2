"""Sets a table that has been fitted to the page."""

from collections.abc import Sequence
from dataclasses import replace

from mugui.certificate.content.blocks import Figure
from mugui.certificate.fitting import Fitted, fillers, text_of
from mugui.certificate.pdf.pages import Box, Strip, height_of, held, together
from mugui.certificate.pdf.typesetting import Cell, Style, Typesetter

ACCENT, GREY, RED, PINK = "#1F3A5F", "#555555", "#B00020", "#FBE3E6"
_GROUND, _RULE = "#E8EDF4", "#D0D5DD"
_TALLEST_HEADINGS, _BY_HAND = 250.0, 21.0
_SHORT = 8
"""A table of no more rows is not split between pages."""


def table_strips(fitted: Fitted, setter: Typesetter, left: float) -> list[Strip]:
    table, size, widths = fitted.table, fitted.size, fitted.widths
    styles = [Style(size, across=fitted.across(index)) for index in range(len(widths))]
    title = setter.row([Cell(table.heading, Style(bold=True), sum(widths))]) if table.heading else []
    bold, groups = Style(size - 0.5, True, across="center"), fitted.groups()
    above = [Cell(text, bold, sum(widths[each] for each in own)) for text, own in groups]
    names = [
        Cell(column.heading, replace(bold, across=style.across), width)
        for column, style, width in zip(table.columns, styles, widths, strict=True)
    ]
    # Lines part the stages, and the cells of a form.
    starts = range(1, len(widths)) if table.is_form else [own[0] for _, own in groups[1:]]

    def ruled(strips: list[Strip], edges: Sequence[int] = starts) -> list[Strip]:
        lines = [left + sum(widths[:each]) for each in edges]
        return [replace(s, marks=(*s.marks, *(Box(x, 0, 0.5, s.height, "#9AA3B0") for x in lines))) for s in strips]

    headings = ruled(setter.row(above, _GROUND), [own[0] for _, own in groups[1:]]) if above else []
    headings += ruled(setter.row(names, _GROUND, ACCENT, centred=True))
    repeated = next((tuple(each) for each in (title + headings, headings) if height_of(each) <= _TALLEST_HEADINGS), ())
    small = Style(8, colour=GREY)
    footnote = (Strip(4), *setter.row([Cell(table.footnote, small, sum(widths))])) if table.footnote else ()
    body = []
    for row, *own in zip(table.rows, *(fillers(table, column) for column in table.columns), strict=True):
        line = [
            Cell(text_of(row.cells[column.key]), replace(style, bold=True, colour=RED), width, filler, PINK)
            if column.key in row.failing
            else Cell(text_of(row.cells[column.key]), style, width, filler)
            for column, style, width, filler in zip(table.columns, styles, widths, own, strict=True)
        ]
        strips = setter.row(line, rule=_RULE, centred=True)
        strips = [_taller(each, left, sum(widths)) for each in strips] if table.is_form else strips
        is_marked = any(isinstance(cell, Figure) and cell.mark for cell in row.cells.values())
        body += [replace(each, headings=repeated, footnote=footnote * is_marked) for each in ruled(strips)]
    note = setter.row([Cell(table.note, small, sum(widths))]) if table.note else []
    if len(body) <= _SHORT:
        return [*together([*title, *headings, *body, *note]), Strip(6)]
    return [*held(title + headings), *together(body[:2]), *body[2:-2], *together([*body[-2:], *note]), Strip(6)]


def _taller(strip: Strip, left: float, width: float) -> Strip:
    """With room for handwriting."""
    height = max(strip.height, _BY_HAND)
    texts = [mark for mark in strip.at((height - strip.height) / 2) if not isinstance(mark, Box)]
    return replace(strip, height=height, marks=(*texts, Box(left, height - 0.5, width, 0.5, "#9AA3B0")))
