"""Widths and limits as data sheets print them: '8 ppm of V_set + 2 µV', '0.05 % + 2 digits', or a formula."""

import contextlib
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from mugui.arrays import Array
from mugui.expressions import decibels
from mugui.expressions.formulas.evaluation import Context, added, as_list, finite
from mugui.expressions.formulas.formula import PureNumber, Use, formula_for
from mugui.expressions.parser import FORMULAS, parse_expression
from mugui.expressions.specifications import amounts
from mugui.expressions.specifications.amounts import Subject as Subject
from mugui.expressions.specifications.data_sheet_words import READING
from mugui.expressions.specifications.terms import Amount, Combination, Formula, Term, flattened, terms_of
from mugui.expressions.tree import Name, Node, Number, Product, Sum, has_quantities, names_in, parts_of
from mugui.expressions.units import RATIOS, TEMPERATURE, conversion, parse_unit
from mugui.problems import Span, TextError

_COMBINE: Mapping[str, Callable[[list[float]], float]] = {"max": max, "min": min, "hypot": lambda x: math.hypot(*x)}
_PLUS_MINUS = re.compile(r"±|\+/[-−]|^\s*\+[-−]")
_OUT_OF_SCALE = 20


def magnitude(text: str, subject: Subject) -> float:
    """A width: each relative term counts by its size, whatever the sign of the value."""
    total = amounts.one_number(_Evaluation(text, subject, is_position=False).total(terms_of(text)), text)
    if total < 0:
        raise TextError(f"'{text}' comes to {total:g}, and a width cannot be negative.")
    return total


def position(text: str, subject: Subject) -> float:
    """A value or a limit, with its sign."""
    if _PLUS_MINUS.search(text):
        raise TextError("This is one value, so it cannot have ±.")
    terms = terms_of(text)
    if len(terms) > 1 and _is_temperature(subject.unit) and any(isinstance(each, Formula) for each in terms):
        with contextlib.suppress(TextError):  # Only as a whole can t_1 - t_2 be seen to be a difference.
            return amounts.one_number(figure(text, subject, "position"), text)
    return amounts.one_number(_Evaluation(text, subject, is_position=True).total(terms), text)


def figure(text: str, subject: Subject, use: Use) -> float | Array:
    """A plain formula, which has none of a data sheet's shorthand and may give a list."""
    formula = formula_for(parse_expression(text, FORMULAS), text, subject.names, subject.unit, use)
    return finite(formula.run(context_of(subject)), text)


def context_of(subject: Subject) -> Context:
    def specified(text: str, unit: str) -> float:
        own = subject.own_value
        inner = (
            subject
            if unit == subject.unit
            else replace(subject, unit=unit, own_value=lambda: own() * conversion(subject.unit, unit))
        )
        return (position if text.lstrip()[:1] in ("-", "−") else magnitude)(text, inner)

    return Context(subject.names, specified)


def _is_temperature(unit: str) -> bool:
    return ("°" in unit or "K" in unit) and parse_unit(unit).dimension == TEMPERATURE


def renamed(text: str, old: str, new: str, unit: str = "", names: Collection[str] | None = None) -> str:
    """The text with an input renamed. A unit of the same spelling, as in '2 V', stays."""
    for name, (start, end), before in sorted(_uses(text, unit, names), key=lambda use: use[1], reverse=True):
        if name == old or name.startswith(f"{old}."):
            text = text[:start] + before + new + name[len(old) :] + text[end:]
    return text


def mentions(text: str, unit: str = "", names: Collection[str] | None = None) -> list[str]:
    """The names that a specification of a quantity in `unit` refers to."""
    return [name for name, _, _ in _uses(text, unit, names)]


def with_unit(text: str, unit: str, units: Mapping[str, str]) -> str:
    """With the unit written at each bare figure, so that the text holds for a quantity in another unit too."""
    for term in reversed(list(flattened(terms_of(text)))):
        start, end = term.span
        if isinstance(term, Amount) and not (term.unit or term.of):
            text = f"{text[:end]} {unit}{text[end:]}"
        elif isinstance(term, Formula) and not _has_units(term.node, units):
            text = f"{text[:start]}({text[start:end]}) {unit}{text[end:]}"
    return text


def _has_units(node: Node, units: Mapping[str, str]) -> bool:
    return has_quantities(node) or any("." in use.name or units.get(use.name) for use in names_in(node))


def _uses(text: str, unit: str, names: Collection[str] | None) -> Iterator[tuple[str, Span, str]]:
    """Each name with its place, and the words that another name needs there."""
    try:
        terms = [_as_meant(term, unit, names) for term in flattened(terms_of(text))]
    except TextError:
        return
    for term in terms:
        node = term.node if isinstance(term, Formula) else term.figure
        yield from ((use.name, use.span, "") for use in names_in(node))
        if isinstance(term, Amount) and term.of:
            name = term.of if names is not None and term.of in names else term.meaning
            if name != READING or name in (names or ()):
                yield name, (term.of_start, term.span[1]), " of "


def _as_meant(term: Amount | Formula, unit: str, names: Collection[str] | None) -> Amount | Formula:
    """'0.5 µm/m * L' is a product, and '0.5 N * m' of a torque is not."""
    if isinstance(term, Amount) and term.products and not _fits(term.unit, unit):
        for node in term.products:
            used = [use.name for use in names_in(node)]
            if used and (
                has_quantities(node) if names is None else all(name.partition(".")[0] in names for name in used)
            ):
                return Formula(term.sign, term.span, node)
        if not isinstance(node := term.products[0], Number) and has_quantities(node) and not any(names_in(node)):
            return Formula(term.sign, term.span, node)
    return term


@lru_cache(maxsize=1024)
def _fits(unit: str, own: str) -> bool:
    if unit == own or unit in RATIOS or amounts.counts_digits(unit, own):
        return True
    try:
        return parse_unit(unit).dimension in ((), parse_unit(own or unit).dimension)
    except TextError:
        return False


class _Evaluation:
    def __init__(self, text: str, subject: Subject, is_position: bool) -> None:
        self._text, self._subject, self._is_position = text, subject, is_position

    def total(self, written: Sequence[Term]) -> Any:
        subject = self._subject
        terms = [_as_meant(term, subject.unit, subject.units) if isinstance(term, Amount) else term for term in written]
        # 0.01*V + 0.002 grows with the size of V, but a span such as high - low needs its signs.
        by_size = not self._is_position and all(term.sign > 0 for term in terms if isinstance(term, Formula))
        values = []
        for term in terms:
            try:
                values.append(term.sign * self._value(term, by_size))
            except TextError as error:
                raise TextError(str(error), error.span or term.span) from None
        if len(terms) == 1:
            return values[0]
        if len(lengths := {len(each) for each in values if not isinstance(each, float)}) > 1:
            raise TextError(f"These lists are of unequal length: {min(lengths)} and {max(lengths)}.")
        if not (self._is_position or lengths):
            amounts.check_sum([term for term in terms if isinstance(term, Amount)], self._text, subject)
            self._check_scale(terms, values)
        return added(values)

    def _value(self, term: Term, by_size: bool) -> Any:
        if isinstance(term, Combination):
            return _COMBINE[term.function](
                [x for part in term.parts for x in as_list(finite(self.total(part), self._text))]
            )
        if isinstance(term, Formula):
            value = self._formula(term.node, by_size)
            return abs(value) if by_size and isinstance(term.node, Product | Name) else value
        number = term.figure.value if isinstance(term.figure, Number) else self._numerical(term.figure)
        return number * amounts.worth(term, number, self._subject, self._is_position)

    def _numerical(self, node: Node) -> float:
        """(0.15 + 0.002 t) °C grows with the size of t, as the same terms do without the brackets."""
        subject, is_sum = self._subject, isinstance(node, Sum) and all(sign > 0 for sign, _ in node.terms)
        parts = parts_of(node) if is_sum and not self._is_position else [node]
        formulas = (formula_for(part, self._text, subject.names, "", "numerical") for part in parts)
        values = [amounts.one_number(each.run(context_of(subject)), self._text) for each in formulas]
        return sum(
            abs(x) if parts[1:] and isinstance(part, Product | Name) else x
            for part, x in zip(parts, values, strict=True)
        )

    def _formula(self, node: Node, by_size: bool) -> float | Array:
        subject = self._subject
        try:
            formula = formula_for(
                node, self._text, subject.names, subject.unit, "position" if self._is_position else "width"
            )
        except PureNumber as error:
            raise TextError(f"{error}{self._bracketed()}") from None
        if by_size and "dB" in subject.unit and decibels.as_level(formula.unit).reference:
            raise amounts.share_of_level(str(formula.unit))
        return finite(formula.run(context_of(subject)), self._text)

    def _bracketed(self) -> str:
        formula = re.sub(r"(?<=[0-9])\s*[^\W0-9]+\s*$", "", self._text).strip(" ±")
        unit = self._text.strip(" ±")[len(formula) :].strip()
        return f" If each name counts in its own unit, write '({formula}) {unit}'." if unit else ""

    def _check_scale(self, terms: Sequence[Term], values: Sequence[float]) -> None:
        """In 2.5 + 4*L/1000 a data sheet means L in millimetres, whatever the unit of the sum."""
        subject = self._subject
        fixed = [(term, value) for term, value in zip(terms, values, strict=True) if isinstance(term, Amount)]
        for term, value in zip(terms, values, strict=True):
            if (
                not isinstance(term, Formula)
                or has_quantities(term.node)
                or not (subject.converts and subject.unit and fixed)
            ):
                continue
            is_length = parse_unit(subject.unit).dimension == parse_unit("m").dimension
            beside = [size for each, size in fixed if not each.of and (not each.unit or is_length)]
            if (
                beside
                and abs(value) > _OUT_OF_SCALE * max(beside) > 0
                and not math.isclose(abs(value), abs(self._numerical(term.node)))
            ):
                start, end = term.span
                bare = re.sub(rf"\s*{re.escape(subject.unit)}(?!\w)", "", self._text).strip(" ±")
                subject.notify(
                    "unit-scaled",
                    f"'{self._text[start:end]}' is converted to {subject.unit}, and comes to {abs(value):.4g} "
                    f"{subject.unit} beside {max(beside):.4g}. If each name is meant in its own unit, as in a data "
                    f"sheet, write '({bare}) {subject.unit}'.",
                )
