"""Coverage regions for several results together: an ellipse and a rectangle (JCGM 102, 6.5 and 7.7)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.distributions.student import coverage_factor

_ROUNDING_NOISE = 1e-11
_CURVATURE = 1e-3
"""An eigenvalue of the trials' correlations, below which a model's curvature alone may have made it."""
_SHOWN = 2000


@dataclass(frozen=True, eq=False)
class Region:
    names: Sequence[str]
    """The results that have an uncertainty."""
    centre: Array
    u: Array
    correlations: Array
    rank: int
    k_ellipse: float
    k_rectangle: float
    trials: Array | None = None
    """Some of them, with a row for each result."""

    def ellipse(self, first: str, second: str) -> tuple[Array, Array]:
        """Its outline as seen in the plane of two results."""
        i, j = self.names.index(first), self.names.index(second)
        angle = np.linspace(0, math.tau, 181)
        lag = math.acos(min(1.0, max(-1.0, float(self.correlations[i, j]))))
        reach = self.k_ellipse * self.u
        return self.centre[i] + reach[i] * np.cos(angle), self.centre[j] + reach[j] * np.cos(angle - lag)

    def rectangle(self, first: str, second: str) -> tuple[Array, Array]:
        i, j, reach = self.names.index(first), self.names.index(second), self.k_rectangle * self.u
        across, up = np.array([-1, 1, 1, -1, -1]), np.array([-1, -1, 1, 1, -1])
        return self.centre[i] + reach[i] * across, self.centre[j] + reach[j] * up


def normal_region(names: Sequence[str], centre: Array, u: Array, correlations: Array, probability: float) -> Region:
    from scipy.special import chdtri

    rank = int(np.sum(np.linalg.eigvalsh(correlations) > _ROUNDING_NOISE))
    k_ellipse = math.sqrt(float(chdtri(rank, 1 - probability)))  # 6.5.3 a
    # 6.5.3 b. Each result has its two sides, and a share of the misses, even one that the others determine.
    k_rectangle = coverage_factor(1 - (1 - probability) / len(names))
    return Region(names, centre, u, correlations, rank, k_ellipse, k_rectangle)


def sampled_region(names: Sequence[str], trials: Array, probability: float, linear_rank: int) -> Region | None:
    """`trials` has a row for each result. `linear_rank` is that of their covariance at first order."""
    if not (defined := np.isfinite(trials).all(axis=0)).all():
        trials = trials[:, defined]
    varies = np.ptp(trials, axis=1) > 0 if trials.size else np.zeros(len(names), bool)
    if not varies.any():
        return None
    names, scores = [name for name, own in zip(names, varies, strict=True) if own], trials[varies]
    shown, centre = scores[:, :_SHOWN].copy(), scores.mean(axis=1)
    scores -= centre[:, None]
    scores /= (size := np.abs(scores).max(axis=1))[:, None]  # So that no square overflows.
    scores /= (spread := scores.std(axis=1, ddof=1))[:, None]
    correlations = np.einsum("ik,jk->ij", scores, scores) / (scores.shape[1] - 1)
    values, vectors = (each[..., ::-1] for each in np.linalg.eigh(correlations))
    spanned = values > np.where(np.arange(len(values)) < linear_rank, _ROUNDING_NOISE, _CURVATURE)
    whitened = np.einsum("ij,ik->jk", vectors[:, spanned] / np.sqrt(values[spanned]), scores)
    k_ellipse = math.sqrt(np.quantile(np.einsum("jk,jk->k", whitened, whitened), probability))  # 7.7.2
    k_rectangle = float(np.quantile(np.abs(scores).max(axis=0), probability))  # 7.7.3
    return Region(names, centre, size * spread, correlations, int(spanned.sum()), k_ellipse, k_rectangle, shown)
