"""Widths and limits as data sheets print them: '8 ppm of V_set + 2 µV', '0.05 % + 2 digits', or a formula."""

import contextlib
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NoReturn

from mugui.arrays import Array
from mugui.expressions import decibels
from mugui.expressions.formulas.evaluation import Context, added, as_list, finite
from mugui.expressions.formulas.formula import PureNumber, Use, formula_for, is_format_1
from mugui.expressions.formulas.names import Names
from mugui.expressions.formulas.scales import UnsettledScale
from mugui.expressions.parser import FORMULAS, parse_expression
from mugui.expressions.specifications import amounts
from mugui.expressions.specifications.amounts import Subject as Subject
from mugui.expressions.specifications.data_sheet_words import READING
from mugui.expressions.specifications.terms import Amount, Combination, Formula, Term, flattened, terms_of
from mugui.expressions.tree import Name, Node, Number, Product, Sum, has_quantities, names_in, parts_of
from mugui.expressions.units import RATIOS, TEMPERATURE, are_alike, conversion, is_known, parse_unit
from mugui.problems import Span, TextError

_COMBINE: Mapping[str, Callable[[list[float]], float]] = {"max": max, "min": min, "hypot": lambda x: math.hypot(*x)}
_PLUS_MINUS = re.compile(r"±|\+/[-−]|^\s*\+[-−]")
_OUT_OF_SCALE = 20
_MOST_CELLS_DEEP = 10


def magnitude(text: str, subject: Subject) -> float:
    """A width: each relative term counts by its size, whatever the sign of the value."""
    if (total := _total(text, subject, "width")) < 0:
        raise TextError(f"'{text}' comes to {total:g}, and a width cannot be negative.")
    return total


def position(text: str, subject: Subject, use: Use = "limit") -> float:
    """A limit or a value, with its sign."""
    if _PLUS_MINUS.search(text):
        raise TextError("This is one value, so it cannot have ±.")
    return _total(text, subject, use)


def figure(text: str, subject: Subject, use: Use) -> float | Array:
    """A plain formula, which has none of a data sheet's shorthand and may give a list."""
    return _worked_out(parse_expression(text, FORMULAS), text, subject, use)


def context_of(subject: Subject) -> Context:
    return Context(subject.names, partial(_in_cell, subject))


def units_in(text: str) -> list[str]:
    """Those of a specification's amounts that are no shares or digits."""
    try:
        terms = [term for term in flattened(terms_of(text)) if isinstance(term, Amount) and not term.of]
        return [term.unit for term in terms if (unit := parse_unit(term.unit)).dimension and is_known(unit)]
    except TextError:
        return []


def _total(text: str, subject: Subject, use: Use) -> float:
    if is_one_formula(text, subject.unit, use):
        try:
            return amounts.one_number(figure(text, subject, use), text)
        except TextError as error:
            if isinstance(error, UnsettledScale):
                raise
    return amounts.one_number(_Evaluation(text, subject, use).total(terms_of(text)), text)


@lru_cache(maxsize=4096)
def is_one_formula(text: str, unit: str, use: Use) -> bool:
    """Only as a whole can t_1 - t_2 be seen to be a difference. As a value, 20 °C is a point and 4 % is 0.04."""
    terms = terms_of(text)
    if use == "value":
        units = [term.unit for term in flattened(terms) if isinstance(term, Amount) and not term.of]
        if any(
            each not in ("", unit) and are_alike(each, unit) and (not unit or _is_temperature(unit)) for each in units
        ):
            return True
    if len(terms) < 2 or not _is_temperature(unit) or not any(isinstance(each, Formula) for each in terms):
        return False
    return use != "width" or any(each.sign < 0 for each in terms)


def _worked_out(node: Node, text: str, subject: Subject, use: Use) -> float | Array:
    formula = formula_for(node, text, subject.names, subject.unit, use)
    found = finite(formula.run(context_of(subject)), text)
    if subject.bare_unit and formula.is_bare:
        return found * conversion(subject.bare_unit, subject.unit, use != "width")
    return found


def _in_cell(subject: Subject, text: str, unit: str, names: Names) -> float:
    def own_value() -> float:
        return subject.own_value() * conversion(subject.unit, unit) if names is subject.names else _of_another_point()

    def resolution() -> float:
        return subject.resolution() * conversion(subject.unit, unit) if names is subject.names else _of_another_point()

    if text in subject.cells or len(subject.cells) > _MOST_CELLS_DEEP:
        raise TextError(f"This depends on itself, in a circle: {' → '.join([*subject.cells, text])}.")
    inner = Subject(unit, names, own_value, resolution, subject.notify, cells=(*subject.cells, text))
    return position(text, inner, "value") if text.lstrip()[:1] in ("-", "−") else magnitude(text, inner)


def _of_another_point() -> NoReturn:
    raise TextError("Across the points, a share must name what it is of, and digits cannot be counted.")


@lru_cache(maxsize=1024)
def _is_temperature(unit: str) -> bool:
    return ("°" in unit or "K" in unit or "deg" in unit or unit in ("℃", "℉")) and (
        parse_unit(unit).dimension == TEMPERATURE
    )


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
        for node in term.products:
            if not isinstance(node, Number) and has_quantities(node) and not any(names_in(node)):
                return Formula(term.sign, term.span, node)
    return term


def as_read(term: Amount, text: str, subject: Subject, use: Use) -> Amount | Formula:
    """Format 1 takes '2 g / m' for a product if g is an input. Where it cannot, the word after a number is a unit."""
    names, meant = subject.names, _as_meant(term, subject.unit, subject.units)
    if isinstance(meant, Formula) and is_format_1(meant.node, names):
        with contextlib.suppress(TextError):
            formula_for(meant.node, text, names, subject.unit, use)
            return meant
    for node in term.products:
        used = [each.name.partition(".")[0] for each in names_in(node)]
        if not (used and has_quantities(node) and all(name in names.units or name == "pi" for name in used)):
            continue
        if isinstance(meant, Formula) or not is_format_1(node, names):
            return Formula(term.sign, term.span, node)
        if "*" in term.unit or "×" in term.unit:
            subject.notify(
                "unit-or-name",
                f"In '{text[slice(*term.span)]}', {used[-1]} is read as a unit. For the input, write ({used[-1]}).",
            )
    return meant


@lru_cache(maxsize=1024)
def _fits(unit: str, own: str) -> bool:
    if unit == own or unit in RATIOS or amounts.counts_digits(unit, own):
        return True
    try:
        return parse_unit(unit).dimension in ((), parse_unit(own or unit).dimension)
    except TextError:
        return False


class _Evaluation:
    def __init__(self, text: str, subject: Subject, use: Use) -> None:
        self._text, self._subject, self._use, self._is_position = text, subject, use, use != "width"

    def total(self, written: Sequence[Term]) -> Any:
        subject = self._subject
        if len(written) == 1 and isinstance(only := written[0], Formula):  # The usual case, without the bookkeeping.
            return self._signed(only, not self._is_position and only.sign > 0)
        terms = [
            as_read(term, self._text, subject, self._use) if isinstance(term, Amount) and term.products else term
            for term in written
        ]
        # 0.01*V + 0.002 grows with the size of V, but a span such as high - low needs its signs.
        by_size = not self._is_position and all(term.sign > 0 for term in terms if isinstance(term, Formula))
        values = [self._signed(term, by_size) for term in terms]
        if len(terms) == 1:
            return values[0]
        if len(lengths := {len(each) for each in values if not isinstance(each, float)}) > 1:
            raise TextError(f"These lists are of unequal length: {min(lengths)} and {max(lengths)}.")
        if not (self._is_position or lengths):
            amounts.check_sum([term for term in terms if isinstance(term, Amount)], self._text, subject)
            self._check_scale(terms, values)
        return added(values)

    def _signed(self, term: Term, by_size: bool) -> Any:
        try:
            return term.sign * self._value(term, by_size)
        except TextError as error:
            raise TextError(str(error), error.span or term.span) from None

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
            abs(x) if not self._is_position and isinstance(part, Product | Name) else x
            for part, x in zip(parts, values, strict=True)
        )

    def _formula(self, node: Node, by_size: bool) -> float | Array:
        subject = self._subject
        try:
            if by_size and "dB" in subject.unit:
                unit = formula_for(node, self._text, subject.names, subject.unit, self._use).unit
                if decibels.as_level(unit).reference:
                    raise amounts.share_of_level(str(unit))
            return _worked_out(node, self._text, subject, self._use)
        except PureNumber as error:
            raise TextError(f"{error}{self._bracketed()}") from None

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
