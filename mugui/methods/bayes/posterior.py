"""One posterior, by importance sampling: each trial weighs p(y)·|∂f/∂θ|, or 1 under the reference prior."""

import math
from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.distributions.priors import Prior
from mugui.methods.bayes.scores import FromScore
from mugui.methods.bayes.smoothing import fitted, product, smooth
from mugui.methods.bayes.steering import PILOT_TRIALS, steer
from mugui.methods.bayes.trials import TrialSource
from mugui.methods.montecarlo.blocks import HANDFUL
from mugui.methods.montecarlo.results import Sampling
from mugui.methods.montecarlo.sampling import generator_for
from mugui.methods.parallel import in_order
from mugui.methods.tabulated import Tabulated
from mugui.progress import Monitor

_BINS = 16_384
_REACH = 12.0
"""The bins span this many steps of asinh either side of the trials' middle: 80,000 times their spread."""
_ENOUGH = 0.1
"""The share of the trials that must be effective for their weights to be used as they are."""
_SMOOTH_CELLS = 60
_BULK = 0.9999
_CEILING = 300.0
"""Of a weight's logarithm. Weights that reach it are cut short, and say nothing."""
_FEWEST_TO_CHECK = 30


@dataclass(frozen=True, eq=False)
class Posterior:
    table: Tabulated
    mean: float
    sd: float
    """Infinite where a handful of trials carry most of the variance."""
    effective_samples: float
    undefined: int = 0


@dataclass(frozen=True, eq=False)
class _Sums:
    """Over one block, by bin: trials; their weights without the prior, and squared; and with it."""

    bins: Array
    moments: Array
    """Σw², Σw·d and Σw·d², with the prior; d is the distance from the middle, in spreads."""
    largest: Array
    """Of w·d²."""
    low: float
    high: float


class PosteriorSampler:
    def __init__(self, source: TrialSource, theta: FromScore, prior: Prior | None, seed: int, monitor: Monitor) -> None:
        self._source, self._theta, self._prior, self._seed, self._monitor = source, theta, prior, seed, monitor
        generator = generator_for(seed, 1, 0, 0)
        self._steering = steer(source, theta, prior, generator, monitor) if prior else source.unsteered()
        y, plain, weighted = self._trials(generator, PILOT_TRIALS)
        low, self._middle, high = map(float, np.quantile(y, [0.16, 0.5, 0.84])) if len(y) else (0.0, 0.0, 0.0)
        self._spread = (high - low) / 2 or (float(np.ptp(y)) if len(y) else 0.0)
        # Weights are kept relative to the pilot's greatest, so that their squares stay in range.
        self._tops = [max(float(logs.max(initial=-np.inf)), -1e300) for logs in (plain, weighted)]

    def _trials(self, generator: np.random.Generator, count: int) -> tuple[Array, Array, Array]:
        """Those that are defined: y, and the logarithm of its weight without and with the prior."""
        trials = self._source.draw(self._theta, self._steering, generator, count)
        y, plain = trials.y, self._steering.log_weights(trials.scores)
        if self._prior:
            with np.errstate(divide="ignore"):
                plain = plain + np.log(np.abs(trials.slope))
        if not (sound := np.isfinite(y) & (plain < np.inf)).all():
            y, plain = y[sound], plain[sound]
        return y, plain, plain + self._prior.log_density(y) if self._prior else plain

    def _block(self, index: int, count: int) -> _Sums:
        y, *logs = self._trials(generator_for(self._seed, 1, index), count)
        with np.errstate(all="ignore"):
            plain, weights = (
                np.exp(np.minimum(each - top, _CEILING)) for each, top in zip(logs, self._tops, strict=True)
            )
            distance = np.clip((y - self._middle) / self._spread, -1e60, 1e60)
            index_of = np.clip((np.arcsinh(distance) / _REACH + 1) * (_BINS / 2), 0, _BINS - 1).astype(np.intp)
            squares = weights * distance * distance
            bins = np.array([np.bincount(index_of, each, _BINS) for each in (None, plain, plain * plain, weights)])
            moments = np.array([np.sum(weights * weights), np.sum(weights * distance), squares.sum()])
        largest = np.partition(np.append(squares, np.zeros(HANDFUL)), -HANDFUL)[-HANDFUL:]
        return _Sums(bins.astype(float), moments, largest, float(y.min(initial=np.inf)), float(y.max(initial=-np.inf)))

    def run(self, trials: int, sampling: Sampling) -> Posterior | None:
        """None where the prior and the data have no values in common."""
        if not self._spread:
            possible = self._prior is None or np.isfinite(self._prior.log_density(np.array([self._middle]))).all()
            table = Tabulated(np.full(2, self._middle), np.array([0.0, 1.0]))
            return Posterior(table, self._middle, 0.0, trials) if possible else None
        size = min(32_768, max(1024, 2_000_000 // self._source.dimensions))
        count = math.ceil(trials / size)
        bins, moments, largest, low, high = np.zeros((4, _BINS)), np.zeros(3), np.zeros(0), math.inf, -math.inf
        for index, block in enumerate(in_order(lambda i: self._block(i, size), range(count), sampling.threads)):
            bins, moments = bins + block.bins, moments + block.moments
            largest = np.sort(np.append(largest, block.largest))[-HANDFUL:]
            low, high = min(low, block.low), max(high, block.high)
            self._monitor.report((index + 1) / count)
        edges = np.clip(self._middle + self._spread * np.sinh(np.linspace(-_REACH, _REACH, _BINS + 1)), low, high)
        undefined, total = size * count - int(bins[0].sum()), float(bins[3].sum())
        effective = float(total * total / moments[0]) if 0 < moments[0] < math.exp(2 * _CEILING - 1) else 0.0
        if self._prior and effective < _ENOUGH * bins[0].sum():
            smoothed, allowed = self._smoothed(edges, bins, self._prior, undefined)
            if effective < _FEWEST_TO_CHECK:
                return smoothed
            if smoothed and _distance(smoothed.table, edges, bins[3]) < allowed / math.sqrt(effective):
                return smoothed
        shift, square = moments[1:] / total
        is_ruled_by_few = largest.sum() > moments[2] / 2
        sd = math.inf if is_ruled_by_few else self._spread * math.sqrt(max(square - shift * shift, 0))
        values = np.clip(edges, *self._prior.support) if self._prior else edges
        table = Tabulated(values, np.concatenate([[0.0], np.cumsum(bins[3]) / total])).trimmed()
        return Posterior(table, self._middle + self._spread * float(shift), sd, effective, undefined)

    def _smoothed(self, edges: Array, bins: Array, prior: Prior, undefined: int) -> tuple[Posterior | None, float]:
        """A narrow prior leaves few effective trials. The data's own density is smooth, and rests on all of them.

        Also gives Kolmogorov's critical value for checking it against the weighted trials.
        """
        smoothed = smooth(edges, bins[0], bins[1] * (np.diff(edges) > 0), _SMOOTH_CELLS)
        if not smoothed or not (found := product(smoothed[0], prior)):
            return None, 0.0
        table, cuts = found[0], smoothed[1]
        masses, squares = (np.add.reduceat(sums[: cuts[-1]], cuts[:-1]) for sums in bins[1:3])
        noise = np.where(masses > 1e-150, squares / np.maximum(masses, 1e-150) ** 2, 1.0)
        density = fitted(smoothed[0], edges[cuts], masses, noise, table.symmetric(_BULK))
        if refined := density and product(density, prior):
            table = refined[0]
        effective = 1 / float(np.diff(table.cdf(edges[cuts])) ** 2 @ noise)
        # A density that has passed the test of its fit must not lose to a chance lump among a few uneven weights.
        return Posterior(table, *table.moments(), effective, undefined), 4.0 if refined else 2.0


def _distance(table: Tabulated, edges: Array, weights: Array) -> float:
    """Kolmogorov's, from the weighted trials: smoothing blurs a steep edge, or a gap between two peaks."""
    return float(np.abs(table.cdf(edges[1:]) - np.cumsum(weights) / weights.sum()).max())
