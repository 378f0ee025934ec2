"""The inputs at one test point, each with its distribution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mugui.distributions import series
from mugui.distributions.base import Distribution
from mugui.distributions.family import Family, Field, Link, ParameterError, Parameters, TooFewReadings
from mugui.distributions.registry import FIELDS
from mugui.document import cells, jobs
from mugui.document.budget import Budget
from mugui.document.entries import LARGEST, READERS, family_of, form_and_misfits, stated_dof, why_no_family, width
from mugui.document.traceability import with_drift
from mugui.document.views import AT_POINTS, Contents, InputEntry
from mugui.expressions.parser import is_name
from mugui.expressions.specifications import specification
from mugui.expressions.specifications.amounts import NoOwnValue, Subject
from mugui.expressions.units import are_alike, parse_unit
from mugui.problems import BudgetError, Notice, Place, Problem, TextError, awaited, listed, refuse, suggestion

_LONGEST_CHAIN = 100
_MOST_JOINT_READINGS = 500
"""Each adds steps to every trial."""


@dataclass(frozen=True, eq=False)
class Input:
    name: str
    entry: InputEntry
    """As in the budget, with the point's value or readings put in."""
    family: Family
    parameters: Parameters
    distribution: Distribution
    dof: float
    resolution: float | None

    @property
    def estimate(self) -> float:
        return self.distribution.estimate

    @property
    def u(self) -> float:
        return self.distribution.u

    @property
    def unit(self) -> str:
        return self.entry.unit

    @property
    def group(self) -> str:
        return self.entry.group


def threshold_input(budget: Budget, name: str) -> str | None:
    """The input that this one names as its threshold."""
    other = budget.input(name).text(InputEntry.threshold).strip()
    return other if other in budget.inputs else None


class Inputs:
    """What is the same at every point."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.units = {name: budget.input(name).unit for name in budget.inputs}
        self.converts = budget.model.units != "labels"
        self._largest: dict[str, float] = {}
        self.invariant: dict[str, Input] = {}
        """Those that have been resolved, and that no point can change."""

    def at(self, index: int) -> "PointInputs":
        return PointInputs(self, index)

    def largest(self, name: str) -> float:
        """The greatest magnitude of an input's estimate over the points. 0 marks a correction."""
        if name not in self.units:  # Defined by an equation.
            return 0.0
        if name not in self._largest:
            estimates = [0.0]
            for index in range(self.budget.point_count):
                with cells.collecting([]):
                    estimates.append(abs(PointInputs(self, index, is_survey=True).estimate(name)))
            self._largest[name] = max(estimates)
        return self._largest[name]


class PointInputs:
    """Resolves each input when it is first asked for, since a width may refer to another input's estimate."""

    def __init__(self, shared: Inputs, index: int, is_survey: bool = False) -> None:
        """A survey of all points for `Inputs.largest` must not start another."""
        self._is_survey = is_survey
        self._shared = shared
        self._budget = shared.budget
        self._index = index
        self._point = shared.budget.point(index)
        self._resolved: dict[str, Input | BudgetError] = {}
        self._pending: list[Place] = []
        self._specifying: set[str] = set()
        """The inputs with figures that are text, and so may refer to others."""
        self.notices: list[Notice] = []
        """On how specifications were read."""

    def all(self, problems: list[Problem]) -> dict[str, Input]:
        """Those that are sound; the faults of the others go to `problems`."""
        for key in AT_POINTS.values():
            for name in self._point.table(key):
                if name not in self._budget.inputs:
                    message = f"There is no input '{name}'.{suggestion(name, self._budget.inputs)}"
                    problems.append(Problem((Contents.points, self._index, key, name), message))
        found = {}
        for name in self._budget.inputs:
            with cells.collecting(problems):
                found[name] = self.input(name)
        return found

    def input(self, name: str) -> Input:
        if name not in self._resolved:
            try:
                self._resolved[name] = self._shared.invariant.get(name) or self._resolve(name)
            except BudgetError as error:
                self._resolved[name] = error
        if isinstance(outcome := self._resolved[name], BudgetError):
            raise BudgetError(*outcome.problems)
        return outcome

    def estimate(self, name: str) -> float:
        entry = self._entry(name)
        if InputEntry.value in entry:
            return self._read(name, entry, FIELDS[InputEntry.value])
        family = family_of(entry)
        if family and not family.name:  # Known without the pooled standard deviation, which may refer to it.
            readings = cells.readings(entry.readings, self._place(name, InputEntry.readings))
            if len(readings):
                return series.mean(readings)
        return (
            0.0
            if family
            and InputEntry.value in form_and_misfits(family.name, tuple(entry))[0].keys
            and InputEntry.lower not in entry
            else self.input(name).estimate
        )

    def subject(self, name: str, unit: str, own_value: Callable[[], float], resolution: Callable[[], float]) -> Subject:
        def notify(code: str, text: str) -> None:
            self.notices.append(Notice(code, f"{name}: {text}"))

        return Subject(unit, self._shared.units, self.estimate, own_value, resolution, self._shared.converts, notify)

    def _entry(self, name: str) -> InputEntry:
        entry = with_drift(self._budget, name)
        for key, at_point in AT_POINTS.items():
            if name in (replacements := self._point.table(at_point)):
                entry = entry.put(key, replacements[name])
        if (
            name in self._budget.read_at_points
            and InputEntry.readings not in entry
            and InputEntry.distribution not in entry
        ):
            return entry.put(InputEntry.readings, ())
        return entry

    def _place(self, name: str, key: str) -> Place:
        """Where the user can mend this key."""
        at_point = AT_POINTS.get(key, "")
        awaited = key == InputEntry.readings and self._budget.points and not self._budget.input(name).get(key)
        if name in self._point.table(at_point) or awaited:
            return Contents.points, self._index, at_point, name
        return Contents.inputs, name, key

    def _resolve(self, name: str) -> Input:
        if not is_name(name):
            raise refuse((Contents.inputs, name), "A name starts with a letter and has only letters, digits and '_'.")
        entry = self._entry(name)
        family = family_of(entry)
        if family is None:
            raise refuse((Contents.inputs, name, InputEntry.distribution), why_no_family(entry))
        form, misfits = form_and_misfits(family.name, tuple(entry))
        problems = [Problem(self._place(name, key), message) for key, message in misfits.items()]
        numbers, texts, readings = {}, {}, np.empty(0)
        link = None
        if family.unit and self._shared.units[name] not in ("", family.unit):
            message = f"The {family.name} distribution is in {family.unit}. Change the unit to that."
            problems.append(Problem((Contents.inputs, name, InputEntry.unit), message))
        for field in form.fields:
            with cells.collecting(problems):
                if field.kind == "threshold" and field.key in entry:
                    link = self._link(name, entry, field, len(np.unique(readings)))
                if field.kind == "readings" and field.key in entry:
                    readings = cells.readings(entry[field.key], self._place(name, field.key))
                elif field.kind == "text" and field.key in entry:
                    texts[field.key] = entry.text(field.key)
                elif field.key in entry:
                    numbers[field.key] = self._read(name, entry, field)
        if entry.count is not None and not problems:
            with cells.collecting(problems), cells.at(entry.at(InputEntry.count)):
                if InputEntry.readings not in form.keys:
                    raise TextError("Only an input with readings has a count.")
                cells.check_count(len(readings), cells.count(entry.count), self._place(name, InputEntry.readings))
        resolution = None
        with cells.collecting(problems):
            resolution = self._resolution(name, entry) if InputEntry.resolution in entry else None
        with cells.collecting(problems):
            if (dof := stated_dof(entry, (Contents.inputs, name))) is not None:
                numbers["dof"] = dof
        if problems:
            raise BudgetError(*problems)
        if len(readings) and np.abs(readings).max() > LARGEST:
            raise refuse(self._place(name, InputEntry.readings), f"A reading is beyond ±{LARGEST:g}.")
        parameters = Parameters(numbers, readings, texts, link)
        try:
            distribution = family.build(parameters)
        except ParameterError as error:
            fault = awaited if isinstance(error, TooFewReadings) else refuse
            raise fault(self._place(name, error.key), str(error)) from None
        dof = distribution.dof if family.dof_is_shape else numbers.get("dof", distribution.dof)
        found = Input(name, entry, family, parameters, distribution, dof, resolution)
        if not any(
            name in names for names in (self._budget.assigned_at_points, self._budget.read_at_points, self._specifying)
        ):
            self._shared.invariant[name] = found
        return found

    def _link(self, name: str, entry: InputEntry, field: Field, different_readings: int) -> Link | None:
        """None for a threshold that is a fixed figure."""
        place, other = self._place(name, field.key), threshold_input(self._budget, name)
        if other is None:
            for mentioned in specification.mentions(
                entry.text(field.key), self._shared.units[name], self._shared.units
            ):
                if self._budget.input(mentioned).distribution != "constant" and (mentioned in self._budget.inputs):
                    raise refuse(place, f"A formula would lose the uncertainty of {mentioned}. Give its name alone.")
            return None
        if InputEntry.threshold in self._budget.input(other):
            raise refuse(place, f"{other} has a threshold itself, and no upper limit. Name an input that has limits.")
        self._read(name, entry, field)  # Refuses units that do not convert.
        distribution, units = self.input(other).distribution, self._shared.units
        if distribution.u and different_readings > _MOST_JOINT_READINGS:
            raise refuse(place, f"With over {_MOST_JOINT_READINGS} different readings, the threshold must be exact.")
        converts = self._shared.converts and units[name] and units[other]
        factor = parse_unit(units[other]).per(parse_unit(units[name])) if converts else 1.0
        return Link(other, factor, factor * distribution.support[1])

    def _read(self, name: str, entry: InputEntry, field: Field) -> float:
        value = entry[field.key]
        if type(value) is float and field.kind in ("position", "width") and 0 <= value <= LARGEST:
            return value
        with cells.at(self._place(name, field.key), value):
            if field.kind not in ("position", "width", "threshold"):
                return READERS[field.kind](value)
            if isinstance(value, str):
                value = self._specified(name, entry, field, value)
            if field.kind == "width":
                return width(value)
            if abs(figure := cells.number(value)) > LARGEST:
                raise TextError(f"This is beyond ±{LARGEST:g}.")
            return figure

    def _specified(self, name: str, entry: InputEntry, field: Field, text: str) -> float:
        place = self._place(name, field.key)
        if place in self._pending:
            raise TextError(f"This depends on itself: the estimate of {name} is needed to work it out.")
        if len(self._pending) > _LONGEST_CHAIN:
            raise TextError(f"This ends a chain of over {_LONGEST_CHAIN} inputs that refer to one another.")
        subject = self.subject(
            name, self._shared.units[name], lambda: self._own_value(name), lambda: self._resolution(name, entry)
        )
        self._pending.append(place)
        self._specifying.add(name)
        try:
            return (specification.magnitude if field.kind == "width" else specification.position)(text, subject)
        finally:
            self._pending.pop()

    def _own_value(self, name: str) -> float:
        if (value := self.estimate(name)) or self._is_survey or self._shared.largest(name):
            return value
        meant = [f"'… of {other}'" for other in self._likely_wholes(name)] or ["'… of NAME'"]
        raise NoOwnValue(
            f"The value of {name} is 0, so a share of it is 0. Say what it is a share of: {listed(meant, 'or')}."
        )

    def _likely_wholes(self, name: str) -> list[str]:
        """The inputs that a correction's '% of reading' may mean, those with readings first."""
        units, read = self._shared.units, jobs.read_inputs(self._budget)
        alike = [other for other in units if other != name and are_alike(units[other], units[name])][:50]
        found = [other for other in alike if other in read or self._shared.largest(other)]
        return sorted(found, key=lambda other: other not in read)[:3]

    def _resolution(self, name: str, entry: InputEntry) -> float:
        if InputEntry.resolution not in entry:
            raise TextError(f"To count digits, {name} needs a resolution: the value of its last digit.")
        return self._read(name, entry, Field(InputEntry.resolution, "Resolution", "width"))
