"""A result's distribution as a table of its distribution function."""

from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array

Interval = tuple[float, float]
WITHIN_ONE_SIGMA = 0.6826894921370859


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Linear between the points."""

    values: Array
    probabilities: Array

    def cdf(self, x: Array) -> Array:
        return np.interp(x, self.values, self.probabilities, left=0.0, right=1.0)

    def quantile(self, p: Array) -> Array:
        return np.interp(p, self.probabilities, self.values)

    def symmetric(self, probability: float) -> Interval:
        low, high = self.quantile(np.array([1 - probability, 1 + probability]) / 2)
        return float(low), float(high)

    def shortest(self, probability: float) -> Interval:
        starts = np.linspace(0, 1 - probability, 2001)
        lows, highs = self.quantile(starts), self.quantile(starts + probability)
        best = int(np.argmin(highs - lows))
        return float(lows[best]), float(highs[best])

    def trimmed(self) -> "Tabulated":
        """Without the stretches at either end that hold no probability."""
        first = max(int(np.searchsorted(self.probabilities, 1e-14)) - 1, 0)
        last = int(np.searchsorted(self.probabilities, self.probabilities[-1] - 1e-14)) + 1
        return Tabulated(self.values[first:last], self.probabilities[first:last])

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        masses, widths = np.diff(self.probabilities), np.diff(self.values)
        origin = float(self.quantile(np.array(0.5)))
        middles = self.values[:-1] - origin + widths / 2
        shift = float(np.sum(masses * middles))
        return origin + shift, float(np.sqrt(np.sum(masses * ((middles - shift) ** 2 + widths**2 / 12))))

    def median_and_spread(self) -> tuple[float, float]:
        """The median and half the central 68.27 % interval, which stand in where there are no moments."""
        low, high = self.symmetric(WITHIN_ONE_SIGMA)
        return float(self.quantile(np.array(0.5))), (high - low) / 2

    def histogram(self, low: float, high: float, bins: int = 120) -> tuple[Array, Array]:
        """Bin edges and densities."""
        edges = np.linspace(low, high, bins + 1)
        with np.errstate(all="ignore"):
            return edges, np.nan_to_num(np.diff(self.cdf(edges)) / np.diff(edges), posinf=0.0)

    def view(self, interval: Interval) -> Interval:
        """A range for plots: the interval with room on both sides, but no far tail."""
        low, high = interval
        if not (room := 0.45 * (high - low)):
            return low - (abs(low) * 1e-6 or 1), high + (abs(high) * 1e-6 or 1)
        return max(low - room, float(self.values[0]) - room / 8), min(high + room, float(self.values[-1]) + room / 8)
