"""Edits to a job's test points."""

from collections.abc import Sequence

from mugui import limits
from mugui.document.budget import Budget
from mugui.document.entries import family_of
from mugui.document.table import Table
from mugui.document.views import AS_LEFT, Contents, InputEntry, Point
from mugui.problems import TextError

_KEPT_DETAILS = (
    "laboratory",
    "country",
    "accreditation",
    "logo",
    "item",
    "maker",
    "model",
    "procedure",
    "traceability",
    "language",
    "template",
    "paper",
)
"""What the next job of the same kind shares with this one."""


def read_inputs(budget: Budget) -> list[str]:
    """Those whose readings are taken anew for each job. A max-entropy sweep describes the set-up, so it is not."""
    at_points = budget.read_at_points
    entries = {name: budget.input(name) for name in budget.inputs}
    return [
        name
        for name, entry in entries.items()
        if name in at_points or ("readings" in entry and entry.distribution != "max-entropy")
    ]


def applied_inputs(budget: Budget) -> list[str]:
    """Those that the points set, the likeliest to be the applied value first: it is no correction, and is printed."""
    shown = {name for _, result in budget.results.each() for name in result.show}

    def rank(name: str) -> tuple[bool, bool]:
        entry = budget.input(name)
        return entry.distribution != "constant" and not entry.value, name not in shown

    return sorted((name for name in budget.inputs if name in budget.assigned_at_points), key=rank)


def takes_value(entry: InputEntry) -> bool:
    family = family_of(entry)
    return family is None or "value" in entry or "value" in family.form_for(entry).keys


def _unread(point: Point) -> Point:
    """Empty readings stay as a demand for new ones; without them the point would fall back on the input's."""
    return point.put("readings", Table(dict.fromkeys(point.readings, ())) or None)


def with_points(budget: Budget, position: int, points: Sequence[Table]) -> Budget:
    if len(budget.points) + len(points) > limits.POINTS:
        raise TextError(f"A job holds at most {limits.POINTS:,} points.")
    return budget.put((Contents.points,), (*budget.points[:position], *points, *budget.points[position:]) or None)


def blank_point(budget: Budget, position: int) -> Table:
    """In the section and at the stage of the point before it, and awaiting the same readings."""
    before = budget.point(max(position - 1, 0))
    return _unread(before.without("label", "values", "prior"))


def repeated_as_left(budget: Budget, rows: Sequence[int]) -> Budget:
    """A repeat is known by its section and label, so a point that has no label gets its number."""
    repeated = {(point.section, point.label) for point in budget.points if point.is_as_left}
    points = [(row, budget.point(row)) for row in rows]
    rows = [row for row, point in points if not point.is_as_left and (point.section, point.label) not in repeated]
    for row in rows:
        budget = budget.put((Contents.points, row, Point.label), budget.point(row).text("label", str(row + 1)))
    awaited = Table(dict.fromkeys(read_inputs(budget), ())) or None
    repeats = [budget.point(row).put(Point.readings, awaited).put(Point.stage, AS_LEFT) for row in rows]
    return with_points(budget, len(budget.points), repeats)


def _identity(point: Point) -> tuple[str, str]:
    return point.section, point.label or repr(sorted(point.assigned.items()))


def new_job(budget: Budget) -> Budget:
    """The same budget and points, with no readings, no as-left repeats, and nothing of the customer or the occasion."""
    for name in read_inputs(budget):
        counts = {len(point.readings.sequence(name)) for point in budget.points if name in point.readings}
        if len(counts) == 1 and (count := counts.pop()) > 1 and budget.input(name).count is None:
            budget = budget.put(budget.input(name).at(InputEntry.count), float(count))  # The bench sheet's columns.
        if "readings" in budget.input(name):
            budget = budget.put((Contents.inputs, name, InputEntry.readings), ())
    found = {_identity(point) for point in budget.points if point.stage != "as-left"}
    points = tuple(
        _unread(point).without("stage")
        for point in budget.points
        if point.stage != "as-left" or _identity(point) not in found
    )
    details = Table({key: value for key, value in budget.certificate.items() if key in _KEPT_DETAILS})
    return budget.put((Contents.points,), points or None).put((Contents.certificate,), details or None)
