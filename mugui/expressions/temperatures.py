"""Whether temperatures are points on their scale or differences, where that changes a figure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mugui.expressions.units import Unit
from mugui.problems import listed

# Beside °C or °F, a figure in kelvin below this is a correction: liquid nitrogen is already at 77 K.
KELVIN_CORRECTION = 50.0
# From here up it may be a cryostat's temperature all the same, so the user is told.
COLDEST_USUAL = 1.0


@dataclass(frozen=True)
class Temperature:
    """One term of a sum of temperatures."""

    name: str
    """The input, or "" for a temperature that a product made."""
    unit: Unit
    coefficient: float = 1.0


class Unsettled(Exception):
    def __init__(self, names: Sequence[str]) -> None:
        self.names = [name for name in names if name]


@dataclass(frozen=True)
class Shift:
    kelvin: float = 0.0
    """What the zeros of the scales add to a sum whose terms were converted as differences."""
    explanation: str = ""
    """How the terms were read, where another reading would give another figure."""


def shift(terms: Sequence[Temperature], target: Unit, largest: Callable[[str], float]) -> Shift:
    """`largest` gives an input's greatest magnitude over the test points."""
    terms = [term for term in terms if abs(term.coefficient) > 1e-12]
    scaled = [term for term in terms if term.unit.sense != "difference"]
    corrections: list[Temperature] = []
    # Nothing is a correction to minus a temperature: in T - t, even 4 K is a point.
    if any(term.unit.zero for term in scaled) and sum(term.coefficient for term in scaled if term.unit.zero) > -1e-9:
        corrections = [term for term in scaled if _is_kelvin_correction(term, largest)]
    result = _shift(terms, [term for term in scaled if term not in corrections], target, largest)
    if doubtful := [term.name for term in corrections if term.name and largest(term.name) >= COLDEST_USUAL]:
        doubt = f"{listed(doubtful)} was read as a temperature difference. Write ΔK to confirm that, or else 'K point'."
        return Shift(result.kelvin, f"{result.explanation} {doubt}".lstrip())
    return result


def is_sure_difference(terms: Sequence[Temperature], largest: Callable[[str], float]) -> bool:
    """Whether what is on a scale cancels, as in t - t_ref + correction."""
    scaled = [term for term in terms if term.unit.sense != "difference" and not _is_kelvin_correction(term, largest)]
    live = [term for term in scaled if term.unit.sense == "point" or not term.name or largest(term.name) > 0]
    if not scaled:
        return bool(terms) and all(
            term.unit.sense == "difference" or largest(term.name) < COLDEST_USUAL for term in terms
        )
    return (bool(live) and _is_difference(live)) or _is_difference(scaled)


def _shift(
    terms: Sequence[Temperature], scaled: Sequence[Temperature], target: Unit, largest: Callable[[str], float]
) -> Shift:
    """`scaled` are the terms that may be points."""
    zeros = {term.unit.zero for term in scaled} | ({target.zero} if target.sense != "difference" else set())
    if len(zeros) <= 1:
        return Shift()

    stated = [term for term in scaled if term.unit.sense == "point"]
    undecided = [term for term in scaled if term.unit.sense != "point"]
    # An estimate of 0 at every point marks a correction.
    live = stated + [term for term in undecided if not term.name or largest(term.name) > 0]
    told_apart = target.sense == "point" or any(term.unit.symbols[0][0].startswith("Δ") for term in terms if term.name)
    # What is taken from a function's value, as in tc_temperature_K(V) - t_ref, need be no correction.
    may_cancel = not any(term.name for term in stated) and any(term.coefficient < 0 for term in undecided)
    if (_weighs(stated, 1) and (target.sense == "point" or not may_cancel)) or not undecided:
        points = stated
    elif (_is_difference(live) and target.sense != "point") or (told_apart and _is_mean(live)):
        points = live
    elif target.sense == "point" and _is_mean(scaled):
        points = list(scaled)
    else:
        raise Unsettled([term.name for term in undecided])
    kelvin = math.fsum(term.coefficient * (term.unit.zero - target.zero) for term in points)
    if not (names := [term.name for term in undecided if term.name]):
        return Shift(kelvin)
    outcome = "a point on the temperature scale" if _weighs(points, 1) else "a temperature difference"
    advice = "If that is wrong, write Δ°C or Δ°F for each difference and '°C point' or '°F point' for each point."
    return Shift(kelvin, f"The term made of {listed(names)} was read as {outcome}. {advice}")


def _is_kelvin_correction(term: Temperature, largest: Callable[[str], float]) -> bool:
    if term.unit.zero or term.unit.sense == "point":
        return False
    return not term.name or largest(term.name) < KELVIN_CORRECTION


def _weighs(terms: Sequence[Temperature], weight: float) -> bool:
    return math.isclose(sum(term.coefficient for term in terms), weight, abs_tol=1e-9)


def _is_mean(terms: Sequence[Temperature]) -> bool:
    return _weighs(terms, 1) and all(term.coefficient > 0 for term in terms)


def _is_difference(terms: Sequence[Temperature]) -> bool:
    """One temperature or mean of temperatures, less another."""
    added = [term for term in terms if term.coefficient > 0]
    balanced = len(added) <= 1 or len(terms) - len(added) == 1 or _weighs(added, 1)
    return _weighs(terms, 0) and balanced
