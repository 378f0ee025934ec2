"""The measurement model: its equations in order, with units converted, compiled to a program."""

import graphlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mugui.document import cells
from mugui.document.budget import Budget
from mugui.document.equations import parsed_equations, result_names
from mugui.document.views import Contents, InputEntry, ModelEntry, ResultEntry
from mugui.expressions.decibels import as_level, is_decibel
from mugui.expressions.dimensions import AmbiguousTemperature, Converter, Measured, measured_input
from mugui.expressions.parser import is_name
from mugui.expressions.program import Builder, Program
from mugui.expressions.tree import Name, Node, Sum, names_in
from mugui.expressions.units import ONE, Unit, parse_unit
from mugui.preparation.inputs import Input, Inputs, threshold_input
from mugui.preparation.scaling import double_conversions
from mugui.preparation.thresholds import joint_slot
from mugui.problems import BudgetError, Notice, Place, Problem, TextError, listed, refuse, suggestion


@dataclass(frozen=True)
class Definition:
    """One equation, with the conversions of units built in."""

    name: str
    expression: Node
    place: Place
    text: str


@dataclass(frozen=True, eq=False)
class Compiled:
    program: Program
    outputs: Mapping[str, int]
    """The slot of each result, in its own unit."""
    equations: Sequence[tuple[Definition, int]]
    """With their slots, in the order of evaluation."""


@dataclass(frozen=True, eq=False)
class Model:
    input_names: Sequence[str]
    definitions: Sequence[Definition]
    outputs: Mapping[str, Node]
    units: Mapping[str, str]
    """Of each result: as stated, or as the inputs' units make it."""
    notices: Sequence[Notice]

    def compile(self, linked: Sequence[Input] = ()) -> Compiled:
        """`linked` are a point's inputs whose threshold is another input."""
        builder = Builder(len(self.input_names))
        slots = {"pi": builder.constant(math.pi)} | {name: slot for slot, name in enumerate(self.input_names)}
        for each in linked:
            if link := each.parameters.link:
                slots[each.name] = joint_slot(builder, each, slots[each.name], slots[link.name])
        for definition in self.definitions:
            slots[definition.name] = builder.add(definition.expression, slots)
        outputs = {name: builder.add(node, slots) for name, node in self.outputs.items()}
        equations = [(definition, slots[definition.name]) for definition in self.definitions]
        return Compiled(builder.program(), outputs, equations)


def build_model(inputs: Inputs) -> Model:
    budget, problems = inputs.budget, list[Problem]()
    cells.choice(budget.model, ModelEntry.units, ("convert", "labels"), (Contents.model,))
    names = result_names(budget)
    stated = {name: budget.result(name).unit for name in [*names, *budget.results]}
    units = _parsed_units(inputs.units if inputs.converts else {}, Contents.inputs, problems)
    targets = _parsed_units(stated if inputs.converts else {}, ModelEntry.results, problems)
    definitions = _ordered(budget, names, problems) if budget.has_equations else []
    if problems:
        raise BudgetError(*problems)
    known = {"pi": Measured(Name("pi"))} | {name: measured_input(name, units.get(name, ONE)) for name in budget.inputs}
    conversion = _Conversion(inputs, known, targets)
    if not definitions:
        return conversion.table(names, stated)
    return conversion.equations(definitions, names, stated)


def _parsed_units(texts: Mapping[str, str], table: str, problems: list[Problem]) -> dict[str, Unit]:
    units = {}
    for name, text in texts.items():
        if text:
            with cells.collecting(problems), cells.at((table, name, InputEntry.unit)):
                units[name] = parse_unit(text)
    return units


def _ordered(budget: Budget, results: Sequence[str], problems: list[Problem]) -> list[Definition]:
    """The equations, each after those that it uses."""
    equations = parsed_equations(budget, problems)
    if len(equations) < sum(bool(text.strip()) for text in budget.equations):
        return []
    defined: dict[str, Definition] = {}
    for index, equation in equations.items():
        name, place = equation.target.name, (Contents.model, ModelEntry.equations, index)
        if name in defined or name in budget.inputs:
            other = "defined by an earlier equation" if name in defined else "an input, so no equation can define it"
            problems.append(Problem(place, f"{name} is {other}.", equation.text, equation.target.span))
        else:
            defined[name] = Definition(name, equation.expression, place, equation.text)
    for definition in defined.values():
        for use in names_in(definition.expression):
            if use.name not in defined and use.name not in budget.inputs and use.name != "pi":
                message = f"There is no input '{use.name}'.{suggestion(use.name, [*budget.inputs, *defined])}"
                problems.append(Problem(definition.place, message, definition.text, use.span))
    for name in results:
        if name not in defined and not problems:
            problems.append(
                Problem(
                    (Contents.model, ModelEntry.results), f"No equation defines '{name}'.{suggestion(name, defined)}"
                )
            )
    for name in budget.inputs:
        if InputEntry.sensitivity in budget.input(name):
            message = "The equations give the sensitivities. Remove this one, or put the factor in the equation."
            problems.append(Problem((Contents.inputs, name, InputEntry.sensitivity), message))
    uses = {
        name: [use.name for use in names_in(each.expression) if use.name in defined] for name, each in defined.items()
    }
    try:
        return [defined[name] for name in graphlib.TopologicalSorter(uses).static_order()]
    except graphlib.CycleError as error:
        circle = error.args[1]
        problems.append(Problem(defined[circle[0]].place, f"The equations go in a circle: {' → '.join(circle)}."))
        return []


class _Conversion:
    def __init__(self, inputs: Inputs, known: dict[str, Measured], targets: Mapping[str, Unit]) -> None:
        self._inputs = inputs
        self._budget = inputs.budget
        self._known = known
        self._targets = targets
        self._converter = Converter(known, inputs.largest)
        self._notices: list[Notice] = []

    def equations(self, definitions: Sequence[Definition], names: Sequence[str], stated: Mapping[str, str]) -> Model:
        converted, outputs, units = [], {}, {}
        unitless = not any(self._inputs.units.values())
        for definition in definitions:
            name = definition.name
            try:
                is_plain = unitless or not self._inputs.converts
                measured = (
                    Measured(definition.expression)
                    if is_plain
                    else self._converter.measure(definition.expression, definition.text)
                )
            except TextError as error:
                raise self._located(error, definition.place, definition.text) from None
            converted.append(replace(definition, expression=measured.node))
            measured = self._known[name] = replace(measured, node=Name(name))
            target = self._targets.get(name)
            # With no unit to convert from, the result's is a label. So it is for 20*log10(…) stated in dBm.
            if target and target.dimension and not measured.unit.symbols and (unitless or is_decibel(target)):
                measured = self._known[name] = Measured(Name(name), ONE if unitless else target)
                target = None
            self._notices += double_conversions(definition.text, self._known, target, unitless)
            if name in names:
                outputs[name], natural = self._output(name, measured, target)
                units[name] = stated[name] or natural
        self._note_unused(definitions, names)
        return self._model(converted, {name: outputs[name] for name in names}, units)

    def table(self, names: Sequence[str], stated: Mapping[str, str]) -> Model:
        """Without equations, the one result is the sum of sensitivity × input."""
        name, rows = names[0], self._budget.inputs
        if len(names) > 1 or name in rows or not is_name(name):
            raise refuse(
                (Contents.model, ModelEntry.results),
                "Without equations there is one result, with a name that no input has.",
            )
        if not rows:
            raise refuse((Contents.inputs,), "The budget is empty. Type an equation, or add an input.")
        problems: list[Problem] = []
        weighted: list[tuple[float, Node]] = []
        for row in rows:
            if (sensitivity := rows.table(row).get(InputEntry.sensitivity)) is not None:
                with cells.collecting(problems), cells.at((Contents.inputs, row, InputEntry.sensitivity)):
                    weighted.append((cells.number(sensitivity), Name(row)))
        if problems:
            raise BudgetError(*problems)
        plain = [row for row in rows if InputEntry.sensitivity not in rows.table(row)]
        total, natural = self._sum_of_rows(name, plain)
        expression = Sum(((1.0, total), *weighted))
        definition = Definition(name, expression, (Contents.model,), f"{name} = the sum of sensitivity × input")
        return self._model([definition], {name: Name(name)}, {name: stated[name] or natural})

    def _sum_of_rows(self, name: str, rows: Sequence[str]) -> tuple[Node, str]:
        """The rows that have no sensitivity, converted to the result's unit."""
        if not any(self._known[row].unit.symbols for row in rows):
            return Sum(tuple((1.0, Name(row)) for row in rows)), ""
        first = next(self._known[row].unit for row in rows if self._known[row].unit.symbols)
        wanted = self._targets.get(name, first)
        misfits = [
            Problem(
                (Contents.inputs, row, InputEntry.unit),
                f"{row} is {unit.described} and the result is {wanted.described}. "
                "Give the row a unit that converts, or a sensitivity in result units per row unit.",
            )
            for row in rows
            if not _converts(unit := self._known[row].unit, wanted)
        ]
        if misfits:
            raise BudgetError(*misfits)
        measured = self._converter.measure(Sum(tuple((1.0, Name(row)) for row in rows)), "")
        return self._output(name, measured, self._targets.get(name))

    def _output(self, name: str, measured: Measured, target: Unit | None) -> tuple[Node, str]:
        if target is None:
            target = self._converter.natural_unit(measured)
        try:
            return self._converter.express(measured, target), str(target)
        except TextError as error:
            raise self._located(error, (Contents.results, name, ResultEntry.unit), "") from None

    def _located(self, error: TextError, place: Place, text: str) -> BudgetError:
        """A question about temperatures is answered in the inputs' unit cells."""
        names = error.names if isinstance(error, AmbiguousTemperature) else ()
        return BudgetError(
            error.at(place, text),
            *(Problem((Contents.inputs, name, InputEntry.unit), str(error)) for name in names[:1]),
        )

    def _note_unused(self, definitions: Sequence[Definition], names: Sequence[str]) -> None:
        used = set(names)
        for definition in reversed(definitions):
            if definition.name in used:
                used.update(use.name for use in names_in(definition.expression))
        rows = self._budget.inputs
        used.update([other for row in rows if row in used and (other := threshold_input(self._budget, row))])
        idle = [row for row in rows if row not in used and rows.entry(row).distribution != "constant"]
        if idle:
            text = (
                f"No result depends on {listed(idle)}, so that uncertainty is not in the budget. Check the equations."
            )
            self._notices.append(Notice("unused-input", text))

    def _model(self, definitions: Sequence[Definition], outputs: Mapping[str, Node], units: Mapping[str, str]) -> Model:
        defined = {definition.name for definition in definitions}
        for name in self._budget.results:
            if name not in defined and self._budget.result(name):
                raise refuse((Contents.results, name), f"The model has no result '{name}'.{suggestion(name, defined)}")
        notices = self._notices + [Notice("temperature-reading", text) for text in self._converter.explanations]
        return Model(list(self._budget.inputs), definitions, outputs, units, notices)


def _converts(unit: Unit, wanted: Unit) -> bool:
    return bool(unit.symbols) and as_level(unit).dimension == as_level(wanted).dimension
