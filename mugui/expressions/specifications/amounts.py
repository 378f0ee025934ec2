"""What one term of a specification, such as '2 digits' or '0.1 % of range', comes to in the quantity's unit."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from mugui.expressions import decibels, turns
from mugui.expressions.formulas.evaluation import finite
from mugui.expressions.formulas.names import Figure, Names
from mugui.expressions.specifications.data_sheet_words import DIGITS, READING
from mugui.expressions.specifications.terms import Amount
from mugui.expressions.tree import Name, Number
from mugui.expressions.units import HUMIDITY, RATIOS, Unit, conversion, factor_between, parse_unit
from mugui.problems import TextError

_MARKS = {'"': ("in", "arcsec"), "'": ("ft", "arcmin")}
"""As a length and as an angle."""
_LOOKS_LIKE = {"″": '"', "”": '"', "“": '"', "''": '"', "′": "'", "’": "'"}
_FIRST_ORDER = 0.1
"""Up to this share, the first order is within 5 % of the true conversion to or from decibels."""
NOT_ONE = "where one figure is needed"


class NoOwnValue(TextError):
    """A bare share has nothing to be a share of."""


class Subject(NamedTuple):
    """The quantity that a specification is about, and the names that it may mention."""

    unit: str
    names: Names
    own_value: Callable[[], float]
    """What a bare % is of. It raises TextError where there is no such value, and NoOwnValue for a correction."""
    resolution: Callable[[], float]
    notify: Callable[[str, str], None] = lambda _code, _text: None
    bare_unit: str = ""
    """In which the text was written, where the quantity has since been given another."""
    cells: tuple[str, ...] = ()
    """The cells of tables that are being worked out."""

    @property
    def units(self) -> Mapping[str, str]:
        return self.names.units

    @property
    def converts(self) -> bool:
        return self.names.converts


def counts_digits(unit: str, own: str) -> bool:
    if unit in ("d", "D"):
        return parse_unit(own).dimension != parse_unit("s").dimension
    return bool(DIGITS.fullmatch(unit))


def one_number(value: Figure, text: str) -> float:
    if isinstance(number := finite(value, text), float):
        return float(number)
    if len(number) != 1:
        raise TextError(f"'{text}' is a list of {len(number)}, {NOT_ONE}. Take its mean, or its max.")
    return float(number[0])


def share_of_level(unit: str) -> TextError:
    return TextError(
        f"A level in {unit} has no share: its figure depends on the reference. "
        "Write '… % of power' or '… % of amplitude', or give the width in dB."
    )


def worth(term: Amount, figure: float, subject: Subject, is_position: bool) -> float:
    """What one of the term's units comes to, in the subject's unit."""
    if not term.of and subject.bare_unit and term.unit in ("", subject.bare_unit):
        return conversion(subject.bare_unit, subject.unit, is_position)
    if not term.of and term.unit in ("", subject.unit):
        return 1.0
    if not term.of and counts_digits(term.unit, subject.unit):
        return subject.resolution()
    unit, whole = parse_unit(_unmarked(term.unit, subject.unit)), _whole(term, subject)
    if whole in subject.units:
        return _share_of_input(term.unit, whole, figure, subject)
    if whole.lower() in decibels.PER_DECADE:
        return _share_of_kind(unit, whole.lower(), figure, subject)
    if whole not in ("", READING):
        subject.names.require(Name(whole))
    if not unit.dimension and (term.unit in RATIOS or "/" in term.unit or whole):
        return _share_of_itself(term, unit, figure, subject)
    own = parse_unit(subject.unit)
    if term.unit == "dB" and not is_position and (kind := decibels.kind_of(own)):
        return _share_of_kind(unit, kind, figure, subject)
    if whole:
        raise TextError(f"Only a ratio such as % or ppm can be 'of {term.of}'.")
    if term.unit == "dB" and not own.dimension:
        raise TextError("Say which the quantity is: write '… dB of power' or '… dB of amplitude'.")
    if not subject.unit:
        raise TextError(f"This is in {term.unit}, but the quantity has no unit. Give it one, or leave the unit out.")
    if turns.lacks_two_pi(unit, own):
        raise turns.refusal(unit, own)
    return factor_between(unit, own, is_position)


def check_sum(terms: Sequence[Amount], text: str, subject: Subject) -> None:
    """What data sheets leave unsaid in a sum."""
    if len(terms) < 2:
        return
    _refuse_bare_counts(terms[0], terms[-1], subject)
    own = [term for term in terms if term.unit in RATIOS and _whole(term, subject) in ("", READING)]
    if len(own) > 1 and not own[-1].of and not _is_ratio(subject.unit):
        second = text[slice(*own[-1].span)]
        subject.notify(
            "two-shares",
            f"Both shares in '{text}' are taken of the value. Data sheets mean the range by the second: "
            f"write '{second} of range' for that, or else '{second} of reading'.",
        )


def _refuse_bare_counts(share: Amount, last: Amount, subject: Subject) -> None:
    """A multimeter's data sheet means two digits by the 2 of '0.05 % + 2'. Others mean two of the unit."""
    count = last.figure.value if isinstance(last.figure, Number) and not (last.unit or last.of) else 0.0
    if share.unit != "%" or count < 1 or not count.is_integer() or subject.unit in RATIOS:
        return
    try:
        is_ambiguous = subject.resolution() != 1
    except TextError:
        is_ambiguous = not share.of
    if is_ambiguous and subject.unit:
        raise TextError(f"Write '{count:g} digits' or '{count:g} {subject.unit}'.", last.span)


def _is_ratio(unit: str) -> bool:
    return unit in RATIOS or ("%" in unit and parse_unit(unit).dimension == HUMIDITY.dimension)


def _unmarked(unit: str, own: str) -> str:
    """The marks of inches and feet are those of seconds and minutes of arc too."""
    if (mark := _LOOKS_LIKE.get(unit, unit)) not in _MARKS:
        return unit
    if own in _MARKS:
        raise TextError(f"{unit} beside {own} could be a length or an angle. Write ft and in, or arcmin and arcsec.")
    return _MARKS[mark][not parse_unit(own).dimension]


def _whole(term: Amount, subject: Subject) -> str:
    """What the term is a share of: an input's name, READING, "power", "amplitude", or nothing."""
    if term.of not in subject.units:
        return term.meaning
    # The L of a French '0,5 % L' is the reading, unless an input of that name can be meant.
    if term.of == "L" and term.unit in RATIOS and subject.converts and subject.unit and subject.units["L"]:
        return "L" if parse_unit(subject.units["L"]).dimension == parse_unit(subject.unit).dimension else READING
    return term.of


def _share_of_input(ratio: str, name: str, figure: float, subject: Subject) -> float:
    unit, of = parse_unit(ratio), subject.units[name]
    size = abs(one_number(subject.names.value(name), name))
    if decibels.is_level(of) and not unit.dimension:
        raise share_of_level(of)
    if ratio == "dB" and (kind := decibels.kind_of(parse_unit(of))):
        return size * _first_order(decibels.share_per_decibel(kind), figure, subject) * _per("1", of, subject.unit)
    if not (subject.converts and subject.unit and of) and not unit.dimension:
        return size * unit.factor
    return size * _per(ratio, of, subject.unit)


@lru_cache(maxsize=1024)
def _per(ratio: str, of: str, own: str) -> float:
    unit, wanted = parse_unit(ratio) * parse_unit(of), parse_unit(own)
    if turns.lacks_two_pi(unit, wanted):
        raise turns.refusal(parse_unit(of), wanted)
    return factor_between(unit, wanted)


def _share_of_kind(unit: Unit, kind: str, figure: float, subject: Subject) -> float:
    """A share of a power or an amplitude, in decibels or not, on a quantity that is in decibels or not."""
    own, per_decibel = parse_unit(subject.unit), decibels.share_per_decibel(kind)
    in_decibels = decibels.is_decibel(decibels.as_level(own))
    if unit.dimension and not decibels.is_decibel(unit):
        raise TextError(f"Only decibels, or a ratio such as %, can be 'of {kind}'.")
    if unit.dimension and in_decibels:
        return 1.0
    share = per_decibel if unit.dimension else unit.factor
    if unit.dimension or in_decibels:
        _first_order(share, figure, subject)
    if in_decibels:
        return share / per_decibel
    if subject.unit in RATIOS:
        return share / own.factor
    return share * decibels.share_per_decibel(decibels.kind_of(own) or kind) / per_decibel * abs(subject.own_value())


def _first_order(share: float, figure: float, subject: Subject) -> float:
    if abs(share * figure) > _FIRST_ORDER:
        subject.notify(
            "first-order",
            f"A share of {abs(100 * share * figure):.2g} % is converted to or from decibels to first order only: its "
            "true limits are not symmetric. Where that matters, put the conversion into an equation.",
        )
    return share


def _share_of_itself(term: Amount, unit: Unit, figure: float, subject: Subject) -> float:
    if decibels.is_level(subject.unit):
        raise share_of_level(subject.unit)
    own = parse_unit(subject.unit)
    if not term.of and own.dimension == HUMIDITY.dimension:
        return unit.factor * 100
    is_quotient = "/" in subject.unit and not own.dimension
    if not term.of and term.unit in RATIOS:
        if subject.unit in RATIOS and unit.factor != own.factor:
            _refuse_unless_correction(term, figure, unit.per(own), subject)
        # 5 ppm on a value in µmol/mol or ppmv is as likely its own unit as a share.
        elif (is_quotient and unit.factor == own.factor) or (
            own.dimension and term.unit in subject.unit and "/" not in subject.unit
        ):
            raise _absolute_or_share(term, figure, 1.0, subject)
    # 0.05 % of a load cell's 2 mV/V is relative; 5 µV/V on it is absolute.
    if not term.of and (subject.unit in RATIOS or (is_quotient and "/" in term.unit)):
        return unit.per(own)
    return unit.factor * abs(subject.own_value())


def _refuse_unless_correction(term: Amount, figure: float, factor: float, subject: Subject) -> None:
    """3 % on 400 ppm is 12 ppm in a gas analyser's data sheet, and 30,000 ppm to the letter."""
    try:
        subject.own_value()
    except NoOwnValue:
        if factor > 1:
            subject.notify(
                "unit-scaled",
                f"{figure:g} {term.unit} is taken as {figure * factor:g} {subject.unit}. "
                f"If it is a share of another input, write '{figure:g} {term.unit} of NAME'.",
            )
        return
    except TextError:
        raise _absolute_or_share(term, figure, factor, subject, "NAME") from None
    raise _absolute_or_share(term, figure, factor, subject)


def _absolute_or_share(term: Amount, figure: float, factor: float, subject: Subject, whole: str = READING) -> TextError:
    return TextError(
        f"On a quantity in {subject.unit}, {figure:g} {term.unit} could be a share or an amount. "
        f"Write '{figure:g} {term.unit} of {whole}' or '{figure * factor:g} {subject.unit}'."
    )
