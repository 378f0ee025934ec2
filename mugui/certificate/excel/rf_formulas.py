"""How a spreadsheet gets the estimate and u of the predictive, maximum-entropy and mismatch distributions."""

import math

import numpy as np

from mugui.certificate.excel.formulas import Quotient
from mugui.certificate.excel.readings_sheet import Series
from mugui.certificate.excel.sheet import Formula
from mugui.distributions.families.mismatch import Mismatch
from mugui.preparation.inputs import Input

_MOST_TERMS = 100


def rf_quotient_of(each: Input, readings: Series | None) -> Quotient | None:
    if isinstance(each.distribution, Mismatch):
        return _mismatch(each.distribution)
    if readings is None or readings.s is None:
        return Quotient("u", each.u) if each.family.name == "max-entropy" and "u" in each.parameters else None
    n, count, cells = readings.count.text, readings.count.result, readings.readings
    match each.family.name:
        case "predictive-normal":
            return Quotient("s", readings.s, Formula(f"SQRT({n}/({n}+1))", math.sqrt(count / (count + 1))))
        case "predictive-rectangular" if math.isfinite(each.u):
            half_width = float(np.ptp(each.parameters.readings)) / 2
            divisor = f"1/SQRT(({n}-1)/({n}+1)/3+2*({n}^2-{n}+2)/(({n}+1)*({n}-2)*({n}-3)))"
            width = Formula(f"(MAX({cells})-MIN({cells}))/2", half_width)
            return Quotient("half_width", width, Formula(divisor, half_width / each.u))
        case "predictive-lognormal":
            logarithms, mean = _logarithms(each, readings)
            variance = f"SUMPRODUCT(ISNUMBER({cells})*({logarithms}-{mean})^2)/({n}-1)"
            return Quotient("u", Formula(f"EXP({mean})*SQRT({variance}*(1+1/{n}))", each.u))
        case "max-entropy":
            return Quotient("u", Formula(f"STDEVP({cells})", each.u))
    return None


def estimate_from(each: Input, readings: Series) -> Formula:
    match each.family.name:
        case "predictive-rectangular":
            return Formula(f"(MAX({readings.readings})+MIN({readings.readings}))/2", each.estimate)
        case "predictive-lognormal":
            return Formula(f"{each.parameters['threshold']!r}+EXP({_logarithms(each, readings)[1]})", each.estimate)
    return readings.mean


def _logarithms(each: Input, readings: Series) -> tuple[str, str]:
    """ln(xᵢ − a), which is 0 for the blank cells that end the last row; and their mean."""
    cells, threshold = readings.readings, each.parameters["threshold"]
    logarithms = f"LN(ISNUMBER({cells})*({cells}-({threshold!r}))+(1-ISNUMBER({cells})))"
    return logarithms, f"SUMPRODUCT({logarithms})/{readings.count.text}"


def _mismatch(distribution: Mismatch) -> Quotient | None:
    """(20/ln 10)·√(Li₂(ρ²)/2), with Li₂ as its series where that is short."""
    rho = distribution.rho
    terms = next((k for k in range(1, _MOST_TERMS) if rho ** (2 * k) < 1e-15), None)
    if terms is None:
        return None
    series = ",".join(repr(1 / k**2) for k in range(1, terms + 1))
    return Quotient("u", Formula(f"20/LN(10)*SQRT(SERIESSUM({rho!r},2,2,{{{series}}})/2)", distribution.u))
