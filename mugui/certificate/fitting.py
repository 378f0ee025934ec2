"""Fits tables to the page's width, for the PDF and the workbook alike. All lengths are in points."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from mugui.certificate.content.blocks import Certificate, Column, Figure, TextTable
from mugui.problems import refuse

Measure = Callable[[str, float, bool], float]
"""The width of a text's longest line, from its size and whether it is bold."""
PADDING = 7.0
"""Of a cell, both sides together."""
_SIZES = (9.0, 8.0, 7.0)
_LONGEST_WORD, _LONGEST_LINE, _BY_HAND = 14, 16, 6
"""In ems: what a column of text insists on, what it asks for, and the room to write a reading."""
_UNBROKEN = ("point", "unit")
_SPACE = re.compile(r"[ \n](?!/)")
"""The stroke between two languages stays with the word before it."""


@dataclass(frozen=True)
class Fitted:
    table: TextTable
    size: float
    widths: Sequence[float]

    def groups(self) -> list[tuple[str, range]]:
        """The headings above the headings, each with its columns. None if all are empty."""
        runs = [
            (text, [at for at, _ in run])
            for text, run in groupby(enumerate(self.table.columns), lambda each: each[1].group)
        ]
        return [(text, range(own[0], own[-1] + 1)) for text, own in runs] if any(text for text, _ in runs) else []

    def across(self, index: int) -> Literal["left", "center", "right"]:
        columns = self.table.columns
        return (
            "right"
            if columns[index].is_numeric
            else "center"
            if any(each.is_numeric for each in columns[:index])
            else "left"
        )


def fitted(certificate: Certificate, measure: Measure, page: float) -> dict[int, list[Fitted]]:
    """By each table's id. Like tables get one size and one set of widths."""
    alike: dict[tuple[str, ...], list[TextTable]] = {}
    for table in (
        block for section in certificate.sections for block in section.blocks if isinstance(block, TextTable)
    ):
        alike.setdefault(tuple(column.key for column in table.columns), []).append(table)
    found = (zip(tables, _fitted(tables, measure, page), strict=True) for tables in alike.values())
    return {id(table): parts for pairs in found for table, parts in pairs}


def text_of(content: Figure | str) -> str:
    return content.shown if isinstance(content, Figure) else content


def fillers(table: TextTable, column: Column) -> list[str]:
    """For each row, the characters whose room must stay free behind its figure, so that the decimal signs line up."""
    cells = [row.cells[column.key] for row in table.rows]
    figures = [each for each in cells if isinstance(each, Figure) and "e" not in each.text]
    places, mark = max(map(_places, figures), default=0), max((each.mark for each in figures), default="")

    def filler(cell: Figure | str) -> str:
        if not isinstance(cell, Figure) or "e" in cell.text:
            return ""
        return "." * (places > 0 and not _places(cell)) + "0" * (places - _places(cell)) + mark * (not cell.mark)

    return [*map(filler, cells)]


def _places(figure: Figure) -> int:
    return len(re.sub(r"^[^.,]*[.,]?", "", figure.text))


def _fitted(tables: Sequence[TextTable], measure: Measure, page: float) -> list[list[Fitted]]:
    count = len(tables[0].columns)
    for size in _SIZES:
        own = [[_needs(table, table.columns[index], measure, size) for table in tables] for index in range(count)]
        needs = [(max(least for least, _ in each), max(wanted for _, wanted in each)) for each in own]
        if sum(least for least, _ in needs) <= page:
            return [[Fitted(table, size, _widths(needs, page))] for table in tables]
    if count < 3:
        raise refuse((), "A result has too many digits to fit across the page. State it in a more fitting unit.")
    # Too wide even in small type: it goes on in a second table, with the first column again.
    groups = [column.group for column in tables[0].columns]
    cut = groups.index(groups[-1]) if len(set(groups[1:])) > 1 and groups[-1] else (count + 1) // 2
    left = [replace(each, columns=each.columns[:cut], note="") for each in tables]
    right = [replace(each, columns=(each.columns[0], *each.columns[cut:])) for each in tables]
    return [one + other for one, other in zip(*(_fitted(half, measure, page) for half in (left, right)), strict=True)]


def _needs(table: TextTable, column: Column, measure: Measure, size: float) -> tuple[float, float]:
    """The least width of a column, and the width that it would like. A figure or a short label is never broken."""
    cells = zip(table.rows, fillers(table, column), strict=True)
    texts = {(text_of(row.cells[column.key]) + filler, column.key in row.failing) for row, filler in cells}

    def widest(styled: Iterable[tuple[str, float, bool]]) -> float:
        return max((measure(*each) for each in styled), default=0.0)

    styled = [(column.heading, size - 0.5, True), *((text, size, is_bold) for text, is_bold in texts)]
    word, line = widest((word, own, bold) for text, own, bold in styled for word in _SPACE.split(text)), widest(styled)
    whole = widest(styled[1:])
    least = whole if column.is_numeric else min(whole, _LONGEST_WORD * size) if column.key in _UNBROKEN else 0.0
    least = max(least, min(word, _LONGEST_WORD * size), _BY_HAND * size * (table.is_form and column.is_numeric))
    return PADDING + least, PADDING + max(least, min(line, _LONGEST_LINE * size * (1 + (column.key == "test"))))


def _widths(needs: Sequence[tuple[float, float]], page: float) -> list[float]:
    """Room beyond the least goes first to the columns that lack little, and what is left over to all alike."""
    widths = [least for least, _ in needs]
    for done, index in enumerate(sorted(range(len(needs)), key=lambda each: needs[each][1] - needs[each][0])):
        widths[index] = min(needs[index][1], widths[index] + (page - sum(widths)) / (len(needs) - done))
    spare = (page - sum(widths)) / len(widths)
    return [width + spare for width in widths]
