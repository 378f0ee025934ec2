"""A comparison between laboratories: against a reference value (ISO 13528, 9), or their own weighted mean."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.problems import Notice
from mugui.studies.outcome import DataError, Outcome, Quantity


@dataclass(frozen=True, eq=False)
class Comparison(Outcome):
    labs: Sequence[str]
    values: Array
    expanded: Array
    reference: float
    u_reference: float
    En: Array
    more: Mapping[str, Quantity]
    notices: Sequence[Notice] = ()

    def figures(self) -> Mapping[str, Quantity]:
        return {
            "reference": Quantity("Reference value", self.reference, "position"),
            "u_reference": Quantity("Its standard uncertainty", self.u_reference, "width"),
            "En": Quantity("En", self.En),
            **self.more,
        }


def against_reference(
    labs: Sequence[str], values: Array, u: Array, k: Array, reference: float, u_reference: float, k_reference: float
) -> Comparison:
    if not len(values):
        raise DataError("There are too few values: it takes one at least.", "values")
    differences = values - reference
    zeta = Quantity("ζ", differences / np.hypot(u, u_reference))
    return Comparison(
        labs,
        values,
        k * u,
        reference,
        u_reference,
        differences / np.hypot(k * u, k_reference * u_reference),
        {"zeta": zeta},
    )


def against_their_mean(labs: Sequence[str], values: Array, u: Array, k: Array) -> Comparison:
    from scipy.special import chdtrc

    if len(values) < 2:
        raise DataError("There are too few values: without a reference it takes two at least.", "values")
    weights, shifted = (u.min() / u) ** 2, values - values[0]
    total = float(weights.sum())
    differences = shifted - float(weights @ shifted) / total
    chi2 = float(((differences / u) ** 2).sum())
    p, notices = float(chdtrc(len(values) - 1, chi2)), []
    if p < 0.05:
        text = f"The results disagree beyond their uncertainties (p = {p:.2g}), so their mean is no sound reference."
        notices.append(Notice("inconsistent", text))
    # Each is part of the mean, so the variances subtract. Summing the others' weights avoids cancellation.
    before, after = (np.concatenate([[0.0], np.cumsum(each)[:-1]]) for each in (weights, weights[::-1]))
    normalised = differences / (2 * u * np.sqrt((before + after[::-1]) / total))
    more = {"chi2": Quantity("χ²", chi2), "p": Quantity("p", p)}
    return Comparison(
        labs,
        values,
        k * u,
        float(values[0] - differences[0]),
        float(u.min()) / math.sqrt(total),
        normalised,
        more,
        notices,
    )
