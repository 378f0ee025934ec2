"""Numerical tolerance (JCGM 101, 7.9.2), and whether a whole distribution bears out the GUM's interval (clause 8)."""

import math
from dataclasses import dataclass

from mugui.methods.gum import GumResult
from mugui.methods.tabulated import Interval


def numerical_tolerance(u: float, digits: int) -> float:
    """δ: half a unit in the last of u's significant digits."""
    if not 0 < u < math.inf:
        return 0.0
    return float(f"5e{int(f'{u:.{digits - 1}e}'.partition('e')[2]) - digits}")


@dataclass(frozen=True)
class Validation:
    delta: float
    d_low: float
    d_high: float
    noise: float
    """Twice the standard deviation of the Monte Carlo interval's ends."""
    digits: int

    @property
    def validated(self) -> bool:
        return self.distance <= self.delta

    @property
    def distance(self) -> float:
        return max(self.d_low, self.d_high)


def validate(gum: GumResult, interval: Interval, u: float, noise: float, digits: int) -> Validation:
    """8.2. The GUM's u sets the tolerance, or Monte Carlo's where that is 0."""
    delta = numerical_tolerance(gum.u or u, digits) or 8 * math.ulp(gum.value)
    d_low, d_high = abs(gum.value - gum.U - interval[0]), abs(gum.value + gum.U - interval[1])
    return Validation(delta, d_low, d_high, noise, digits)
