"""Checks a formula's dimensions and builds the conversions into it, as `dimensions` does for an equation.

A temperature in °C or °F is a point on its scale, and the difference of two is a difference. In a product it is the
number on its own scale, as in data sheets.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mugui.expressions.dimensions import Converter, Measured, as_point, measured_input
from mugui.expressions.formulas.lookup_tables import LookupTable
from mugui.expressions.formulas.names import Names
from mugui.expressions.parser import AGGREGATES, COMPARISONS, LOOK_UPS
from mugui.expressions.temperatures import Temperature
from mugui.expressions.tree import Call, Name, Node, Number, affine, parts_of
from mugui.expressions.units import DECIBEL, ONE, TEMPERATURE, Unit, parse_unit
from mugui.problems import TextError, suggestion

CONDITIONS = (*COMPARISONS, "and", "or")
_DIFFERENCES = ("sd", "spread", "steps")


@dataclass(frozen=True, eq=False)
class Across(Call):
    """Its argument is as written, since each point converts it from its own units."""

    unit: Unit = ONE
    converts: bool = True


@dataclass(frozen=True, eq=False)
class LookUp(Call):
    """Its arguments are the keys."""

    table: str = ""
    column: int = 0
    unit: str = ""
    """In which a cell that is a specification is worked out."""


def is_condition(node: Node) -> bool:
    return isinstance(node, Call) and node.function in CONDITIONS


def as_difference(unit: Unit) -> Unit:
    return replace(unit, sense="difference") if unit.dimension == TEMPERATURE else unit


def is_difference(measured: Measured) -> bool:
    """Whether a temperature is known to be no point."""
    return _weights(measured) not in ((1, 0), (0, 1), (1, 1))


def _on_scales(measured: Measured) -> list[Temperature]:
    return [
        each
        for each in measured.temperatures
        if each.unit.sense != "difference" and (each.name or each.unit.sense == "point")
    ]


def _weights(measured: Measured) -> tuple[float, float]:
    """Of the terms in °C and °F, and of those in kelvin."""
    terms = _on_scales(measured)
    scaled, kelvin = (round(sum(t.coefficient for t in terms if bool(t.unit.zero) == has), 9) for has in (True, False))
    return (1, 0) if scaled == 1 or (scaled and scaled + kelvin == 1) else (scaled, kelvin)


class FormulaConverter(Converter):
    def __init__(self, names: Names, own_unit: str, converts: bool) -> None:
        """Without `converts`, each name counts as the number in its own unit."""
        self._names, self._own_unit, self._converts = names, own_unit, converts
        self._measured: dict[str, Measured] = {}
        super().__init__(self._measured, lambda _: 0.0)

    def carries_units(self, node: Node) -> bool:
        """Whether its value comes from any unit. That of a count, or of a choice between bare numbers, does not."""
        match node:
            case Name() | Number():
                return bool(self._measure(node).unit.symbols)
            case Call(function="count"):
                return False
            case Call(function="if"):
                return any(map(self.carries_units, node.arguments[1:]))
            case Call(function=function) if function in LOOK_UPS:
                return bool(self._measure(node).unit.symbols)
        return any(map(self.carries_units, parts_of(node)))

    def _shift(self, measured: Measured, target: Unit) -> float:
        (scaled, kelvin), terms = _weights(measured), _on_scales(measured)
        zeros = math.fsum(each.coefficient * each.unit.zero for each in terms)
        if target.dimension != TEMPERATURE or not terms:
            return 0.0
        if target.sense != "difference" and (scaled, kelvin) == (1, 0):
            return zeros - target.zero
        if target.sense != "difference" and (scaled, kelvin) == (0, 1) and target.zero:
            if target.sense != "point" and any(each.unit.sense == "either" for each in terms):
                raise _unsettled(measured)
            return zeros - target.zero
        return zeros if not scaled or not scaled + kelvin else 0.0

    def _absolute(self, measured: Measured) -> Node:
        return measured.node

    def _measure(self, node: Node) -> Measured:
        if isinstance(node, Name) and node.name not in self._measured:
            self._measured[node.name] = self._named(node)
        if not isinstance(node, Call):
            return super()._measure(node)
        function, arguments = node.function, node.arguments
        if function in CONDITIONS:
            raise TextError("A comparison stands only in a check, or first in if(…).", node.span)
        if function in LOOK_UPS:
            return self._look_up(node)
        if function == "if":
            chosen = self._alike(node, arguments[1:])
            return replace(chosen, node=replace(node, arguments=(self.condition(arguments[0]), *parts_of(chosen.node))))
        if function == "across":
            inner = self._measure(arguments[0])
            unit = as_difference(inner.unit) if is_difference(inner) else inner.unit
            return replace(
                measured_input("across", unit), node=Across(function, arguments, node.span, unit, self._converts)
            )
        if function == "U" and not isinstance(arguments[0], Name):
            raise TextError("U(…) takes the name of a result.", node.span)
        if function == "count":
            return Measured(replace(node, arguments=tuple(self._measure(each).node for each in arguments)))
        if function in (*AGGREGATES, "steps", "U", "abs", "hypot"):
            measured = self._alike(node, arguments)
            if function not in (*_DIFFERENCES, "U", "abs", "hypot", "sum"):
                return measured
            is_spread = measured.unit.reference and function in (*_DIFFERENCES, "U")
            return Measured(measured.node, DECIBEL if is_spread else as_difference(measured.unit))
        return super()._measure(node)

    def condition(self, node: Node, text: str = "") -> Node:
        self._text = text or self._text
        if not isinstance(node, Call) or node.function not in CONDITIONS:
            raise TextError("This should be a comparison, such as x <= 2 mV.", node.span)
        if node.function in COMPARISONS:
            return self._alike(node, node.arguments).node
        return replace(node, arguments=tuple(map(self.condition, node.arguments)))

    def _named(self, node: Name) -> Measured:
        if node.name == "pi" and "pi" not in self._names.units:
            return Measured(node)
        if "." in node.name:
            raise TextError("A table's column stands first in interpolate(…), lookup(…) or band(…).", node.span)
        self._names.require(node)
        return measured_input(node.name, self._names.unit_of(node.name) if self._converts else ONE)

    def _alike(self, node: Call, written: Sequence[Node]) -> Measured:
        """A call whose arguments are put into one unit."""
        arguments = [self._measure(each) for each in written]
        unit, live = self._common_unit(arguments, "compared with"), [each for each in arguments if each.unit.symbols]
        if unit.dimension == TEMPERATURE and any(map(is_difference, live)):
            unit = as_difference(unit)
        elif len({each.unit.zero > 0 for each in live}) > 1 and any(
            e.unit.sense == "either" and not e.unit.zero for e in live
        ):
            raise _unsettled(Measured(node))
        converted = (
            each.node
            if isinstance(each.node, Number) and not (each.node.value or each.unit.symbols)
            else self.express(replace(each, has_pi=True), unit)
            for each in arguments
        )
        return replace(measured_input(self._quoted(node), unit), node=replace(node, arguments=tuple(converted)))

    def _look_up(self, node: Call) -> Measured:
        target, keys = node.arguments[0], node.arguments[1:]
        if not isinstance(target, Name) or "." not in target.name:
            raise TextError(f"{node.function} takes a table's column first, as in cert.correction.", target.span)
        name, _, column = target.name.partition(".")
        try:
            table = self._names.table(name)
        except TextError as error:
            raise TextError(str(error), target.span) from None
        if column not in table.columns:
            raise TextError(
                f"The table {name} has no column '{column}'.{suggestion(column, table.columns)}", target.span
            )
        if len(keys) >= len(table.columns):
            raise TextError(f"The table {name} has too few columns for {len(keys)} keys and a figure.", node.span)
        index = table.columns.index(column)
        unit = table.units[index] or self._own_unit * any(isinstance(row[index], str) for row in table.rows)
        call = LookUp(
            node.function, tuple(self._key(each, table, i) for i, each in enumerate(keys)), node.span, name, index, unit
        )
        return replace(measured_input(target.name, parse_unit(unit) if self._converts else ONE), node=call)

    def _key(self, node: Node, table: LookupTable, column: int) -> Node:
        measured, unit = self._measure(node), as_point(parse_unit(table.units[column]))
        if not self._converts or not measured.unit.symbols:
            return (
                measured.node
                if not unit.symbols or not self.carries_units(node)
                else affine(measured.node, ONE.per(unit))
            )
        if measured.unit.dimension != unit.dimension:
            found = f"{self._quoted(node)} is {measured.unit.described}"
            raise TextError(
                f"The column {table.columns[column]} of {table.name} is {unit.described}, but {found}.", node.span
            )
        return self.express(measured, unit)


def _unsettled(measured: Measured) -> TextError:
    return TextError(
        "Beside °C or °F, is the figure in kelvin a point on the scale or a difference? Write ΔK, or else 'K point'.",
        measured.node.span,
    )
