"""Figures from the source papers that are no budget's result: a table of variances, a density's constants, a sweep."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from mugui.distributions.families import max_entropy, predictive_rectangular
from mugui.distributions.family import Parameters
from mugui.methods.wideband import Link, sweep
from mugui.validation.examples import Checked, Comparison, judged

_VARIANCE_RATIOS = {
    4: ("3.40", 9),
    5: ("1.89", 13 / 3),
    8: ("1.21", 31 / 15),
    10: ("1.12", 12 / 7),
    50: ("1.00", 1.0887),
}
"""By the number of readings: as printed, and from the closed form."""
_MAXIMUM_ENTROPY = "Carobbi, maximum entropy alternative to the U-shaped distribution"


def paper_checks() -> list[Checked]:
    return [
        Checked(
            "Variance of the predictive rectangular distribution, over δ²/3",
            "Carobbi, predictive posterior of the rectangular model, table 1",
            "published",
            list(_variance_ratios()),
        ),
        Checked(
            "Constants of the maximum-entropy density",
            f"{_MAXIMUM_ENTROPY}, sections III and IV",
            "published",
            list(_constants()),
        ),
        Checked(
            "Mismatch through 10 m of cable, 30 to 300 MHz",
            f"{_MAXIMUM_ENTROPY}, section III",
            "partly made up",
            list(_cable()),
        ),
    ]


def _variance_ratios() -> Iterator[Comparison]:
    why = "The table leaves a factor of 3 off the variance's second term; the paper's own example has it."
    for count, (printed, closed_form) in _VARIANCE_RATIOS.items():
        u = predictive_rectangular.FAMILY.build(Parameters(readings=np.linspace(-1, 1, count))).u
        yield judged(f"n = {count}", Decimal(printed), closed_form, 3 * u * u, 5e-5, why)


def _constants() -> Iterator[Comparison]:
    def constants(half_width: float, u: float) -> tuple[float, float]:
        """k and λ₁, read off the density at its middle and one u away."""
        density = max_entropy.FAMILY.build(Parameters({"half_width": half_width, "u": u})).density(np.array([0.0, u]))
        return float(density[0]), float(np.log(density[1] / density[0])) / u**2

    why = "The independent figures are from the inputs as printed, which are rounded."
    k, lambda1 = constants(0.8425, 0.406)
    yield judged("k of the cable, in 1/dB", Decimal("0.858"), 0.859, k, 5e-4, why)
    yield judged("λ₁ of the cable, in 1/dB²", Decimal("-1.851"), -1.862, lambda1, 5e-4, why)
    k, lambda1 = constants(2**0.5, 1.0)
    yield judged("kσ at a/σ = √2", Decimal("0.1753"), 0.175265, k, 1e-6)
    yield judged("λ₁σ² at a/σ = √2", Decimal("0.8460"), 0.846016, lambda1, 1e-6)


def _cable() -> Iterator[Comparison]:
    found = sweep(Link(30e6, 300e6, 10, 0.66, 1.0, 3.3, -1 / 3, -1 / 3))
    why = "The paper measured this u and prints no cable loss; 1.0 dB to 3.3 dB was chosen to match it."
    yield replace(judged("u, in dB", Decimal("0.406"), 0.406, found.u, 5e-4), reason=why)
    yield judged("u of the usual U shape, in dB", None, 0.682, found.u_shaped_u, 5e-4)
