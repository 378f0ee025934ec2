"""Widths and limits as data sheets print them: '8 ppm of V_set + 2 µV', '0.05 % + 2 digits', or a formula."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache

from mugui.expressions import decibels, turns
from mugui.expressions.dimensions import Converter, Measured
from mugui.expressions.program import value_of
from mugui.expressions.specifications import amounts
from mugui.expressions.specifications.amounts import Subject as Subject
from mugui.expressions.specifications.data_sheet_words import READING
from mugui.expressions.specifications.terms import Amount, Combination, Formula, Term, flattened, terms_of
from mugui.expressions.tree import Name, Node, Number, Product, has_quantities, names_in
from mugui.expressions.units import ONE, RATIOS, factor_between, parse_unit
from mugui.problems import Span, TextError

_COMBINE: Mapping[str, Callable[[list[float]], float]] = {"max": max, "min": min, "hypot": lambda x: math.hypot(*x)}
_OUT_OF_SCALE = 20


def magnitude(text: str, subject: Subject) -> float:
    """A width: each relative term counts by its size, whatever the sign of the value."""
    total = _Evaluation(text, subject, is_position=False).total(terms_of(text))
    if total < 0:
        raise TextError(f"'{text}' comes to {total:g}, and a width cannot be negative.")
    return total


def position(text: str, subject: Subject) -> float:
    """A value or a limit, with its sign."""
    if re.search(r"±|\+/[-−]|^\s*\+[-−]", text):
        raise TextError("This is one value, so it cannot have ±.")
    return _Evaluation(text, subject, is_position=True).total(terms_of(text))


def renamed(text: str, old: str, new: str, unit: str = "", names: Collection[str] | None = None) -> str:
    """The text with an input renamed. A unit of the same spelling, as in '2 V', stays."""
    for name, (start, end), before in sorted(_uses(text, unit, names), key=lambda use: use[1], reverse=True):
        if name == old:
            text = text[:start] + before + new + text[end:]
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
    return has_quantities(node) or any(units.get(use.name) for use in names_in(node))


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
            if used and (has_quantities(node) if names is None else all(name in names for name in used)):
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

    def total(self, written: Sequence[Term]) -> float:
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
        if not math.isfinite(total := sum(values)):
            raise TextError(f"'{self._text}' has no finite value at the inputs' estimates.")
        if not self._is_position:
            amounts.check_sum([term for term in terms if isinstance(term, Amount)], self._text, subject)
            self._check_scale(terms, values)
        return total

    def _value(self, term: Term, by_size: bool) -> float:
        if isinstance(term, Combination):
            return _COMBINE[term.function]([self.total(part) for part in term.parts])
        if isinstance(term, Formula):
            value = self._formula(term.node, by_size)
            return abs(value) if by_size and isinstance(term.node, Product | Name) else value
        if isinstance(term.figure, Number):
            figure = term.figure.value
        elif self._is_position:
            figure = value_of(term.figure, self._estimates(term.figure))
        else:
            figure = self._numerical_width(term.figure)
        return figure * amounts.worth(term, figure, self._subject, self._is_position)

    def _numerical_width(self, node: Node) -> float:
        """(0.15 + 0.002 t) °C grows with the size of t, as the same terms do without the brackets."""
        estimates = self._estimates(node)
        text = self._text[slice(*node.span)]
        if not re.search(r"(?<![eE^])[-−]", text):
            estimates = {name: abs(value) for name, value in estimates.items()}
        return value_of(node, estimates)

    def _estimates(self, node: Node) -> dict[str, float]:
        found = {}
        for use in names_in(node):
            if use.name == "pi" and "pi" not in self._subject.units:
                found["pi"] = math.pi
            else:
                amounts.require_input(use.name, self._subject, use.span)
                found[use.name] = self._subject.estimate_of(use.name)
        return found

    def _formula(self, node: Node, by_size: bool) -> float:
        subject, estimates = self._subject, self._estimates(node)
        converts = subject.unit and (subject.converts or has_quantities(node))
        known = {
            name: Measured(Name(name), parse_unit(subject.units.get(name, "")) if converts else ONE)
            for name in estimates
        }
        measured = Converter(known, lambda name: abs(estimates[name])).measure(node, self._text)
        unit, own = measured.unit, parse_unit(subject.unit)
        if by_size and decibels.as_level(unit).reference:
            raise amounts.share_of_level(str(unit))
        if has_quantities(node) and own.dimension and not unit.dimension:
            raise TextError(f"This is a pure number, but the quantity is in {subject.unit}.{self._bracketed()}")
        if turns.lacks_two_pi(unit, own) and not measured.has_pi:
            raise turns.refusal(unit, own)
        # A formula of pure numbers is in the subject's own unit, but a ratio of quantities converts to % or ppm.
        is_ratio = (has_quantities(node) or any(each.unit.symbols for each in known.values())) and not own.dimension
        factor = factor_between(unit, own, self._is_position) if unit.symbols or is_ratio else 1.0
        return value_of(measured.node, estimates) * factor

    def _bracketed(self) -> str:
        formula = re.sub(r"(?<=[0-9])\s*[^\W0-9]+\s*$", "", self._text).strip(" ±")
        unit = self._text.strip(" ±")[len(formula) :].strip()
        return f" If each name counts in its own unit, write '({formula}) {unit}'." if unit else ""

    def _check_scale(self, terms: Sequence[Term], values: Sequence[float]) -> None:
        """In 2.5 + 4*L/1000 a data sheet means L in millimetres, whatever the unit of the sum."""
        subject = self._subject
        fixed = [(term, value) for term, value in zip(terms, values, strict=True) if isinstance(term, Amount)]
        for term, value in zip(terms, values, strict=True):
            if not isinstance(term, Formula) or has_quantities(term.node) or not (subject.converts and subject.unit):
                continue
            unconverted = abs(value_of(term.node, self._estimates(term.node)))
            is_length = parse_unit(subject.unit).dimension == parse_unit("m").dimension
            beside = [size for each, size in fixed if not each.of and (not each.unit or is_length)]
            if beside and abs(value) > _OUT_OF_SCALE * max(beside) > 0 and not math.isclose(abs(value), unconverted):
                start, end = term.span
                bare = re.sub(rf"\s*{re.escape(subject.unit)}(?!\w)", "", self._text).strip(" ±")
                subject.notify(
                    "unit-scaled",
                    f"'{self._text[start:end]}' is converted to {subject.unit}, and comes to {abs(value):.4g} "
                    f"{subject.unit} beside {max(beside):.4g}. If each name is meant in its own unit, as in a data "
                    f"sheet, write '({bare}) {subject.unit}'.",
                )
