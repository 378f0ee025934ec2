"""Turns a converted formula into a Python function of its surroundings, once for all the points."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from mugui.arrays import Array
from mugui.expressions.formulas.conversion import Across, FormulaConverter, LookUp
from mugui.expressions.formulas.names import Figure, Names
from mugui.expressions.operations import OPERATIONS
from mugui.expressions.parser import AGGREGATES, COMPARISONS
from mugui.expressions.program import Builder, Program
from mugui.expressions.reference.function import Range
from mugui.expressions.reference.registry import REFERENCE_FUNCTIONS
from mugui.expressions.tree import Call, Name, Node, Number, Product, Sum, functions_in, parts_of
from mugui.problems import Span, TextError

_NOISE = 1e-12
"""Relative: figures this close are equal."""


@dataclass(frozen=True)
class Context:
    names: Names
    specified: Callable[[str, str], float]
    """Works out a table's cell that is a specification, in a unit."""


Function = Callable[[Context], Any]


def _mean(values: Sequence[float]) -> float:
    return math.fsum(values) / len(values)


def added(terms: Sequence[Any]) -> Any:
    """100.0007 − 100.0005 is 0.0002: what cancels is kept to 14 digits of the largest term, as it is on paper."""
    total = sum(terms)
    if isinstance(total, np.ndarray):
        return np.array([added(row) for row in np.array(np.broadcast_arrays(*terms)).T.tolist()], float)
    size = max(map(abs, terms))
    return round(total, 13 - math.floor(math.log10(size))) + 0.0 if 10 * abs(total) < size < math.inf else total


def _sd(values: Sequence[float]) -> float:
    shifted = [added((each, -values[0])) for each in values]
    mean = _mean(shifted)
    return math.sqrt(math.fsum((x - mean) ** 2 for x in shifted) / (len(values) - 1))


def _steps(values: Any) -> Array:
    return np.array([added((after, -before)) for before, after in pairwise(as_list(values))], float)


_AGGREGATES: Mapping[str, tuple[int, Callable[[list[float]], float]]] = {
    "mean": (1, _mean),
    "sd": (2, _sd),
    "median": (1, lambda values: float(np.median(values))),
    "min": (1, min),
    "max": (1, max),
    "spread": (1, lambda values: added((max(values), -min(values)))),
    "sum": (0, math.fsum),
    "count": (0, lambda values: float(len(values))),
    "first": (1, operator.itemgetter(0)),
    "last": (1, operator.itemgetter(-1)),
}
"""Each with the fewest figures that it needs."""


def compiled(node: Node, text: str) -> Function:
    """`node` has been converted."""
    function = _compiled(node, text)
    if isinstance(node, Call) and _is_of_section(node):
        return lambda context: context.names.once(function, lambda: function(context))
    return function


def finite(value: Figure, text: str) -> float | Array:
    number = numbers(value, None)
    if not (math.isfinite(number) if isinstance(number, float) else np.isfinite(number).all()):
        raise TextError(
            f"'{text}' has no finite value here. Look for a division by 0, or the root of a negative number."
        )
    return number


def numbers(value: Any, span: Span | None) -> float | Array:
    if isinstance(value, float | np.ndarray):
        return value
    if keys := [each for each in as_list(value) if isinstance(each, str)]:
        raise TextError(f"'{keys[0]}' is a key, not a number. Look it up in a table.", span)
    return np.array(value, float)


def as_list(value: Any) -> list[Any]:
    return value.tolist() if isinstance(value, np.ndarray) else list(value) if isinstance(value, tuple) else [value]


def _is_of_section(node: Node) -> bool:
    """Whether it has across(…), and no name outside it. Working such parts out once keeps the time linear."""

    def has_own_names(part: Node) -> bool:
        return not isinstance(part, Across) and (
            isinstance(part, Name | LookUp) or any(map(has_own_names, parts_of(part)))
        )

    return "across" in functions_in(node) and not has_own_names(node)


def _compiled(node: Node, text: str) -> Function:
    match node:
        case Number(value=value):
            return lambda _: value
        case Name(name=name):
            return lambda context: context.names.value(name) if name != "pi" or name in context.names.units else math.pi
        case Across():
            return _across(node, text, slice(None))
        case Call(function="first" | "last" as end, arguments=(Across() as inner,)):
            return _aggregate(node, [_across(inner, text, slice(0, 1) if end == "first" else slice(-1, None))])
        case Call(function="U", arguments=(Name(name=name),)):
            return lambda context: context.names.expanded(name)
    parts = [compiled(part, text) for part in parts_of(node)]
    if isinstance(node, Sum):
        weights = [weight for weight, _ in node.terms]
        return _elementwise(node, parts, lambda *x: added(list(map(operator.mul, weights, x))))
    if isinstance(node, Product):
        divides = [exponent < 0 for exponent, _ in node.factors]
        return _elementwise(node, parts, lambda *x: _product(divides, x))
    assert isinstance(node, Call)
    return _call(node, parts)


def _product(divides: Sequence[bool], factors: Sequence[Any]) -> Any:
    total: Any = 1.0
    for below, factor in zip(divides, factors, strict=True):
        total = (
            total * factor
            if not below
            else total / factor
            if isinstance(factor, np.ndarray) or factor
            else total * math.nan
        )
    return total


def _call(node: Call, parts: Sequence[Function]) -> Function:
    function = node.function
    if isinstance(node, LookUp):
        return _look_up(node, parts)
    if function in AGGREGATES:
        return _aggregate(node, parts)
    if function == "steps":
        return lambda context: _steps(numbers(parts[0](context), node.span))
    if function == "if":
        return _choice(node, *parts)
    if function in COMPARISONS:
        return _elementwise(node, parts, lambda a, b: _compare(function, a, b, node.span))
    if function in ("and", "or"):
        return _joined(node, parts)
    if function in REFERENCE_FUNCTIONS:
        return _each(node, parts, lambda context, *arguments: _reference(function, arguments, context.names))
    operation = OPERATIONS[function]

    def apply(*values: Any) -> Any:
        act = operation.on_arrays if any(isinstance(each, np.ndarray) for each in values) else operation
        return reduce(act, values) if values[1:] else act(values[0])

    return _elementwise(node, parts, apply)


def _check_lengths(values: Sequence[Any], span: Span) -> int | None:
    lengths = list(dict.fromkeys(len(each) for each in values if isinstance(each, np.ndarray | tuple)))
    if len(lengths) > 1:
        raise TextError(f"These lists are of unequal length: {lengths[0]} and {lengths[1]}.", span)
    return lengths[0] if lengths else None


def _elementwise(node: Node, parts: Sequence[Function], act: Callable[..., Any]) -> Function:
    def run(context: Context) -> Any:
        values = [part(context) for part in parts]
        if all(isinstance(each, float) for each in values):
            return act(*values)
        values = [numbers(each, node.span) for each in values]
        _check_lengths(values, node.span)
        with np.errstate(all="ignore"):
            return act(*values)

    return run


def _each(node: Call, parts: Sequence[Function], act: Callable[..., float]) -> Function:
    """For what takes single figures: a list gives a list."""

    def run(context: Context) -> Any:
        values = [part(context) for part in parts]
        length = _check_lengths(values, node.span)
        try:
            if length is None:
                return act(context, *values)
            columns = [as_list(each) if isinstance(each, np.ndarray | tuple) else [each] * length for each in values]
            return np.array([act(context, *row) for row in zip(*columns, strict=True)], float)
        except TextError as error:
            raise TextError(str(error), node.span) from None

    return run


def _aggregate(node: Call, parts: Sequence[Function]) -> Function:
    fewest, act = _AGGREGATES[node.function]

    def run(context: Context) -> float:
        values: list[Any] = []
        for part in parts:
            value = part(context)
            values += as_list(value if node.function == "count" else numbers(value, node.span))
        if len(values) < fewest:
            raise TextError(f"{node.function} needs {fewest} or more figures, and has {len(values)}.", node.span)
        try:
            return math.nan if any(each != each for each in values) else act(values)
        except (OverflowError, ValueError):
            return math.nan

    return run


def _compare(sign: str, a: Any, b: Any, span: Span) -> Any:
    """1 or 0. A figure on its limit is equal to it, despite binary noise."""
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        raise TextError("One side of this comparison has no finite value.", span)
    excess, noise = a - b, _NOISE * np.maximum(np.abs(a), np.abs(b))
    holds = {"<": excess < -noise, "<=": excess <= noise, ">": excess > noise, ">=": excess >= -noise}
    return 1.0 * holds.get(sign, np.abs(excess) <= noise)


def _joined(node: Call, parts: Sequence[Function]) -> Function:
    """What is settled by its first part does not look at the others."""
    settled, act = (0.0, np.minimum) if node.function == "and" else (1.0, np.maximum)

    def run(context: Context) -> Any:
        total = parts[0](context)
        for part in parts[1:]:
            if isinstance(total, float) and total == settled:
                break
            _check_lengths([total, value := part(context)], node.span)
            total = act(total, value)
        return total

    return run


def _choice(node: Call, condition: Function, then: Function, otherwise: Function) -> Function:
    def run(context: Context) -> Any:
        if isinstance(holds := condition(context), float):
            return (then if holds else otherwise)(context)
        _check_lengths(values := [holds, *(numbers(part(context), node.span) for part in (then, otherwise))], node.span)
        return np.where(*values)

    return run


def _look_up(node: LookUp, parts: Sequence[Function]) -> Function:
    def find(context: Context, *keys: Any) -> float:
        table = context.names.table(node.table)

        def figure(row: int) -> float:
            if isinstance(cell := table.rows[row][node.column], float):
                return cell
            try:
                return context.specified(cell, node.unit)
            except TextError as error:
                raise TextError(f"In row {row + 1} of the table {table.name}: {error}") from None

        if node.function == "interpolate":
            return table.interpolate(keys[0], figure)
        return figure(table.row_with(keys[0]) if node.function == "lookup" else table.row_covering(keys))

    return _each(node, parts, find)


@cache
def _reference_program(function: str, count: int) -> tuple[Program, int, list[tuple[str, Range, int]]]:
    builder = Builder(count)
    slot = builder.add(Call(function, tuple(Name(str(i)) for i in range(count))), {str(i): i for i in range(count)})
    return builder.program(), slot, builder.ranges


def _reference(function: str, arguments: Sequence[Any], names: Names) -> float:
    program, slot, ranges = _reference_program(function, len(arguments))
    values = program.values([float(numbers(each, None)) for each in arguments])
    for name, each, at in ranges:
        each.check(name, values[at], names.notify)
    return values[slot]


def _across(node: Across, text: str, which: slice) -> Function:
    def at(names: Names, context: Context) -> Any:
        if node not in names.compiled:
            converter = FormulaConverter(names, str(node.unit), node.converts)
            measured = converter.measure(node.arguments[0], text)
            names.compiled[node] = compiled(converter.express(measured, node.unit), text)
        return numbers(names.compiled[node](Context(names, context.specified)), node.span)

    return lambda context: np.array([x for each in context.names.neighbours(which) for x in as_list(at(each, context))])
