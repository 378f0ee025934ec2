"""The most uncertainty that one input may have, with the others as they are, for U to meet a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

UNREACHABLE, UNLIMITED = "unreachable", "unlimited"
_HALVINGS, _MOST_STEPS = 60, 1000


@dataclass(frozen=True)
class Others:
    """A budget without one of its rows, whose contribution x is sought. All is in parts of the target."""

    variance: float
    pull: float
    """Σ r·c·u over the inputs that the row is correlated with: it adds x² + 2·pull·x (JCGM 100, 5.2.2)."""
    in_term: float
    """The variance of the others in its Welch-Satterthwaite term, which has `dof`."""
    dof: float
    spread: float
    """Σ variance²/ν over the other terms."""

    def largest(self, factor_at: Callable[[float], float]) -> float | None:
        """`factor_at` gives k for the effective degrees of freedom. None where no x meets the target."""
        added = self._most_added(factor_at)
        return None if added is None else math.sqrt(max(self.pull * self.pull + added, 0.0)) - self.pull

    def _most_added(self, factor_at: Callable[[float], float]) -> float | None:
        """To the variance. U need not grow with it, since the degrees of freedom rise to a peak before they fall."""

        def allowed(added: float) -> float:
            """With the k that this much gives (G.4.1)."""
            variance, spread = self.variance + added, self.spread + (self.in_term + added) ** 2 / self.dof
            dof = variance * variance / spread if spread > 1e-300 and variance > 1e-15 else math.inf
            return factor_at(dof) ** -2 - self.variance

        least, high = -(min(self.pull, 0.0) ** 2), factor_at(math.inf) ** -2 - self.variance
        if high < least:
            return None
        outside = self.variance - self.in_term
        # Just short of the peak, where they touch a whole number at one point that no real input would hit.
        peak = 0.999 * self.spread * self.dof / outside - self.in_term if outside > 0 and self.dof < math.inf else high
        low = min(max(peak, least), high)
        if low <= allowed(low):  # Beyond the peak, U only grows.
            for _ in range(_HALVINGS * (low < high)):
                low, high = (middle, high) if (middle := (low + high) / 2) <= allowed(middle) else (low, middle)
            return low
        # Before it, k only grows on the way down, so these steps pass over nothing that meets the target.
        for _ in range(_MOST_STEPS):
            if (low := allowed(before := low)) < least:
                return None
            if low >= before - 1e-13:
                return before
        return None
