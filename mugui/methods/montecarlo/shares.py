"""Each input's share of a result's variance, estimated from trials: the first-order index Var(E[Y|X])/Var(Y)."""

from collections.abc import Collection

import numpy as np

from mugui.arrays import Array
from mugui.methods.angles import trials_program
from mugui.methods.montecarlo.sampling import InputSampler, generator_for
from mugui.preparation.preparer import PreparedPoint
from mugui.progress import Monitor

_BINS = 64
_MOST_VALUES = 4_000_000


def variance_shares(
    point: PreparedPoint, sampler: InputSampler, seed: int, without_moments: Collection[str], monitor: Monitor
) -> dict[str, dict[str, float]]:
    outputs = point.model.outputs
    used = {name: [slot for slot in point.slots_used_by(name) if point.inputs[slot].u] for name in outputs}
    slots = sorted(set().union(*used.values()))
    count = _BINS * min(256, max(32, _MOST_VALUES // _BINS // max(len(slots), 1)))
    drawn = sampler.draw(slots, generator_for(seed, 0, 0), count)
    trials = trials_program(point.model.program, list(outputs.values()), point.estimates).at(drawn, count)
    centred = {name: _standardised(y, name in without_moments) for name, y in zip(outputs, trials, strict=True)}
    shares = {name: dict.fromkeys((point.inputs[slot].name for slot in used[name]), 0.0) for name in outputs}
    for slot in slots:
        monitor.check()
        order, source = np.argsort(drawn[slot]), point.inputs[slot].name
        for name, y in centred.items():
            if source in shares[name] and y.any():
                between = float(np.mean(y[order].reshape(_BINS, -1).mean(axis=1) ** 2))
                # Chance alone explains this much.
                shares[name][source] += max(0.0, between - (1 - between) * (_BINS - 1) / (count - _BINS))
    return shares


def _standardised(trials: Array, clipped: bool) -> Array:
    """With no variance to share out, the outer 1 % on each side is pulled in first."""
    defined = trials[np.isfinite(trials)]
    if not len(defined):
        return np.zeros_like(trials)
    low, median, high = np.quantile(defined, [0.01, 0.5, 0.99] if clipped else [0, 0.5, 1])
    y: Array = (np.clip(np.where(np.isfinite(trials), trials, median), low, high) - median) / (high - low or 1)
    return (y - float(y.mean())) / (float(y.std()) or 1)
