"""A formula compiled for a use: its value in a unit, or whether it holds."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mugui.expressions import decibels, turns
from mugui.expressions.formulas.conversion import FormulaConverter, as_difference, is_difference
from mugui.expressions.formulas.evaluation import Context, Function, compiled
from mugui.expressions.formulas.names import Names
from mugui.expressions.operations import OPERATIONS
from mugui.expressions.parser import FORMULAS, parse_expression
from mugui.expressions.tree import Node, affine, functions_in, has_quantities, names_in
from mugui.expressions.units import TEMPERATURE, Unit, factor_between, parse_unit
from mugui.problems import TextError

Use = Literal["width", "position", "numerical", "natural"]
"""A numerical formula counts each name in its own unit. A natural one comes out in whatever unit it has."""


class PureNumber(TextError):
    """Units that cancel, where the quantity has one."""


@dataclass(frozen=True)
class Formula:
    node: Node
    """With the conversions built in."""
    unit: Unit
    """Of the formula as it is written."""
    is_difference: bool
    run: Function


def formula_for(node: Node, text: str, names: Names, unit: str, use: Use) -> Formula:
    if (key := (node, unit, use)) not in names.compiled:
        names.compiled[key] = _formula(node, text, names, unit, use)
    formula: Formula = names.compiled[key]
    return formula


def holds(text: str, context: Context) -> bool:
    """Of a list, every element."""
    node, names = parse_expression(text, FORMULAS), context.names
    if node not in names.compiled:
        names.compiled[node] = compiled(FormulaConverter(names, "", names.converts).condition(node, text), text)
    return bool(np.all(names.compiled[node](context)))


def _formula(node: Node, text: str, names: Names, unit: str, use: Use) -> Formula:
    # Format 1 takes a formula of inputs as plain numbers where the quantity has no unit, or their units cancel.
    is_format_1 = not has_quantities(node) and all(names.is_input(each.name) for each in names_in(node))
    is_format_1 = is_format_1 and use != "natural" and all(each in OPERATIONS for each in functions_in(node))
    converts = use != "numerical" and (names.converts or has_quantities(node)) and bool(unit or not is_format_1)
    converter = FormulaConverter(names, unit, converts)
    measured = converter.measure(node, text)
    found, own, converted = measured.unit, parse_unit(unit if converts else ""), measured.node
    if use == "natural" and converts:
        found = converter.natural_unit(measured)
        converted = converter.express(measured, as_difference(found) if is_difference(measured) else found)
    elif found.symbols or (converts and converter.carries_units(node)):
        if own.dimension and not found.dimension and not is_format_1 and not decibels.is_decibel(own):
            raise PureNumber(f"This is a pure number, but the quantity is in {unit}.")
        if turns.lacks_two_pi(found, own) and not measured.has_pi:
            raise turns.refusal(found, own)
        if found.dimension == own.dimension == TEMPERATURE:
            converted = converter.express(measured, as_difference(own) if use == "width" else own)
        elif found.symbols or not own.dimension:
            converted = affine(converted, factor_between(found, own, use == "position"))
    return Formula(converted, found, is_difference(measured), compiled(converted, text))
