"""How each result is to be stated, at one test point."""

from dataclasses import dataclass
from typing import NoReturn

from mugui.distributions.student import coverage_probability
from mugui.document import cells
from mugui.document.budget import Budget
from mugui.document.entries import width
from mugui.document.table import Table
from mugui.document.views import Contents, CoverageEntry, ResultEntry
from mugui.expressions.specifications import specification
from mugui.preparation.inputs import PointInputs
from mugui.preparation.tolerances import Tolerance, tolerance_of
from mugui.problems import Place, TextError, refuse, suggestion

STATED_METHODS = ("gum", "mc", "bayes")
INTERVALS = ("symmetric", "shortest")
ROUNDINGS = ("nearest", "up", "five-percent")
DEFAULT_PROBABILITY = 0.9545
_HIGHEST_PROBABILITY = 1 - 1e-12


@dataclass(frozen=True)
class Coverage:
    probability: float
    """With a fixed k, that of a normal distribution: 2Φ(k) − 1."""
    k: float | None = None


@dataclass(frozen=True)
class Measurand:
    name: str
    description: str
    unit: str
    method: str
    interval: str
    """Empty for the method's own default."""
    rounding: str
    resolution: float | None
    show: tuple[str, ...]
    cmc: float | None
    tolerance: Tolerance | None

    def interval_for(self, method: str) -> str:
        return self.interval or default_interval(method)


def default_interval(method: str) -> str:
    return "shortest" if method == "bayes" else "symmetric"


def coverage_of(budget: Budget) -> Coverage:
    table = budget.coverage
    if CoverageEntry.k not in table:
        with cells.at((Contents.coverage, CoverageEntry.probability)):
            return Coverage(
                min(cells.probability(table.get(CoverageEntry.probability, DEFAULT_PROBABILITY)), _HIGHEST_PROBABILITY)
            )
    with cells.at((Contents.coverage, CoverageEntry.k)):
        if CoverageEntry.probability in table:
            raise TextError("Give k or the probability, not both.")
        k = cells.positive(table[CoverageEntry.k])
    return Coverage(min(coverage_probability(k), _HIGHEST_PROBABILITY), k)


def measurand_of(budget: Budget, name: str, unit: str, inputs: PointInputs) -> Measurand:
    entry, place = budget.result(name), (Contents.results, name)
    figures = _Figures(entry, place, unit, inputs)
    for shown in entry.show:
        if shown not in budget.inputs:
            raise refuse((*place, ResultEntry.show), f"There is no input '{shown}'.{suggestion(shown, budget.inputs)}")
    method = cells.choice(entry, ResultEntry.method, STATED_METHODS, place)
    return Measurand(
        name=name,
        description=entry.description,
        unit=unit,
        method=method,
        interval=cells.choice(entry, ResultEntry.interval, INTERVALS, place, default=""),
        rounding=cells.choice(entry, ResultEntry.rounding, ROUNDINGS, place),
        resolution=figures.width(ResultEntry.resolution),
        show=entry.show,
        cmc=figures.width(ResultEntry.cmc),
        tolerance=tolerance_of(entry, place, figures.width, figures.position),
    )


class _Figures:
    """A result's widths and limits, which may be specifications."""

    def __init__(self, entry: Table, place: Place, unit: str, inputs: PointInputs) -> None:
        self._entry = entry
        self._place = place
        self._subject = inputs.subject(str(place[-1]), unit, self._own_value, self._digit)
        self._reading = ""

    def width(self, key: str) -> float | None:
        if (value := self._entry.get(key)) is None:
            return None
        self._reading = key
        with cells.at((*self._place, key), value):
            return width(specification.magnitude(value, self._subject) if isinstance(value, str) else value)

    def position(self, key: str) -> float | None:
        if (value := self._entry.get(key)) is None:
            return None
        self._reading = key
        with cells.at((*self._place, key), value):
            return specification.position(value, self._subject) if isinstance(value, str) else cells.number(value)

    def _own_value(self) -> NoReturn:
        raise TextError("Say what this is a share of, as in '0.05 % of V_set'.")

    def _digit(self) -> float:
        if self._reading == ResultEntry.resolution or (resolution := self.width(ResultEntry.resolution)) is None:
            raise TextError("To count digits, the result needs a resolution: the value of the last digit.")
        return resolution
