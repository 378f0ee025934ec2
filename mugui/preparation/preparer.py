"""Prepares one point after another, doing once what they share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from mugui.document import cells, traceability
from mugui.document.budget import Budget
from mugui.document.views import STAGES, Contents, Point
from mugui.preparation.dependence import Cluster, clusters_of
from mugui.preparation.inputs import Input, Inputs
from mugui.preparation.measurands import Coverage, Measurand, coverage_of, measurand_of
from mugui.preparation.model import Compiled, Model, build_model
from mugui.problems import BudgetError, Notice, Problem


@dataclass(frozen=True, eq=False)
class PreparedPoint:
    inputs: Sequence[Input]
    """In the order of the program's slots."""
    model: Compiled
    clusters: Sequence[Cluster]
    coverage: Coverage
    measurands: Mapping[str, Measurand]
    notices: Sequence[Notice]

    def slots_used_by(self, result: str) -> list[int]:
        return self.model.program.inputs_of(self.model.outputs[result])

    @cached_property
    def estimates(self) -> list[float]:
        return [each.estimate for each in self.inputs]


@dataclass(frozen=True, eq=False)
class Preparation:
    """A point as far as it could be prepared."""

    inputs: Mapping[str, Input]
    """Those that are sound."""
    problems: Sequence[Problem]
    point: PreparedPoint | None = None


class Preparer:
    """Does once what all points share."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._inputs = Inputs(budget)
        self._problems: list[Problem] = []
        self._model: tuple[Model, Compiled] | None = None
        self._coverage: Coverage | None = None
        with cells.collecting(self._problems):
            model = build_model(self._inputs)
            self._model = model, model.compile()
        with cells.collecting(self._problems):
            self._coverage = coverage_of(budget)
        self._standard_notices: list[Notice] = []
        with cells.collecting(self._problems):
            self._standard_notices = traceability.checked(budget)

    def prepare(self, index: int = 0) -> Preparation:
        budget, problems = self.budget, list(self._problems)
        resolver = self._inputs.at(index)
        by_name = resolver.all(problems)
        inputs = list(by_name.values())
        clusters, measurands = [], {}
        with cells.collecting(problems):
            cells.choice(budget.point(index), Point.stage, STAGES, (Contents.points, index))
        with cells.collecting(problems):
            clusters = clusters_of(budget, inputs) if len(inputs) == len(budget.inputs) else []
        if self._model is None or self._coverage is None:
            return Preparation(by_name, problems)
        model, compiled = self._model
        for name in model.outputs:
            with cells.collecting(problems):
                measurands[name] = measurand_of(budget, name, model.units[name], resolver)
        if problems:
            return Preparation(by_name, problems)
        if linked := [each for each in inputs if (link := each.parameters.link) and by_name[link.name].u]:
            compiled = model.compile(linked)
        notices = [*model.notices, *(notice for each in inputs for notice in each.distribution.caveats(each.name))]
        notices = [*self._standard_notices, *notices, *resolver.notices, *_without_their_unit(inputs)]
        if budget.caveat:
            notices.append(Notice("encoding", budget.caveat))
        point = PreparedPoint(inputs, compiled, clusters, self._coverage, measurands, notices)
        problems = _undefined_at_estimates(point)
        return Preparation(by_name, problems, None if problems else point)


def prepare(budget: Budget, index: int = 0) -> PreparedPoint:
    preparation = Preparer(budget).prepare(index)
    if preparation.point is None:
        raise BudgetError(*preparation.problems)
    return preparation.point


def _without_their_unit(inputs: Sequence[Input]) -> list[Notice]:
    """A mismatch is in dB whether or not its row says so, and beside other units it is easily taken for a ratio."""
    bare = [each for each in inputs if each.family.unit and not each.unit]
    return [
        Notice(
            "missing-unit",
            f"{each.name} is in {each.family.unit}, as every {each.family.name} is, but has no unit. Enter "
            f"{each.family.unit} so that its use is checked. As a ratio of powers it is 10^({each.name}/10).",
        )
        for each in bare
        if any(other.unit for other in inputs)
    ]


def _undefined_at_estimates(point: PreparedPoint) -> list[Problem]:
    program = point.model.program
    values = program.values(point.estimates)
    needed = set(program.needed_for(point.model.outputs.values()))
    for definition, slot in point.model.equations:
        if slot in needed and not abs(values[slot]) < 1e300:
            cause = "is too large" if not math.isnan(values[slot]) else "has no value"
            message = (
                f"'{definition.text}' {cause} at the inputs' estimates. "
                "Look for a division by 0, or a root or logarithm of a negative number."
            )
            return [Problem(definition.place, message)]
    return []
