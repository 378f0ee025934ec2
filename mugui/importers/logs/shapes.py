"""A row's shape has one letter for the kind of each cell, which tells readings from what stands around them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mugui.importers.logs.log import Indices
from mugui.importers.logs.units import FULL_WIDTH, is_unit
from mugui.progress import Monitor
from mugui.text.numbers import NUMBER
from mugui.text.tables import Grid
from mugui.text.workbook import cell_name

EMPTY, PLAIN, WITH_UNIT, MARK, STAMP, SUMMARY, WORD = ".nqmtsw"
FIGURES = PLAIN + WITH_UNIT
READINGS = FIGURES + MARK

_MARK = re.compile(
    r"[+-]?(?:ovld|ovl|o\.?l\.?|0\.?l|o\.?f|ovf|(?:over|under)[ _-]?(?:load|flow|range)?|undef(?:ined)?"
    r"|nan|inf(?:inity)?|n/a|open|burnout|err|invalid|[-–—*?+]+|##+|#[a-z/0]+[!?]?|∞|0\.#[a-z]+0*)(?: \S{1,4})?",
    re.IGNORECASE,
)
_STAMP = re.compile(
    r"0{1,4}([-/.])0{1,2}\1(?:0{4}|0{1,2})(?![0.,]).*|"
    r"(?:[\[@]|(?:[a-zä]{3,9}[.,]? ){1,2})?0(?:[^:]{0,30}0)?:00.*|0{8}[T_]0{4,6}Z?"
    r"|(?:0{1,2}[-. ]+[a-zä]{3,9}|[a-z]{3,9}\.? 0{1,2})[-., ]+(?:00|0000)",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"\W*(?:mean|average|avg|median|std?\.? ?dev\w*|std|s\.?d|standard (?:dev|unc|err)\w*|sigma|σ|variance|min(?:imum)?"
    r"|max(?:imum)?|count|sum|total|range|span|p(?:ea)?k-p(?:ea)?k|statistics|summary|mittel(?:wert)?|standardabw\w*"
    r"|summe|anzahl|moyenne|[ée]cart.type|m[eé]dia|promedio|desv\w+)\b.*",
    re.IGNORECASE,
)
_UNIT = re.compile(r"(?![eE]$)(?:[^\W\d_]|[°%℃℉])(?:[^\W\d_]|[/·%°]|\^-?[0-9]){0,11}(?: (?:[AD]C|[CF]))?")
_STATISTIC = r"(?:AVERAGE|STDEV|MIN|MAX|MEDIAN|COUNT|SUM|VAR)[.A-Z]*\(\$?{0}\$?[0-9]+:\$?{0}\$?[0-9]"
_ACCOUNTANTS_NEGATIVE = re.compile(r"\(([0-9]+[.,][0-9.,]+)\)|([0-9][0-9.,]*)-")
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_LONGEST_CELL = 200
_MOST_REMEMBERED = 100_000


def number_and_unit(text: str) -> tuple[str, str] | None:
    if len(text) > _LONGEST_CELL:
        return None
    text = text if text.isascii() else text.translate(FULL_WIDTH)
    if negative := _ACCOUNTANTS_NEGATIVE.fullmatch(text):
        return f"-{negative[1] or negative[2]}", ""
    if not (match := NUMBER.match(text)):
        return None
    unit = text[match.end() :].strip()
    return (match[0], unit) if not unit or _UNIT.fullmatch(unit) or is_unit(unit) else None


def kind_of(text: str) -> str:
    if not text:
        return EMPTY
    zeroed = re.sub("[0-9]", "0", text[:_LONGEST_CELL])
    if _MARK.fullmatch(zeroed):
        return MARK
    if _STAMP.fullmatch(zeroed):
        return STAMP
    if parts := number_and_unit(text):
        return WITH_UNIT if parts[1] else PLAIN
    return SUMMARY if _SUMMARY.fullmatch(zeroed) else WORD


def _shape(cells: Iterable[str]) -> str:
    shape = "".join(map(kind_of, cells)).rstrip(EMPTY)
    # A labelled statistic beside the readings is no part of their row.
    beside = re.search(r"(?<=[nqm])\.*s[nq]\.*w?$|(?<=[nqm])\.+[sw]", shape[:500])
    return shape[: beside.start()] if beside and SUMMARY in beside[0] else shape


@dataclass(frozen=True, eq=False)
class Shapes:
    distinct: Sequence[str]
    of_row: Indices
    """Indices into `distinct`."""

    def __getitem__(self, row: int) -> str:
        return self.distinct[int(self.of_row[row])]

    def counts(self, rows: slice | Indices) -> Counter[str]:
        tally = np.bincount(self.of_row[rows])
        return Counter({self.distinct[index]: int(tally[index]) for index in np.flatnonzero(tally).tolist()})

    def usual(self, rows: slice) -> str:
        """The shape that holds most readings. A time stamp speaks for a row, and a label at its start against it."""

        def weight(shape: str) -> float:
            is_labelled = shape.lstrip(EMPTY)[:1] in (WORD, SUMMARY)
            figures = sum(map(shape.count, FIGURES))
            return min(figures, 4 + figures / 100) * (8 if STAMP in shape else 1) * (0.1 if is_labelled else 1)

        counts = self.counts(rows)
        return max(counts, key=lambda shape: weight(shape) * (counts[shape] - 0.8), default="")

    def fitting(self, usual: str) -> Indices:
        return np.flatnonzero(np.array([_fits(shape, usual) for shape in self.distinct], bool)[self.of_row])


def _fits(shape: str, usual: str) -> bool:
    pairs = [*zip(shape, usual, strict=False)]
    first = next(((own, other) for own, other in pairs if own != EMPTY), (EMPTY, EMPTY))
    if WORD in shape and not any(kind in shape for kind in FIGURES + STAMP):
        return False
    if STAMP in usual and not any(kind in shape for kind in FIGURES + STAMP):
        return False
    if first[0] == WORD and first[1] not in (WORD, SUMMARY):
        return False
    before_last_figure = pairs[: max(map(usual.rfind, FIGURES)) + 1]
    if first[0] == SUMMARY != first[1] or any(a == SUMMARY and b not in (SUMMARY, WORD) for a, b in before_last_figure):
        return False
    for_it = sum((own in READINGS and other in READINGS) or own == other == STAMP for own, other in pairs)
    against = sum(own in (WORD, STAMP) and other in FIGURES for own, other in pairs)
    is_in_new_column = any(own in FIGURES for own in shape) and not any(own == WORD for own in shape)
    return for_it >= max(against, 1) or (is_in_new_column and not against and STAMP not in usual)


def shapes_of(grid: Grid, monitor: Monitor) -> Shapes:
    known: dict[bytes, int] = {}
    distinct = {"": 0}
    of_row = np.zeros(len(grid.rows), np.intp)
    for row, cells in enumerate(grid.rows):
        if not row % 4096:
            monitor.report(row / len(of_row))
        if cells:
            # Rows that differ only in their digits have one shape.
            key = "\0".join(cells).encode(errors="replace").translate(_ZEROS)
            if (index := known.get(key)) is None:
                index = distinct.setdefault(_shape(cells), len(distinct))
                if len(known) < _MOST_REMEMBERED:
                    known[key] = index
            of_row[row] = index
    shapes = list(distinct)
    for (row, column), cell in grid.cells.items():
        shape = shapes[of_row[row]]
        if cell.formula and column < len(shape):
            is_statistic = re.search(_STATISTIC.format(cell_name(1, column + 1)[:-1]), cell.formula)
            if is_statistic or cell.value is None:
                shape = shape[:column] + (SUMMARY if is_statistic else PLAIN) + shape[column + 1 :]
                if (index := distinct.setdefault(shape, len(distinct))) == len(shapes):
                    shapes.append(shape)
                of_row[row] = index
    return Shapes(shapes, of_row)
