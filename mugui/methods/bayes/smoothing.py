"""A smooth density from weighted trials, and its product with a prior."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from mugui.arrays import Array
from mugui.distributions.priors import Prior, Sampled
from mugui.methods.tabulated import Interval, Tabulated

_MARGINS = (64, 32, 16, 8, 4, 2)
"""The cells on either side of a stretch that a fit may draw on, tried in turn."""
_MISFIT = 1e-3
"""The level of the χ² test that turns a fit down."""


def smooth(edges: Array, counts: Array, masses: Array, cells: int) -> tuple[Sampled, NDArray[np.intp]] | None:
    """Merges fine bins into cells of about equal count, and smaller ones in the tails.

    Gives the density, and the fine bins at which the cells start; None if nearly all trials share one bin.
    """
    filled = np.flatnonzero(masses > 0)
    if len(filled) < 3:
        return None
    first, last = filled[0], filled[-1] + 1
    running = np.cumsum(counts[first:last]) / counts[first:last].sum()
    outer = np.geomspace(min(30 / counts.sum(), 0.5 / cells), 1 / cells, 9)
    cuts = np.searchsorted(running, [*outer, *np.arange(1, cells) / cells, *(1 - outer)]) + 1 + first
    starts = np.unique([first, *cuts[cuts < last]])
    bounds = edges[[*starts, last]]
    with np.errstate(divide="ignore"):
        logs = np.log(np.add.reduceat(masses[:last], starts)) - np.log(np.diff(bounds))
    logs = np.maximum(logs, -1e3)
    values = np.concatenate([bounds[:1], (bounds[:-1] + bounds[1:]) / 2, bounds[-1:]])
    if len(logs) > 2:  # On a slope, a cell's mean density exceeds that at its middle, by sinh(x/2)/(x/2).
        rises = np.pad((logs[2:] - logs[:-2]) / (values[3:-1] - values[1:-3]), 1) * np.diff(bounds)
        logs = logs - np.clip(rises, -2, 2) ** 2 / 24
    return Sampled(values, np.concatenate([logs[:1], logs, logs[-1:]])), np.append(starts, last)


def smooth_trials(y: Array, weights: Array, cells: int) -> Sampled | None:
    order = np.argsort(y)
    edges, starts = np.unique(y[order], return_index=True)
    counts, masses = np.diff(starts).astype(float), np.add.reduceat(weights[order], starts)[:-1]
    found = smooth(edges, counts, masses, cells)
    return found[0] if found else None


def fitted(density: Sampled, bounds: Array, masses: Array, noise: Array, stretch: Interval) -> Sampled | None:
    """With a parabola for its logarithm about the stretch, fitted to as many cells as agree with one.

    Under a narrow prior the posterior is moved by the density's slope, which two neighbouring cells give too roughly.
    `noise` is the relative variance of each cell's mass. None where no parabola fits, as at an edge.
    """
    from scipy.special import chdtri

    first, last = map(int, np.searchsorted(bounds, stretch))
    for margin in _MARGINS:
        # The outermost cells end at a single trial, so their widths say little.
        start, end = max(first - 1 - margin, 1), min(last + margin, len(masses) - 1)
        if end - start < 5 or not (start < first and last <= end and masses[start:end].min() > 0):
            continue
        parabola, misfit = _parabola(bounds[start : end + 1], masses[start:end], noise[start:end])
        if misfit < chdtri(end - start - 3, _MISFIT):
            inner = np.linspace(bounds[start], bounds[end], 2001)
            inner = np.union1d(inner, np.linspace(bounds[first - 1], bounds[last], 201))
            below, above = density.values < inner[0], density.values > inner[-1]
            return Sampled(
                np.concatenate([density.values[below], inner, density.values[above]]),
                np.concatenate([density.logs[below], parabola(inner), density.logs[above]]),
            )
    return None


def _parabola(bounds: Array, masses: Array, noise: Array) -> tuple[Polynomial, float]:
    """The log density that best gives the cells' masses, and its χ²."""
    middles, widths = (bounds[1:] + bounds[:-1]) / 2, np.diff(bounds)
    logs = means = np.log(masses) - np.log(widths)
    for _ in range(5):
        parabola = Polynomial.fit(middles, logs, 2, w=noise**-0.5)
        # Far out in a tail the density falls many times over within a cell, so its mean is well above its middle.
        half = np.maximum(np.abs(parabola.deriv()(middles)) * widths / 2, 1e-9)
        logs = means - half - np.log(-np.expm1(-2 * half) / (2 * half))
    return parabola, float(np.sum((logs - parabola(middles)) ** 2 / noise))


def product(density: Sampled, prior: Prior) -> tuple[Tabulated, float] | None:
    """The normalised product, and the logarithm of its integral; None where the two do not overlap."""
    low, high = max(density.support[0], prior.support[0]), min(density.support[1], prior.support[1])
    if not low < high:
        return None
    grid = np.unique(np.clip(np.concatenate([density.knots(), prior.knots()]), low, high))
    for refine in (True, False):
        middles = (grid[1:] + grid[:-1]) / 2
        logs = density.log_density(middles) + prior.log_density(middles) + np.log(np.diff(grid))
        if not np.isfinite(top := float(logs.max())):
            return None
        if refine:  # The product may peak where neither of the two has close knots.
            weighty = np.flatnonzero(logs > top - 30)
            start, end = max(weighty[0] - 1, 0), min(weighty[-1] + 2, len(grid) - 1)
            grid = np.union1d(grid, np.linspace(grid[start], grid[end], 4001))
    running = np.concatenate([[0.0], np.cumsum(np.exp(logs - top))])
    return Tabulated(grid, running / running[-1]).trimmed(), top + float(np.log(running[-1]))
