"""The most uncertainty that one input may have, with the others as they are, for U to meet a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

UNREACHABLE, UNLIMITED = "unreachable", "unlimited"
_SCANNED, _HALVINGS = 64, 50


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
        room = self.pull * self.pull + factor_at(math.inf) ** -2 - self.variance
        if not room >= 0 or (top := math.sqrt(room) - self.pull) < 0:
            return None

        def meets(x: float) -> bool:
            own = x * (x + 2 * self.pull)
            variance, spread = max(self.variance + own, 0.0), self.spread + (self.in_term + own) ** 2 / self.dof
            dof = variance * variance / spread if spread > 1e-300 and variance else math.inf  # G.4.1
            return factor_at(dof) * math.sqrt(variance) <= 1 + 1e-12

        # U need not grow with x: a well known term raises the degrees of freedom, and a correlation may cancel.
        high, bottom = top, max(0.0, -math.sqrt(room) - self.pull)
        for step in range(_SCANNED, -1, -1):
            if meets(low := bottom + (top - bottom) * step / _SCANNED):
                for _ in range(_HALVINGS * (low < high)):
                    low, high = (middle, high) if meets(middle := (low + high) / 2) else (low, middle)
                return low
            high = low
        return None
