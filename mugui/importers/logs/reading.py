"""From a file or a grid to its columns of readings."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mugui import limits
from mugui.arrays import frozen
from mugui.files import read_bytes
from mugui.importers import touchstone
from mugui.importers.logs.cells import ColumnReader
from mugui.importers.logs.layout import find_layout, is_unit_label, layout_of
from mugui.importers.logs.log import Column, Indices, Layout, Log
from mugui.importers.logs.shapes import EMPTY, FIGURES, MARK, READINGS, STAMP, WORD, Shapes, shapes_of
from mugui.importers.logs.units import is_unit, tidy, unit_in_heading
from mugui.problems import BudgetError, Notice, listed, refuse
from mugui.progress import UNWATCHED, Monitor
from mugui.text.counting import refuse_too_many_readings, too_many_readings
from mugui.text.numbers import DecimalSign, decimal_sign_of
from mugui.text.separators import SPACES, spread
from mugui.text.tables import Grid, figure_in, grids_of

_BATCH = 2000
_CHANNEL = re.compile(r"(?i)ch(?:an(?:nel)?)?\.?|kanal|canal|voie")
_TOUCHSTONE_START = re.compile(
    rb"(?i)(?:[ \t]*(?:![^\n]*)?\r?\n)*[ \t]*(?:\[version\]|#[ \t]*[kmg]?hz[ \t]+[szyhg][ \t]+(?:db|ma|ri)\b)"
)


def read_log(
    path: Path, monitor: Monitor = UNWATCHED, sheet: str | None = None, decimal: DecimalSign | None = None
) -> Log:
    """Of a workbook, the sheet named, or else the one with most readings."""
    refuse_too_many_readings(path, monitor)
    content = read_bytes(path)
    if re.fullmatch(r"\.(?:[syzhg][0-9]+p|ts)", path.suffix.lower()) or _TOUCHSTONE_START.match(content[:20_000]):
        return _log_of_network(touchstone.read(content, path.suffix, monitor), path.name)
    grids = grids_of(content, path.name, monitor)
    del content
    if sheet is not None and not any(grid.name == sheet for grid in grids):
        raise refuse((), f"There is no sheet '{sheet}', only {listed(repr(grid.name) for grid in grids)}.")
    grids = [grid for grid in grids if sheet in (None, grid.name)]
    grids = [grid for grid in grids if grid.rows] or grids
    logs, errors = [], []
    for index, grid in enumerate(grids):
        try:
            layout = replace(find_layout(grid, monitor), decimal=decimal) if decimal else None
            logs.append(log_of(grid, layout, monitor.part(index, len(grids))))
        except BudgetError as error:
            errors.append(error)
    if not logs:
        raise BudgetError(*(problem for error in errors for problem in error.problems))
    log = max(logs, key=lambda each: sum(len(column.values) for column in each.columns))
    if len(grids) == 1:
        return log
    others = listed(f"'{grid.name}'" for grid in grids if grid.name != log.name)
    told = " ".join([f"Sheet '{log.name}' was read, and not {others}.", *map(str, errors)])
    return replace(log, notices=(Notice("sheets", told), *log.notices))


def _log_of_network(network: touchstone.Network, name: str) -> Log:
    ports, rows = range(network.ports), np.arange(len(network.frequencies))
    columns = [Column("frequency", "Hz", network.frequencies, rows)]
    for source in ports:
        for target in ports:
            label = f"S{target + 1}{',' * (len(ports) > 9)}{source + 1}"
            columns.append(Column(label, "", frozen(np.abs(network.s[:, target, source])), rows, 0, len(columns)))
    return Log(tuple(columns), network.notices, None, name)


def log_of(grid: Grid, layout: Layout | None = None, monitor: Monitor = UNWATCHED) -> Log:
    shapes = shapes_of(grid, monitor.part(0, 2))
    layout = layout or layout_of(grid, shapes)
    first, last = layout.first_row, layout.last_row
    if first > last or any(
        not 0 <= (row or 0) < len(grid.rows) for row in (first, last, layout.heading_row, layout.unit_row)
    ):
        raise refuse((), f"Choose rows from 1 to {len(grid.rows)}, with the first not after the last.")
    usual = shapes.usual(slice(first, last + 1))
    is_read = np.zeros(len(grid.rows), bool)
    is_read[shapes.fitting(usual)] = True
    is_read[:first] = is_read[last + 1 :] = False
    is_read[[first, last]] = True
    rows = np.flatnonzero(is_read)
    notices = [*grid.notices, *_left_out(grid, shapes, layout, is_read, usual)]
    readers = _readers(grid, shapes, layout, rows, notices)
    unit_columns = _unit_columns(grid, layout, rows, readers)
    for start in range(0, len(rows), _BATCH):
        monitor.part(1, 2).report(start / len(rows))
        batch = rows[start : start + _BATCH]
        width = max(reader.index for reader in readers) + 2
        cells = [*zip_longest(*(grid.rows[row][:width] for row in batch.tolist()), fillvalue="")]
        cells += [("",) * len(batch)] * (width - len(cells))
        for reader in readers:
            reader.take(batch, cells[reader.index], cells[reader.index + 1] if reader.index in unit_columns else None)
        if sum(reader.count for reader in readers) > limits.READINGS:
            raise too_many_readings()
    columns = tuple(column for reader in readers for column in reader.columns())
    notices += [notice for reader in readers for notice in reader.notices]
    if not columns:
        raise refuse((), f"Rows {first + 1} to {last + 1} hold no readings, only overload marks or text.")
    if first == last and layout.heading_row is None and len(columns) > 1 and len({c.unit for c in columns}) == 1:
        values = frozen(np.concatenate([column.values for column in columns]))
        skipped = len(readers) - len(columns)
        columns = (Column(f"Row {first + 1}", columns[0].unit, values, np.full(len(values), first), skipped),)
        notices.append(Notice("one-row", "The numbers stand in one row, and were read as one series."))
    return Log(columns, tuple(notices), layout, grid.name)


def _readers(grid: Grid, shapes: Shapes, layout: Layout, rows: Indices, notices: list[Notice]) -> list[ColumnReader]:
    kinds: dict[int, Counter[str]] = {}
    counts = shapes.counts(rows)
    for shape, count in counts.items():
        for index, kind in enumerate(shape):
            if kind != EMPTY:
                kinds.setdefault(index, Counter())[kind] += count
    places = [
        index
        for index, tally in sorted(kinds.items())
        if sum(tally[kind] for kind in READINGS) >= max(1, tally[WORD] / 4, tally[STAMP] * 2)
    ]
    if not places:
        raise refuse((), f"Rows {layout.first_row + 1} to {layout.last_row + 1} hold no column of numbers.")
    names, units = ([] if row is None else list(grid.rows[row]) for row in (layout.heading_row, layout.unit_row))
    if grid.separator == SPACES:
        names, units = (_aligned(each, counts.most_common(1)[0][0]) for each in (names, units))
    elif names and not grid.cells and len(places) > 1 and places[-1] >= len(names):
        told = f"The readings have more columns than the headings in line {(layout.heading_row or 0) + 1}."
        if grid.separator == "," and all(cell.lstrip("+-").isdigit() for cell in grid.rows[rows[0]][len(names) - 1 :]):
            raise refuse((), f"{told} Commas seem to be both separator and decimal sign. Save it with semicolons.")
        notices.append(Notice("headings", f"{told} Check that each name belongs to its column."))
    sample = [(row, grid.rows[row]) for row in rows[spread(len(rows))].tolist()]
    notices += _about_columns(names, [cells for _, cells in sample], kinds, places)
    readers = []
    for index in places:
        name = " ".join(names[index].split()) if index < len(names) else ""
        unit = (
            tidy(units[index]) if index < len(units) and units[index] != "-" and not is_unit_label(units[index]) else ""
        )
        texts = (
            figure_in(cells[index])
            for row, cells in sample
            if index < len(cells) and cells[index] and (not grid.cells or isinstance(grid.cells[row, index].value, str))
        )
        decimal = decimal_sign_of(texts) or layout.decimal
        if any(kinds[index][kind] for kind in FIGURES) or kinds[index][MARK] == len(rows):
            readers.append(
                ColumnReader(grid, index, name or f"Column {index + 1}", unit or unit_in_heading(name), decimal)
            )
    if not readers:
        raise refuse((), f"Rows {layout.first_row + 1} to {layout.last_row + 1} hold no column of numbers.")
    return readers


def _about_columns(
    names: list[str], sample: list[Sequence[str]], kinds: dict[int, Counter[str]], places: list[int]
) -> Iterator[Notice]:
    for index, tally in kinds.items():
        name = (names[index] if index < len(names) else "") or f"Column {index + 1}"
        texts = [cells[index] for cells in sample if index < len(cells) and cells[index]]
        if _CHANNEL.fullmatch(name) and 1 < len(set(texts)) < len(texts):
            yield Notice("channels", f"'{name}' changes from row to row, so each column mixes several channels.")
        elif index not in places and texts and not tally[STAMP]:
            starts_as_numbers = all(re.match(r"[-+<>(]?[.,]?[0-9]", text) for text in texts)
            if starts_as_numbers or any(tally[kind] for kind in FIGURES):
                yield Notice("text-column", f"{name} was left out: most of its cells are not plain numbers.")


def _aligned(headings: list[str], shape: str) -> list[str]:
    """Between spaces, a comment sign, a unit or the time after a date is a cell with nothing to match it."""
    headings = headings[1:] if headings[:1] in (["#"], ["%"], ["!"]) and len(headings) > len(shape) else headings
    for extra in re.finditer(f"(?<={STAMP}){STAMP}|(?<=[{FIGURES}]){WORD}", shape):
        if headings and len(headings) < len(shape):
            headings.insert(extra.start(), "")
    return headings if len(headings) == len(shape) else []


def _unit_columns(grid: Grid, layout: Layout, rows: Indices, readers: list[ColumnReader]) -> set[int]:
    """The columns whose units stand in the next one."""
    sample = [grid.rows[row] for row in rows[spread(len(rows), 30)].tolist()]
    found = set()
    for index in (reader.index for reader in readers):
        heading = "" if layout.heading_row is None else grid.text(layout.heading_row, index + 1)
        texts = [cells[index + 1] for cells in sample if index + 1 < len(cells) and cells[index + 1]]
        is_unnamed = not heading or grid.separator == SPACES
        if is_unit_label(heading) or (is_unnamed and 2 * sum(map(is_unit, texts)) > len(sample)):
            found.add(index)
    return found


def _left_out(grid: Grid, shapes: Shapes, layout: Layout, is_read: NDArray[np.bool_], usual: str) -> Iterator[Notice]:
    unread = np.flatnonzero(~is_read & (shapes.of_row > 0))
    is_like_readings = np.isin(unread, shapes.fitting(usual)) & (unread != layout.heading_row)
    for code, place, rows in (
        ("rows-above", "above the readings, though like them", unread[(unread < layout.first_row) & is_like_readings]),
        ("rows-between", "between the readings", unread[(unread > layout.first_row) & (unread < layout.last_row)]),
        ("rows-below", "below the readings", unread[unread > layout.last_row]),
    ):
        if len(rows):
            start = " ".join(filter(None, grid.rows[rows[0]]))[:60]
            which = f"Row {rows[0] + 1}" if len(rows) == 1 else f"{len(rows)} rows from row {rows[0] + 1}"
            yield Notice(code, f"Left out, {place}: {which.lower()} ('{start}').")
