"""An axis with round ticks, for a plot that is drawn without a plotting library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

_DECADES_FOR_LOGARITHMS = 2.5


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: Sequence[float]
    """The first and the last are its ends."""
    is_logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along it the value is."""
        low, at, high = (math.log(x) if self.is_logarithmic else x for x in (self.ticks[0], value, self.ticks[-1]))
        return (at - low) / (high - low)


def axis_for(title: str, low: float, high: float, most: int = 6, may_be_logarithmic: bool = False) -> Axis:
    if may_be_logarithmic and low > 0 and math.log10(high / low) > _DECADES_FOR_LOGARITHMS:
        powers = range(math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9) + 1)
        return Axis(title, [10.0**power for power in powers], True)
    if high - low <= 1e-13 * abs(high):
        low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
    exponent = math.floor(math.log10((high - low) / most))
    step = next(step for factor in (1, 2, 5, 10, 20) if (high - low) / (step := factor * 10.0**exponent) <= most)
    steps = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    return Axis(title, [float(f"{each * step:.15g}") for each in steps])
