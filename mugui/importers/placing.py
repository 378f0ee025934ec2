"""Putting imported readings into a budget: into one input, or across the points of a job."""

from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.distributions.registry import FAMILIES
from mugui.document import edits
from mugui.document.budget import Budget
from mugui.document.entries import family_of
from mugui.document.views import Contents, InputEntry
from mugui.expressions.decibels import level_shift
from mugui.expressions.units import parse_unit
from mugui.problems import TextError, refuse


@dataclass(frozen=True)
class Placement:
    input: str
    """Empty for a new one."""
    point: int = 0
    per_point: int = 0
    """How many readings each point takes, in order from `point` on; 0 gives all to that one."""
    converts: bool = True


@dataclass(frozen=True)
class Placed:
    budget: Budget
    remarks: list[str]


def place(budget: Budget, values: Array, unit: str, placement: Placement, kept: Array | None = None) -> Placed:
    """`kept` is 0 for each reading to leave out. It keeps its turn, so that the later ones stay with their points."""
    name, remarks = placement.input or edits.unused_name(budget), []
    entry = budget.input(name) if placement.input else InputEntry({InputEntry.unit: unit} if unit else {})
    wanted, family = entry.unit, family_of(entry)
    if unit and wanted != unit:
        if wanted and placement.converts:
            values = _converted(values, unit, wanted, name)
        converted = (
            f"converted from {unit} to {wanted}"
            if wanted and placement.converts
            else f"in {unit}, and taken as they are"
        )
        remarks.append(f"The readings are {converted}.")
    if family is None or InputEntry.readings not in family.keys:
        remarks += [f"{name} was {family.name}, and becomes an input with readings."] if family else []
        entry = edits.with_family(entry, FAMILIES[""])
    elif InputEntry.readings not in entry:
        entry = edits.with_family(
            entry, family, next(form for form in family.forms if InputEntry.readings in form.keys)
        )
    if not placement.input and budget.has_equations:
        remarks.append(f"Add the new input {name} to an equation.")
    budget = budget.put((Contents.inputs, name), entry)
    keep = np.ones(len(values), bool) if kept is None else kept.astype(bool)
    size = placement.per_point or len(values)
    count, available = len(values) // size, len(budget.points) - placement.point
    if len(values) % size or (placement.per_point and count > available):
        raise refuse(
            (),
            f"{len(values)} readings do not make whole points of {size} each, within the {available} from point "
            f"{placement.point + 1} on. Change the count, or the first and last row.",
        )
    series = [
        tuple(part[wanted].tolist())
        for part, wanted in zip(np.split(values, count), np.split(keep, count), strict=True)
    ]
    if not budget.points:
        replaced = bool(entry.get(InputEntry.readings))
        budget = budget.put((Contents.inputs, name, InputEntry.readings), series[0])
    else:
        points, replaced = list(budget.points), False
        for index, readings in enumerate(series, placement.point):
            replaced |= bool(points[index].readings.get(name))
            points[index] = points[index].put(InputEntry.readings, points[index].readings.put(name, readings))
        budget = budget.put((Contents.points,), tuple(points))
        last = f"s {placement.point + 1} to {placement.point + count}" if count > 1 else f" {placement.point + 1}"
        remarks.append(f"They go to point{last}.")
    return Placed(budget, remarks + [f"They replace the readings that {name} has. Undo brings those back."] * replaced)


def _converted(values: Array, unit: str, wanted: str, name: str) -> Array:
    """A logged temperature is a point on its scale, unless either unit says that it is a difference."""
    try:
        source, target = parse_unit(unit), parse_unit(wanted)
        if source.dimension != target.dimension:
            raise TextError("They measure different things.")
        shift = level_shift(source, target)
    except TextError as error:
        message = (
            f"The readings are in {unit} and {name} is in {wanted}. {error} Choose another input, or do not convert."
        )
        raise refuse((), message) from None
    if "difference" not in (source.sense, target.sense):
        shift += (source.zero - target.zero) / target.factor
    factor = source.per(target)
    if factor == 1 and not shift:
        return values
    return np.array([float(f"{value:.15g}") for value in (values * factor + shift).tolist()])
