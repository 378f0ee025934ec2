"""The bench sheet: where each reading is written down, one to a cell, and in which order they are taken."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from mugui.document import cells
from mugui.document.budget import Budget
from mugui.document.jobs import read_inputs
from mugui.document.places import point_label
from mugui.document.table import Value
from mugui.document.views import Contents, InputEntry, Point
from mugui.problems import Place, TextError

LONGEST = 200
"""A longer series is a log, and stands in one cell as its count."""


@dataclass(frozen=True)
class Spot:
    """The place of one reading."""

    name: str
    series: Place
    position: int
    is_spare: bool = False
    """Beyond the readings that are expected."""

    @property
    def place(self) -> Place:
        return *self.series, self.position


@dataclass(frozen=True)
class Heading:
    name: str
    title: str
    unit: str
    label: str
    """Of this one among the readings of that name."""


@dataclass(frozen=True)
class Line:
    label: str
    spots: Sequence[Spot | None]
    point: int | None = None
    """Whose result stands beside the readings."""


@dataclass(frozen=True)
class Block:
    """A section's points, or readings that the whole job shares."""

    title: str
    headings: Sequence[Heading]
    lines: Sequence[Line]

    @cached_property
    def points(self) -> list[int]:
        return [line.point for line in self.lines if line.point is not None]

    @cached_property
    def order(self) -> list[Spot]:
        """As Enter moves."""
        if self.points:
            return [spot for line in self.lines for spot in line.spots if spot and not spot.is_spare]
        # A series of no fixed length goes on until an empty cell is passed over.
        return [spot for column in zip(*(line.spots for line in self.lines), strict=True) for spot in column if spot]


def blocks_of(budget: Budget, as_left: bool = False) -> list[Block]:
    read = read_inputs(budget)
    at_points = [
        name
        for name in read
        if budget.has_points and (name in budget.read_at_points or not budget.input(name).readings)
    ]
    blocks = (
        [_shared(budget, shared)]
        if (shared := [name for name in read if name not in at_points]) and not as_left
        else []
    )
    sections: dict[str, list[int]] = {}
    for index in range(budget.point_count):
        if (point := budget.point(index)).is_as_left == as_left:
            sections.setdefault(point.section, []).append(index)
    slots = [slot for name in at_points for slot in _slots(budget, name)]
    headings = [heading for heading, _, _ in slots]
    for section, points in sections.items():
        lines = [
            Line(
                point_label(budget, index) if budget.has_points else "Result",
                [
                    Spot(each.name, (Contents.points, index, Point.readings, each.name), position, spare)
                    for each, position, spare in slots
                ],
                index,
            )
            for index in points
        ]
        blocks.append(Block(section or ("Points" if budget.has_points else budget.title or "Result"), headings, lines))
    return blocks


def series_at(budget: Budget, spot: Spot) -> tuple[Value, ...]:
    return found if isinstance(found := budget.at(spot.series), tuple) else ()


def reading_at(budget: Budget, spot: Spot) -> Value:
    """The empty text where there is none."""
    return series[spot.position] if spot.position < len(series := series_at(budget, spot)) else ""


def with_reading(budget: Budget, spot: Spot, reading: Value) -> Budget:
    """The empty text clears it. A cell that is skipped stays empty, so that no reading moves to another's place."""
    series = list(series_at(budget, spot))
    series += [""] * (spot.position + 1 - len(series))
    series[spot.position] = reading
    while series and series[-1] == "":
        series.pop()
    return budget.put(spot.series, tuple(series))


def _expected(entry: InputEntry, longest: int) -> tuple[int, bool]:
    """How many cells a series has, and whether it may have more."""
    with contextlib.suppress(TextError):
        if entry.count is not None:
            return max(cells.count(entry.count), longest), False
    return max(longest, 1 if entry.pooled_sd is not None else 2), True


def _heading(entry: InputEntry, name: str, label: str) -> Heading:
    return Heading(name, entry.description or name, entry.unit, label)


def _slots(budget: Budget, name: str) -> Iterator[tuple[Heading, int, bool]]:
    entry = budget.input(name)
    lengths = (len(point.readings.sequence(name)) for point in budget.points)
    count, is_open = _expected(entry, max((length for length in lengths if length <= LONGEST), default=0))
    for position in range(min(count, LONGEST)):
        yield _heading(entry, name, str(position + 1) if count > 1 or is_open else ""), position, False
    if is_open:
        yield _heading(entry, name, "+"), count, True


def _shared(budget: Budget, names: Sequence[str]) -> Block:
    columns = []
    for name in names:
        entry = budget.input(name)
        count, is_open = _expected(entry, len(entry.readings))
        length = count + is_open if count <= LONGEST else 1
        columns.append([Spot(name, entry.at(InputEntry.readings), row, row >= count) for row in range(length)])
    lines = [
        Line(str(row + 1), [column[row] if row < len(column) else None for column in columns])
        for row in range(max(map(len, columns)))
    ]
    title = "Readings for all points" if budget.has_points else "Readings"
    return Block(title, [_heading(budget.input(name), name, "") for name in names], lines)
