"""A standard's values against time: what it is on a given day, and when it may pass a limit."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mugui.arrays import Array
from mugui.distributions.student import coverage_factor
from mugui.problems import Notice
from mugui.studies.curve import Curve, fit
from mugui.studies.outcome import DataError, Outcome, Quantity


@dataclass(frozen=True, eq=False)
class Drift(Outcome):
    line: Curve
    """Against the days from `last`."""
    last: datetime.date
    at: datetime.date | None
    limits: tuple[float | None, float | None]
    probability: float
    notices: Sequence[Notice] = ()

    @property
    def k(self) -> float:
        return coverage_factor(self.probability, self.line.dof)

    def u_at(self, days: Array) -> Array:
        """Of a value on that day: u² = s² + gᵀVg."""
        return np.asarray(np.hypot(self.line.s or 0.0, self.line.u_at(days)))

    @cached_property
    def days_to_limit(self) -> float | None:
        """Until the prediction band first meets one. None where it never does."""
        (a, b), v, k2 = self.line.coefficients.tolist(), self.line.covariance, self.k**2
        scatter, days = (self.line.s or 0.0) ** 2 + v[0, 0], []
        for side, limit in (
            (side, limit) for side, limit in zip((-1, 1), self.limits, strict=True) if limit is not None
        ):
            room, closing = side * (limit - a), side * b
            if room <= math.sqrt(k2 * scatter):
                return 0.0
            # (room − closing·t)² = k²·u²(t), of which the first root that is to come is on the near side of the limit.
            square, half, constant = closing**2 - k2 * v[1, 1], room * closing + k2 * v[0, 1], room**2 - k2 * scatter
            below = half + math.sqrt(max(half**2 - square * constant, 0.0))
            days += [constant / below] if below > 0 and (square <= 0 or closing > 0) else []
        return float(min(days)) if days else None

    def figures(self) -> Mapping[str, Quantity]:
        figures = self.line.figures()
        unknown = Quantity("Enter the date to predict for, or the date of calibration.", None)
        found = {
            "slope_per_day": replace(figures["a1"], words="Slope"),
            "u_slope": replace(figures["u_a1"], words="Its standard uncertainty"),
            "s": figures["s"],
            "dof": figures["dof"],
            "predicted": unknown,
            "u_prediction": unknown,
        }
        if self.at:
            day = np.array([float((self.at - self.last).days)])
            found["predicted"] = Quantity(f"Predicted for {self.at}", float(self.line.at(day)[0]), "position")
            found["u_prediction"] = Quantity("Its standard uncertainty", float(self.u_at(day)[0]), "width")
        never = "No limit is entered." if self.limits == (None, None) else "The prediction band never meets a limit."
        words = never if self.days_to_limit is None else f"Days from {self.last} to a limit"
        return found | {"days_to_limit": Quantity(words, self.days_to_limit)}


def drift(
    dates: Sequence[datetime.date],
    values: Array,
    at: datetime.date | None,
    limits: tuple[float | None, float | None],
    probability: float,
) -> Drift:
    if len(dates) < 3:
        raise DataError(f"There are too few values: {len(dates)}. A drift needs three, to show their scatter.", "dates")
    if len(set(dates)) < 2:
        raise DataError("All the dates are equal.", "dates")
    if limits[0] is not None and limits[1] is not None and limits[0] >= limits[1]:
        raise DataError("The upper limit must be above the lower.", "upper_limit")
    first, last = min(dates), max(dates)
    line, notices = fit(np.array([(each - last).days for each in dates], float), values), []
    if at and max(at - last, first - at) > last - first:
        notices.append(
            Notice(
                "extrapolation",
                f"{at} is further from the dates than they reach themselves. A straight line may not hold so far.",
            )
        )
    return Drift(line, last, at, limits, probability, notices)
