"""What the Bayesian panel draws of a prior, before any run."""

from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.distributions.priors import Prior
from mugui.document.budget import Budget
from mugui.evaluation.plotting.preview import Density
from mugui.methods.bayes.analysis import prior_of
from mugui.methods.tabulated import Interval, Tabulated
from mugui.preparation.bayes import BayesPlan, plan_of
from mugui.preparation.preparer import prepare
from mugui.progress import Monitor


@dataclass(frozen=True, eq=False)
class PriorPreview:
    plan: BayesPlan
    unit: str
    density: Density | None
    """None for the reference prior."""
    histogram: tuple[Array, Array] | None
    """Of the past values: edges and densities."""


def prior_density(prior: Prior, view: Interval) -> Density:
    knots = prior.knots()
    inside = knots[(knots > view[0]) & (knots < view[1])]
    x = np.union1d(np.linspace(*view, 600), inside[:: len(inside) // 400 + 1])
    return Density(x, np.exp(prior.log_density(x)))


def prior_view(prior: Prior) -> Interval:
    knots = prior.knots()
    masses = np.cumsum(np.exp(prior.log_density((knots[1:] + knots[:-1]) / 2)) * np.diff(knots))
    low, high = Tabulated(knots[1:], masses / masses[-1]).symmetric(0.99)
    return low - 0.15 * (high - low), high + 0.15 * (high - low)


def preview_prior(budget: Budget, index: int, seed: int, monitor: Monitor) -> PriorPreview:
    """Raises BudgetError."""
    point = prepare(budget, index)
    plan = plan_of(budget, index, point)
    prior, histogram = prior_of(point, plan, seed, monitor), None
    if (values := plan.prior.history) is not None:
        heights, edges = np.histogram(values, min(60, max(6, round(2 * len(values) ** 0.5))), density=True)
        histogram = edges, heights
    density = prior_density(prior, prior_view(prior)) if prior else None
    return PriorPreview(plan, point.measurands[plan.result].unit, density, histogram)
