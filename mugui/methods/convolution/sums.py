"""The distribution of a sum of independent terms, from the product of their characteristic functions.

Each term is gathered into cells of one width, whose discrete Fourier transform is its characteristic function. So a
family needs only its distribution function. What lies beyond the cells counts as infinitely far, so that no heavy tail
wraps round. The cells are made finer, or reach further, until the estimated error of the intervals' ends is small.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.distributions.base import Distribution
from mugui.methods.tabulated import Interval, Tabulated

_TOLERANCE = 8e-5
"""Of the half-width."""
_LEAST_TAIL = 1e-10
"""Beyond it, as with 95 typed for k, rounding swamps the tails, and each point would take seconds to find that out."""
_FEWEST_CELLS, _MOST_CELLS = 2048, 1 << 22
_ROOM = 3.0
"""How far the cells reach, in distances to an interval's end."""
_STEEP, _FINER = 0.005, (np.arange(32) + 0.5) / 32 - 0.5
_FAR = np.geomspace(1, 1e6, 97)[1:]
_KEPT = 600


class Unresolved(Exception):
    """No grid that fits in memory is good enough."""


@dataclass(frozen=True)
class Term:
    """weight × (a quantity − its estimate)."""

    weight: float
    distribution: Distribution

    def cdf(self, x: Array) -> Array:
        with np.errstate(over="ignore"):  # A term that is tiny beside the others.
            below = self.distribution.cdf_of_deviation(x / self.weight)
        return below if self.weight > 0 else 1 - below


@dataclass(frozen=True)
class Distributed:
    symmetric: Interval
    shortest: Interval
    table: Tabulated


def distribution_of_sum(terms: Sequence[Term], probability: float) -> Distributed:
    """The terms are scaled so that the interval's half-width is of the order of 1."""
    if 1 - probability < _LEAST_TAIL:
        raise Unresolved
    reach, cells = 1.1 * _ROOM, _FEWEST_CELLS
    for _ in range(60):
        grid = _Grid(terms, reach, cells)
        symmetric, shortest = grid.intervals(probability)
        furthest, half_width = max(map(abs, (*symmetric, *shortest))), (symmetric[1] - symmetric[0]) / 2
        if furthest > reach / (0.8 * _ROOM):
            reach *= 2
        elif furthest < reach / 8 and cells == _FEWEST_CELLS and not grid.lost > 1e-12:
            reach /= 2
        elif grid.error_of_tails(furthest) > _TOLERANCE * min(1 - probability, probability) / 4:
            reach, cells = 2 * reach, 2 * cells
        elif (excess := max(map(grid.error_at, {*symmetric, *shortest})) / _TOLERANCE / half_width) > 1:
            cells <<= min(math.ceil(math.log2(excess) / 2), 3)
        else:
            return Distributed(symmetric, shortest, grid.table())
        if cells > _MOST_CELLS:
            break
    raise Unresolved


class _Grid:
    """The terms lie within ±`reach`, and the cells go round a circle of three times that."""

    def __init__(self, terms: Sequence[Term], reach: float, cells: int) -> None:
        self._count, self._reach, self._step = len(terms), reach, 3 * reach / cells
        self._is_symmetric, self._blur, self.lost = True, 1 / 8, 0.0
        side, product, below, inside = cells // 3, np.ones(cells // 2 + 1, complex), 0.0, 1.0
        edges, masses = (np.arange(-side, side + 2) - 0.5) * self._step, np.zeros(cells)
        self._reaching: list[Term] = []
        for term in terms:
            cdf = self._gathered(term, edges)
            masses[: side + 1], masses[-side:] = cdf[side + 1 :] - cdf[side:-1], cdf[1 : side + 1] - cdf[:side]
            product *= np.fft.rfft(masses)
            self._reaching += [term] * bool(cdf[side // 3] or cdf[-side // 3] < 1)
            # Of two terms that are far out on opposite sides, either is as likely to prevail.
            below += float(cdf[0]) * (1 + inside - 2 * below) / 2 - below * float(1 - cdf[-1]) / 2
            inside *= float(cdf[-1] - cdf[0])
            self._blur += min(1 / 12, (term.weight * term.distribution.sd / self._step) ** 2 / 2)
        self.lost = 1 - inside
        self._masses = np.maximum(np.fft.fftshift(np.fft.irfft(product, cells)), 0.0)
        self._edges = (np.arange(cells + 1) - cells // 2 - 0.5) * self._step
        self._whole = Tabulated(self._edges, np.cumsum(np.concatenate([[below], self._masses])))

    def _gathered(self, term: Term, edges: Array) -> Array:
        cdf = term.cdf(edges)
        if np.abs(cdf + cdf[::-1] - 1).max() > 1e-12:
            self._is_symmetric = False
            # Where it is steep, the mean of the function about an edge keeps the term's own mean.
            steep = np.flatnonzero(cdf[2:] - cdf[:-2] > _STEEP) + 1
            cdf[steep] = term.cdf(edges[steep, None] + self._step * _FINER).mean(axis=1)
        return cdf

    def intervals(self, probability: float) -> tuple[Interval, Interval]:
        whole, symmetric = self._whole, self._whole.symmetric(probability)
        count = int(np.searchsorted(whole.probabilities, 1 - probability))
        first = min(max(int(np.searchsorted(whole.probabilities, 1e-14)) - 1, 0), max(count - 1, 0))
        lows, levels = self._edges[first : count + 1], whole.probabilities[first : count + 1] + probability
        highs = whole.quantile(levels)
        widths = np.where(levels < whole.probabilities[-1] + 1e-12, highs - lows, np.inf)
        # One that ends at the upper limit of a bounded sum starts between two edges.
        last = float(self._edges[min(int(np.searchsorted(whole.probabilities, 1 - 1e-12)), len(self._edges) - 1)])
        topmost, best = (float(whole.quantile(np.array(1 - probability))), last), int(np.argmin(widths))
        if self._is_symmetric and symmetric[1] - symmetric[0] < widths[best] + min(self._step, 1e-4 * widths[best]):
            return symmetric, symmetric
        if not self._is_symmetric and last - topmost[0] < widths[best]:
            return symmetric, topmost
        # The width hardly changes near its least. The densities at the two ends cross there, which is sharper.
        near = slice(max(best - 8, 0), best + 9)
        excess = self._density(lows[near]) - self._density(highs[near])
        low = float(lows[best])
        if excess[0] < 0 < excess[-1] and np.all(np.diff(excess) > 0):
            low = float(np.interp(0.0, excess, lows[near]))
        return symmetric, (low, float(whole.quantile(whole.cdf(np.array(low)) + probability)))

    def _density(self, x: Array) -> Array:
        return np.interp(x, self._edges[1:] - self._step / 2, self._masses)

    def error_at(self, end: float) -> float:
        """The cells blur the sum. That moves a quantile by half their variance times the density's relative slope."""
        cell = min(max(int((end - self._edges[0]) / self._step), 2), len(self._masses) - 3)
        around = self._masses[cell - 2 : cell + 3]
        slope = float(np.abs(np.diff(around)).max()) / max(float(around[2]), 1e-300)
        return self._step * min(self._blur * slope, 1.0)

    def error_of_tails(self, furthest: float) -> float:
        """A term beyond the reach is miscounted only if the others bring it back, and so are far out too."""
        low, high = self._whole.cdf(np.array([-1.0, 1.0]) * (self._reach - furthest))
        wrapped = float(self._masses[: len(self._masses) // 30].sum() + self._masses[-len(self._masses) // 30 :].sum())
        return self.lost * float(low + 1 - high) * (self._count > 1) + wrapped

    def table(self) -> Tabulated:
        """Thinned, but not where it bends. Far out, a sum is large because one of its terms is."""
        first, last = np.searchsorted(self._edges, np.array([-0.7, 0.7]) * self._reach)
        bends = np.sqrt(np.abs(self._masses[first:last] - self._masses[first - 1 : last - 1]))
        work = np.cumsum(bends + bends.mean() / 2)
        marks = np.floor(work * (_KEPT / work[-1]))
        kept = first + np.concatenate([[0], np.flatnonzero(marks[1:] != marks[:-1]) + 1])
        x, cdf = self._edges[kept], np.minimum(self._whole.probabilities[kept], 1.0)
        far = np.concatenate([x[0] * _FAR[::-1], x[[0, -1]], x[-1] * _FAR])
        each = np.array([term.cdf(far) for term in self._reaching]).reshape(-1, len(far))
        below, above = each.sum(axis=0)[: len(_FAR) + 1], (1 - each).sum(axis=0)[len(_FAR) + 1 :]
        lower, upper = cdf[0] * below[:-1] / (below[-1] or 1), 1 - (1 - cdf[-1]) * above[1:] / (above[0] or 1)
        values = np.concatenate([far[: len(_FAR)], x, far[-len(_FAR) :]])
        return Tabulated(values, np.maximum.accumulate(np.concatenate([lower, cdf, upper]))).trimmed()
