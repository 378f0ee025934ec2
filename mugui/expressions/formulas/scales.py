"""Temperatures in formulas: which are points on their scale, and what the zeros of the scales then add.

A temperature is a point, and the difference of two is a difference. In a product it is the number on its own scale.
"""

import math
from dataclasses import replace

from mugui.expressions.dimensions import Measured
from mugui.expressions.temperatures import Temperature
from mugui.expressions.units import TEMPERATURE, Sense, Unit, parse_unit
from mugui.problems import TextError


class UnsettledScale(TextError):
    def __init__(self, measured: Measured) -> None:
        super().__init__(
            "Is this a point on the temperature scale or a difference? It changes the figure here. Write the unit "
            "of each difference or correction as Δ°C, Δ°F or ΔK, or keep to one scale.",
            measured.node.span if any(measured.node.span) else None,
        )


def as_difference(unit: Unit) -> Unit:
    return replace(unit, sense="difference") if unit.dimension == TEMPERATURE else unit


def is_small_kelvin(unit: Unit) -> bool:
    """A larger figure in kelvin has been marked as a point by now."""
    return unit.dimension == TEMPERATURE and unit.sense == "either" and not unit.zero


def points_in(measured: Measured) -> list[Temperature]:
    """The terms that are on a scale. A few kelvin added to a point are a correction."""
    terms = [
        each
        for each in measured.temperatures
        if each.unit.sense != "difference" and (each.name or each.unit.sense == "point") and _total([each])
    ]
    sure = [each for each in terms if not is_small_kelvin(each.unit)]
    return sure if sure and _total(sure) >= 0 else terms


def unit_of(measured: Measured) -> Unit:
    """With a temperature on its own scale, and with what is known of its sense."""
    if measured.unit.dimension != TEMPERATURE:
        return measured.unit
    if (sense := _sense(terms := points_in(measured))) == "difference":
        return as_difference(measured.unit)
    return replace(max(terms, key=lambda each: each.unit.zero > 0).unit, sense=sense)


def shift(measured: Measured, target: Unit) -> float:
    """In kelvin, for a sum whose terms were converted as differences."""
    if target.dimension != TEMPERATURE:
        return 0.0
    terms, own = points_in(measured), unit_of(measured)
    total, scales = _total(terms), {each.unit.zero for each in terms}
    zeros = math.fsum(each.coefficient * each.unit.zero for each in terms)
    if len(scales) > 1 and total.is_integer():
        if not total:
            return zeros
        on_scales = _total([each for each in terms if each.unit.zero])
        if own.sense in ("doubtful", "difference") or 1 not in (total, on_scales):
            raise UnsettledScale(measured)
        return zeros - (own.zero if target.sense == "difference" else target.zero)
    if target.sense == "point":
        return _zero_of(own) - target.zero
    if "difference" in (own.sense, target.sense) or is_small_kelvin(own):
        return 0.0
    if own.sense == "doubtful" and own.zero != target.zero:
        raise UnsettledScale(measured)
    return own.zero - target.zero


def _total(terms: list[Temperature]) -> float:
    return round(math.fsum(each.coefficient for each in terms), 9)


def _sense(terms: list[Temperature]) -> Sense:
    total = _total(terms)
    is_multiple = len(terms) == 1 or (not total.is_integer() and all(abs(each.coefficient) != 1 for each in terms))
    if total <= 0 or (total != 1 and is_multiple):
        return "difference"
    # t + correction is a point, but t + correction - t_ref need not be.
    if not total.is_integer() or any(each.coefficient < 0 or each.unit.sense == "doubtful" for each in terms):
        return "doubtful"
    return "point" if any(each.unit.sense == "point" for each in terms) else "either"


def _zero_of(unit: Unit) -> float:
    """A product has lost it, as in sum(t)/count(t)."""
    return unit.zero or parse_unit(str(unit)).zero
